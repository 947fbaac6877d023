{{- /* A template, because Helm never upgrades what is in crds/. */}}
{{- if not .Values.besideKleym }}
{{- $crd := .Files.Get "files/crd.yaml" | fromYaml -}}
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: {{ $crd.metadata.name }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
  # Every binding would go with the CRD.
  annotations:
    helm.sh/resource-policy: keep
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
spec: {{- toYaml $crd.spec | nindent 2 }}
{{- end }}
