{{- if .Values.grafana.enabled }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: svidgate-dashboard
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
    grafana_dashboard: '1'
data:
  svidgate.json: | {{- .Files.Get "files/svidgate.json" | nindent 4 }}
{{- end }}
