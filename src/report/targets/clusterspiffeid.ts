import { stringify } from 'yaml';
import { outputName, toOutput } from '../../rules/binding/output.js';
import type { Target } from './target.js';

export const clusterSpiffeIds: Target = ({ identities, policy }) => {
  const taken = new Set<string>();
  const documents = identities.map((identity) => {
    const name = outputName(identity, (candidate) => taken.has(candidate));
    taken.add(name);
    // kubectl reads YAML 1.1, where a label value such as `on` needs its quotes.
    return stringify(toOutput(identity, name, policy), { version: '1.1', lineWidth: 0 });
  });
  return { text: documents.join('---\n') };
};
