{{- if .Values.controllerConfig }}
apiVersion: v1
kind: ConfigMap
metadata:
  name: svidgate-controller-config
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
data:
  config.yaml: {{ toJson .Values.controllerConfig }}
{{- end }}
