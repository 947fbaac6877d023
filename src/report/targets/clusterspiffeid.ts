import { stringify } from 'yaml';
import { outputName, toOutput } from '../../model/binding/output.js';
import type { Target } from './target.js';

export const clusterSpiffeIds: Target = ({ identities, all, policy }) => {
  const chosen = new Set(identities);
  const taken = new Set<string>();
  const documents = all.flatMap((identity) => {
    const name = outputName(identity, (candidate) => taken.has(candidate));
    taken.add(name);
    if (!chosen.has(identity)) return [];
    // kubectl reads YAML 1.1, where a label value such as `on` needs its quotes.
    return stringify(toOutput(identity, name, policy), { version: '1.1', lineWidth: 0 });
  });
  return { text: documents.join('---\n') };
};
