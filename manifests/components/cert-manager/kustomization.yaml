apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
components:
  - ../external-tls
resources:
  - certificates.yaml
patches:
  - target: { group: admissionregistration.k8s.io, name: svidgate }
    patch: |
      apiVersion: admissionregistration.k8s.io/v1
      kind: ValidatingWebhookConfiguration
      metadata:
        name: svidgate
        annotations:
          cert-manager.io/inject-ca-from: svidgate-system/svidgate
