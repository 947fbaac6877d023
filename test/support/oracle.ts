/**
 * The conflicting pairs among stored objects, by comparing every binding with every other. A handover is none. It shares no
 * code with the rules, and knows only the spellings that the race tests write.
 */
export function conflictsAmong(objects: readonly any[]): string[] {
  const key = ({ kind, metadata }: any, name: string = metadata.name): string =>
    `${kind} ${metadata.namespace}/${name}`;
  const byKey = new Map(objects.map((object) => [key(object), object]));
  const selections = objects.flatMap(({ kind, metadata, spec }) => {
    if (kind !== 'InferenceIdentityBinding' || metadata.deletionTimestamp || spec.mode === 'PoolOnly') {
      return [];
    }
    const find = (other: string, name: string): any => byKey.get(key({ kind: other, metadata }, name));
    const poolName = (spec.poolRef ?? find('InferenceObjective', spec.objectiveRef.name)?.spec.poolRef)?.name;
    const labels = poolName && find('InferencePool', poolName)?.spec.selector.matchLabels;
    if (!labels) return [];
    const replaces = `${metadata.namespace}/${metadata.annotations?.['svidgate/replaces']}`;
    const scope = `${metadata.namespace} ${spec.serviceAccountName} ${spec.containerDiscriminator.value}`;
    return [{ name: `${metadata.namespace}/${metadata.name}`, scope, labels, replaces }];
  });
  const within = (a: any, b: any): boolean =>
    Object.keys(a.labels).every((label) => a.labels[label] === b.labels[label]);
  const conflicts: string[] = [];
  for (const [position, a] of selections.entries()) {
    for (const b of selections.slice(0, position)) {
      if (a.replaces === b.name || b.replaces === a.name) continue;
      if (a.scope === b.scope && (within(a, b) || within(b, a))) conflicts.push(`${b.name} and ${a.name}`);
    }
  }
  return conflicts;
}
