{{- if eq (include "svidgate.issuer" .) "cert-manager" }}
# A long-lived CA signs the serving certificate. A self-signed one would change caBundle at every renewal,
# up to a minute before the kubelet delivers the new files.
apiVersion: cert-manager.io/v1
kind: Issuer
metadata:
  name: svidgate-bootstrap
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
spec:
  selfSigned: {}
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: svidgate-ca
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
spec:
  isCA: true
  commonName: svidgate CA
  duration: 87600h
  secretName: svidgate-ca
  privateKey: { rotationPolicy: Never }
  issuerRef: { name: svidgate-bootstrap }
---
apiVersion: cert-manager.io/v1
kind: Issuer
metadata:
  name: svidgate
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
spec:
  ca: { secretName: svidgate-ca }
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: svidgate
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
spec:
  dnsNames: [svidgate.{{ .Release.Namespace }}.svc]
  secretName: {{ .Values.tls.secretName | quote }}
  issuerRef: { name: svidgate }
{{- end }}
