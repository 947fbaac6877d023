# Only the webhook, beside a running kleym. The CRD stays kleym's, and svidgate may write no binding or ClusterSPIFFEID.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: { name: svidgate, namespace: svidgate-system }
      spec:
        template:
          spec:
            containers:
              - name: svidgate
                env:
                  - { name: SVIDGATE_NO_RECONCILE, value: "true" }
  - patch: |
      $patch: delete
      apiVersion: apiextensions.k8s.io/v1
      kind: CustomResourceDefinition
      metadata: { name: inferenceidentitybindings.kleym.sonda.red }
  - target: { group: rbac.authorization.k8s.io, name: svidgate-reconciler }
    patch: |
      $patch: delete
      apiVersion: rbac.authorization.k8s.io/v1
      kind: ClusterRole
      metadata: { name: svidgate-reconciler }
