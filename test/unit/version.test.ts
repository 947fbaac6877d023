import { expect, it } from 'vitest';
import { VERSION } from '../../src/cli/version.js';
import { doc } from '../support/docs.js';

it.each([
  ['package-lock.json', /"name": "svidgate",\s+"version": "(.*)"/g],
  ['Dockerfile', /image\.version="(.*)"/g],
  ['manifests/chart/Chart.yaml', /^(?:version|appVersion): (.*)/gm],
  ['manifests/base/deployment.yaml', /image: svidgate:(.*)/g],
  ['manifests/overlays/example/kustomization.yaml', /newTag: (.*)/g],
  ['README.md', /svidgate:(\d\S+)/g],
  ['docs/install.md', /svidgate:(\d\S+)/g],
  ['docs/ci.md', /(?:svidgate@|\.git#|rev: )v(\S+)/g],
])("%s names the package's version", (file, pattern) => {
  expect(new Set(Array.from(doc(file).matchAll(pattern), ([, version]) => version))).toEqual(
    new Set([VERSION]),
  );
});
