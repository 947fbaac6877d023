{{- if .Values.networkPolicy.enabled }}
# No selector can name the API server, so it is reached by port.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: svidgate
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: svidgate
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{ port: webhook }]
    - ports: [{ port: health }]
      from:
        - namespaceSelector:
            matchExpressions:
              - key: kubernetes.io/metadata.name
                operator: In
                values: {{ toJson .Values.networkPolicy.monitoringNamespaces }}
  egress:
    - ports:
        {{- range .Values.networkPolicy.apiServerPorts }}
        - port: {{ . }}
        {{- end }}
{{- end }}
