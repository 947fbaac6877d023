import { writeFileSync } from 'node:fs';
import { stringify } from 'yaml';
import { BINDING_CRD } from '../src/api/crd.js';

const header = '# Generated from src/api by `npm run generate`.\n';
const yaml = stringify(BINDING_CRD, { aliasDuplicateObjects: false, lineWidth: 110 });
writeFileSync(new URL('../manifests/base/crd.yaml', import.meta.url), header + yaml);
