apiVersion: v1
kind: Service
metadata:
  name: svidgate
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
  {{- if eq (include "svidgate.issuer" .) "openshift" }}
  annotations:
    service.beta.openshift.io/serving-cert-secret-name: {{ .Values.tls.secretName | quote }}
  {{- end }}
spec:
  selector:
    app.kubernetes.io/name: svidgate
  ports:
    - { name: webhook, port: {{ .Values.service.port }}, targetPort: webhook }
    - { name: metrics, port: {{ .Values.healthPort }}, targetPort: health }
