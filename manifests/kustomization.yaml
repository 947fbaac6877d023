# `kubectl apply -k manifests` installs the base. To set your image and trust domain, see overlays/example.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - base
