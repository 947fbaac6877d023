apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
labels:
  - pairs:
      app.kubernetes.io/name: svidgate
resources:
  - namespace.yaml
  - crd.yaml
  - rbac.yaml
  - user-roles.yaml
  - admission-policies.yaml
  - flow-control.yaml
  - deployment.yaml
  - service.yaml
  - webhooks.yaml
