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
    const name = `${metadata.namespace}/${metadata.name}`;
    const replaces = `${metadata.namespace}/${metadata.annotations?.['svidgate/replaces']}`;
    const account = `${metadata.namespace} ${spec.serviceAccountName}`;
    if (spec.identityBoundary) {
      return [{ name, scope: `${account} variant ${spec.identityBoundary.variant}`, labels: {}, replaces }];
    }
    const find = (other: string, named: string): any => byKey.get(key({ kind: other, metadata }, named));
    const poolName = (spec.poolRef ?? find('InferenceObjective', spec.objectiveRef.name)?.spec.poolRef)?.name;
    const labels = poolName && find('InferencePool', poolName)?.spec.selector.matchLabels;
    if (!labels) return [];
    return [{ name, scope: `${account} ${spec.containerDiscriminator.value}`, labels, replaces }];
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
