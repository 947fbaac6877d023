import { writeFileSync } from 'node:fs';
import { stringify } from 'yaml';
import { BINDING_CRD } from '../src/api/crd.js';
import { codesPage } from '../src/report/manual/page.js';

const header = '# Generated from src/api by `npm run generate`.\n';
const yaml = stringify(BINDING_CRD, { aliasDuplicateObjects: false, lineWidth: 110 });
writeFileSync(new URL('../manifests/base/crd.yaml', import.meta.url), header + yaml);
writeFileSync(new URL('../docs/codes.md', import.meta.url), codesPage());
