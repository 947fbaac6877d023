import { clusterSpiffeId, documents, type Entry } from './entry.js';

const [WEB, API] = [clusterSpiffeId(), clusterSpiffeId({}, 'api')];
const allowing = (code: string): string =>
  WEB.replace('name: web', `name: web, annotations: { svidgate/allow: ${code} }`);
const AS_ITEM = WEB.replace(/^(?=.)/gm, '  ').replace(' ', '-');

export const FILE_ENTRIES = {
  UnrenderedTemplate: {
    advice:
      'A template in a folder holds one of our kinds. Pass --render, pipe in the output of helm template, or exclude the chart.',
    wrong: WEB.replace('name: web', 'name: {{ .Release.Name }}'),
    right: `# helm template web CHART | svidgate check -\n${WEB}`,
  },
  UnknownKind: {
    advice:
      'The object looks like one of our kinds, but the cluster would refuse it. Kinds are case-sensitive, and each belongs to its own group.',
    wrong: WEB.replace('ClusterSPIFFEID', 'ClusterSpiffeID'),
    right: WEB,
  },
  BareArray: {
    advice: 'Make the objects the items of a List, or separate documents.',
    wrong: AS_ITEM,
    right: `apiVersion: v1\nkind: List\nitems:\n${AS_ITEM}`,
  },
  DuplicateKey: {
    advice:
      'kubectl keeps only the last value. After a forgotten "---" that loses a whole object. The first repeated key of each document is reported.',
    wrong: WEB + API,
    right: documents(WEB, API),
  },
  DuplicateObject: {
    advice:
      'The one that is applied last replaces the other. Rename or remove one. If they are for different clusters, check each folder in a run of its own, or give each a kustomization.',
    wrong: documents(WEB, API.replace('name: api', 'name: web')),
    right: documents(WEB, API),
  },
  EmptyInput: {
    advice:
      'Nothing was checked. Look at the step that writes the input, and at what is excluded or ignored.',
    wrong: '# The render failed, and wrote nothing.\n',
    right: WEB,
  },
  UnknownAllowCode: {
    advice: 'A misspelled code silences nothing. Correct or remove it.',
    wrong: allowing('MultipleIdentites'),
    right: allowing('MultipleIdentities'),
  },
} satisfies Record<string, Entry>;
