# For a first rollout: no write is refused, not even while svidgate is down.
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
                  - { name: SVIDGATE_ENFORCEMENT, value: warn }
  - target: { group: admissionregistration.k8s.io, name: svidgate }
    patch: |
      - { op: test, path: /webhooks/0/name, value: bindings.svidgate.internal }
      - { op: replace, path: /webhooks/0/failurePolicy, value: Ignore }
