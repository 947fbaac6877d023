# Pools and objectives are refused too while svidgate cannot judge them. Deletes still pass.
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
                  - { name: SVIDGATE_FAIL_CLOSED, value: "true" }
  - target: { kind: ValidatingWebhookConfiguration, name: svidgate }
    patch: |
      - { op: test, path: /webhooks/1/name, value: references.svidgate.internal }
      - { op: replace, path: /webhooks/1/failurePolicy, value: Fail }
