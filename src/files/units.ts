import { dirname } from 'node:path';
import type { Manifest } from '../rules/manifests/manifest.js';
import type { Unit } from '../rules/manifests/units.js';
import type { Entry, Layout } from './layout.js';

/** Groups the manifests by what is deployed as one. `loaded` has those of every entry of the layout. */
export function unitsOf({ roots, loose }: Layout, loaded: ReadonlyMap<Entry, readonly Manifest[]>): Unit[] {
  const manifestsOf = (entries: readonly Entry[]): Manifest[] =>
    entries.flatMap((entry) => loaded.get(entry) ?? []);
  const plainIn = (folder: string | undefined): Manifest[] =>
    manifestsOf(loose.filter(({ cluster }) => cluster === folder));

  // The plain files of a cluster go with each of its kustomizations, or else stand for one.
  const used = roots.filter(({ entries }) => manifestsOf(entries).length > 0);
  const bare = new Set(loose.flatMap(({ cluster }) => cluster ?? []));
  for (const { cluster } of used) if (cluster) bare.delete(cluster);
  return [
    { manifests: plainIn(undefined), role: 'loose', includes: [] },
    ...[...bare].map((cluster): Unit => ({
      manifests: plainIn(cluster),
      role: 'root',
      includes: [dirname(cluster)],
    })),
    ...used.map(({ entries, includes, changes, cluster }): Unit => ({
      manifests: [...(cluster ? plainIn(cluster) : []), ...manifestsOf(entries)],
      role: 'root',
      includes: cluster ? [...includes, dirname(cluster)] : includes,
      patches: changes,
      renames: entries.some(({ affixes }) => affixes),
    })),
  ];
}
