# Generated from src/api by `npm run generate`.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: inferenceidentitybindings.kleym.sonda.red
spec:
  group: kleym.sonda.red
  scope: Namespaced
  names:
    kind: InferenceIdentityBinding
    listKind: InferenceIdentityBindingList
    plural: inferenceidentitybindings
    singular: inferenceidentitybinding
    shortNames:
      - iib
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Mode
          type: string
          jsonPath: .spec.mode
        - name: Pool
          type: string
          jsonPath: .spec.poolRef.name
        - name: Objective
          type: string
          jsonPath: .spec['objectiveRef','targetRef'].name
        - name: Ready
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].status
        - name: Reason
          type: string
          jsonPath: .status.conditions[?(@.type=="Ready")].reason
        - name: SPIFFE ID
          type: string
          jsonPath: .status.computedSpiffeIDs[0].spiffeID
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: Gives a model server's container a SPIFFE identity, through a ClusterSPIFFEID.
          required:
            - spec
          properties:
            apiVersion:
              type: string
            kind:
              type: string
            metadata:
              type: object
            spec:
              type: object
              description: Which containers get the identity.
              properties:
                mode:
                  type: string
                  description: PerObjective (the default) identifies one container of the pool as an objective. PoolOnly
                    identifies all its containers as the pool.
                  enum:
                    - PerObjective
                    - PoolOnly
                poolRef:
                  type: object
                  description: The pool whose pods are selected. Defaults to the objective's pool.
                  required:
                    - name
                  properties:
                    name:
                      type: string
                      description: Name of the InferencePool, in the binding's namespace.
                    group:
                      type: string
                      description: API group of the InferencePool. When absent, the supported groups are tried in order.
                objectiveRef:
                  type: object
                  description: The objective to identify. Required for PerObjective.
                  required:
                    - name
                  properties:
                    name:
                      type: string
                      description: Name of the InferenceObjective, in the binding's namespace.
                    group:
                      type: string
                      description: API group of the InferenceObjective. When absent, the supported groups are tried in order.
                serviceAccountName:
                  type: string
                  description: Service account that the pods must run as. Required unless workloadSelectorTemplates names one.
                containerDiscriminator:
                  type: object
                  description: The container that gets the identity. Required for PerObjective, forbidden for PoolOnly.
                  required:
                    - value
                  properties:
                    type:
                      type: string
                      description: What value holds. Defaults to ContainerName.
                      enum:
                        - ContainerName
                        - ContainerImage
                    value:
                      type: string
                      description: The container's name, or its image as the pod's status reports it.
                workloadSelectorTemplates:
                  type: array
                  items:
                    type: string
                  description: Further SPIRE selectors, as Go templates. Without serviceAccountName they must yield k8s:ns:<own
                    namespace> and one k8s:sa:<name>.
                spiffeIDTemplate:
                  type: string
                  description: A custom SPIFFE ID, as a Go template. By default it must stay under /ns/<the binding's
                    namespace>/.
                targetRef:
                  type: object
                  description: Older spelling of objectiveRef.
                  required:
                    - name
                  properties:
                    name:
                      type: string
                      description: Name of the InferenceObjective, in the binding's namespace.
                containerName:
                  type: string
                  description: Short spelling of a containerDiscriminator of type ContainerName.
                selectorSource:
                  type: string
                  description: Has no effect. Accepted for older manifests.
                  enum:
                    - DerivedFromPool
                identityBoundary:
                  type: object
                  description: Identifies the pool's pods of one variant. It takes the place of an objective and a container.
                  properties:
                    variant:
                      type: string
                      description: The value of the pods' label identity.kleym.sonda.red/variant.
                  x-kubernetes-preserve-unknown-fields: true
            status:
              type: object
              description: What the reconciler last found.
              x-kubernetes-preserve-unknown-fields: true
              properties:
                conditions:
                  type: array
                  description: Ready, Conflict, InvalidRef, UnsafeSelector and RenderFailure.
                  items:
                    type: object
                    properties:
                      type:
                        type: string
                      status:
                        type: string
                      reason:
                        type: string
                      message:
                        type: string
                      observedGeneration:
                        type: integer
                      lastTransitionTime:
                        type: string
                    required:
                      - type
                      - status
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                computedSpiffeIDs:
                  type: array
                  description: The SPIFFE ID that is issued.
                  items:
                    type: object
                    properties:
                      mode:
                        type: string
                      spiffeID:
                        type: string
                renderedSelectors:
                  type: array
                  description: The selectors that a container must match to get it.
                  items:
                    type: object
                    properties:
                      spiffeID:
                        type: string
                      selectors:
                        type: array
                        items:
                          type: string
                trustDomain:
                  type: string
                  description: Trust domain that the reconciler runs with.
                clusterSPIFFEIDClassName:
                  type: string
                  description: Class that the reconciler gives to ClusterSPIFFEIDs.
                fingerprint:
                  type: string
                  description: Digest of the selected containers, or of the variant. Bindings that share it collide.
                warnings:
                  type: array
                  items:
                    type: string
                  description: Codes of findings that stand but revoke nothing.
