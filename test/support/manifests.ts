import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, tempFolder } from './process.js';

export const MANIFESTS = join(ROOT, 'manifests');

/** A user's overlay of the base with one component, such as `components/warn-only`. */
export function withComponent(component: string): string {
  const overlay = join(tempFolder(), 'mine');
  cpSync(MANIFESTS, join(overlay, '..'), { recursive: true });
  mkdirSync(overlay);
  writeFileSync(
    join(overlay, 'kustomization.yaml'),
    JSON.stringify({ resources: ['../base'], components: [`../${component}`] }),
  );
  return overlay;
}
