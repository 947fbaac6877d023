import { BINDING_SPEC, BINDING_STATUS } from './binding.js';
import { BINDINGS } from './resources.js';
import { STRING } from './schema.js';

const READY = '.status.conditions[?(@.type=="Ready")]';

/** The source of `manifests/base/crd.yaml`. */
export const BINDING_CRD: object = {
  apiVersion: 'apiextensions.k8s.io/v1',
  kind: 'CustomResourceDefinition',
  metadata: { name: BINDINGS.name },
  spec: {
    group: BINDINGS.group,
    scope: 'Namespaced',
    names: {
      kind: BINDINGS.kind,
      listKind: `${BINDINGS.kind}List`,
      plural: BINDINGS.plural,
      singular: BINDINGS.kind.toLowerCase(),
      shortNames: ['iib'],
    },
    versions: [
      {
        name: BINDINGS.version,
        served: true,
        storage: true,
        subresources: { status: {} },
        additionalPrinterColumns: [
          { name: 'Mode', type: 'string', jsonPath: '.spec.mode' },
          { name: 'Pool', type: 'string', jsonPath: '.spec.poolRef.name' },
          { name: 'Objective', type: 'string', jsonPath: ".spec['objectiveRef','targetRef'].name" },
          { name: 'Ready', type: 'string', jsonPath: `${READY}.status` },
          { name: 'Reason', type: 'string', jsonPath: `${READY}.reason` },
          { name: 'SPIFFE ID', type: 'string', jsonPath: '.status.computedSpiffeIDs[0].spiffeID' },
          { name: 'Age', type: 'date', jsonPath: '.metadata.creationTimestamp' },
        ],
        schema: {
          openAPIV3Schema: {
            type: 'object',
            description: "Gives a model server's container a SPIFFE identity, through a ClusterSPIFFEID.",
            required: ['spec'],
            properties: {
              apiVersion: STRING,
              kind: STRING,
              metadata: { type: 'object' },
              spec: BINDING_SPEC,
              status: BINDING_STATUS,
            },
          },
        },
      },
    ],
  },
};
