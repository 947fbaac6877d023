{{- if .Values.prometheus.enabled }}
{{- $labels := merge (include "svidgate.labels" . | fromYaml) (.Values.prometheus.labels | default dict) }}
{{- $alerts := .Files.Get "files/alerts.yaml" | replace "https://example.com/svidgate/docs/runbook.md" .Values.prometheus.runbookUrl | fromYaml -}}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: svidgate
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- toYaml $labels | nindent 4 }}
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: svidgate
  endpoints:
    - port: metrics
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: svidgate
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- toYaml $labels | nindent 4 }}
spec: {{- toYaml $alerts.spec | nindent 2 }}
{{- end }}
