import { renderForAnyPod, renderingOf } from '../../model/clusterspiffeid/any-pod.js';
import { POD_NAMESPACE, UNREAD } from '../../model/clusterspiffeid/pattern.js';
import type { Registration } from '../../model/clusterspiffeid/registration.js';
import { isConfined, namespacesOf } from '../../model/clusterspiffeid/scope.js';
import { ANY_POD } from '../../model/clusterspiffeid/template-data.js';
import { fieldProblem, type Problem } from '../../model/problem.js';
import { ID_FIELD } from './id.js';

// The rules about identities that more pods can get than their author meant.

const CONFINE = 'Add a namespaceSelector on kubernetes.io/metadata.name.';

export function ambiguousIdentity({ item, spec, id, scope }: Registration): Problem[] {
  const usesPod = /\{\{\*?Pod(?:Meta|Spec)\./.test(id);
  const isUnique = /\{\{PodMeta\.(?:Namespace|UID)\}\}/.test(id);
  if (!usesPod || isUnique || id.includes(UNREAD) || namespacesOf(scope)?.length === 1) return [];
  // A misspelled field may be the very namespace that we are missing.
  if (renderingOf(spec, spec.spiffeIDTemplate).fault) return [];
  const complaint =
    'is built from pod data without the namespace, so a pod in one namespace can take the ID of a pod in ' +
    'another. Add {{ .PodMeta.Namespace }}, or select a single namespace.';
  return [fieldProblem('AmbiguousIdentity', item, ID_FIELD, complaint)];
}

export function unconfinedIdentity({ item, id, scope }: Registration): Problem[] {
  const isFixed = !/\{\{(?!Cluster(?:Name|Domain)\}\})/.test(id);
  if (!isFixed || scope.isEmpty || isConfined(scope)) return [];
  const complaint = `is a fixed ID, which whoever can create a matching pod, in any namespace, gets. ${CONFINE}`;
  return [
    {
      ...fieldProblem('UnconfinedIdentity', item, ID_FIELD, complaint),
      restsOn: [['spec', 'namespaceSelector']],
    },
  ];
}

const PROBE = '\0/\0';

/** Below its own namespace, a pod's author has the choice of every service account anyway. */
export function idFromAnnotation({ item, spec, fixed }: Registration): Problem[] {
  const template = spec.spiffeIDTemplate;
  if (!template.includes('Annotations')) return [];
  // Any string or field in the template may be the annotation's key.
  const keys = Array.from(template.matchAll(/"([^"]*)"|`([^`]*)`|\.(\w+)/g), ([, a, b, c]) => a ?? b ?? c);
  const annotations = Object.fromEntries(keys.map((key) => [key, PROBE]));
  const { parts = [] } = renderForAnyPod(template, { podMeta: { ...ANY_POD.podMeta, annotations } });
  const id = parts.map((part) => (typeof part === 'string' ? part : `{{${part.label}}}`)).join('');
  if (!id.includes(PROBE)) return [];
  const segments = id.slice(0, id.indexOf(PROBE)).split('/').slice(3, -1);
  const pinned = [POD_NAMESPACE, '{{PodMeta.UID}}', fixed(POD_NAMESPACE)];
  if (segments.some((segment) => pinned.includes(segment))) return [];
  const complaint =
    "takes text from a pod's annotation, which may hold slashes, so whoever creates a pod chooses its ID. " +
    'Use the service account, or put /ns/{{ .PodMeta.Namespace }}/ before the annotation.';
  return [fieldProblem('IDFromAnnotation', item, ID_FIELD, complaint)];
}

export function broadPrivilege({ item, spec, scope }: Registration): Problem[] {
  if (!(spec.admin || spec.downstream) || namespacesOf(scope)) return [];
  const complaint = `is open to matching pods in any namespace. ${CONFINE}`;
  return [fieldProblem('BroadPrivilege', item, ['spec', spec.admin ? 'admin' : 'downstream'], complaint)];
}
