{{/* Names are fixed, because svidgate finds its Service and webhook configurations by name. */}}
{{- define "svidgate.labels" -}}
app.kubernetes.io/name: svidgate
app.kubernetes.io/instance: {{ .Release.Name | quote }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{- define "svidgate.user" -}}
system:serviceaccount:{{ .Release.Namespace }}:svidgate
{{- end }}

{{- define "svidgate.image" -}}
{{- with .Values.image }}
{{- required "Set image.repository to where you pushed the image." .repository }}
{{- if .digest }}@{{ .digest }}{{ else }}:{{ kindIs "float64" .tag | ternary (int64 .tag) .tag | default $.Chart.AppVersion }}{{ end }}
{{- end }}
{{- end }}

{{- define "svidgate.issuer" -}}
{{ .Values.tls.issuer | default (.Values.openshift | ternary "openshift" "svidgate") }}
{{- end }}

{{- define "svidgate.reconciles" -}}
{{ if and .Values.reconcile (not .Values.besideKleym) }}true{{ end }}
{{- end }}

{{- define "svidgate.webhookAnnotations" -}}
{{- if eq (include "svidgate.issuer" .) "cert-manager" }}
  annotations:
    cert-manager.io/inject-ca-from: {{ .Release.Namespace }}/svidgate
{{- else if eq (include "svidgate.issuer" .) "openshift" }}
  annotations:
    service.beta.openshift.io/inject-cabundle: 'true'
{{- end }}
{{- end }}

{{/* Each flag's variable, without SVIDGATE_. One that is empty or false is left out. */}}
{{- define "svidgate.flags" -}}
{{- with .Values -}}
TRUST_DOMAIN: {{ quote .trustDomain }}
CLUSTERSPIFFEID_CLASS_NAME: {{ .clusterspiffeidClassName | default (.openshift | ternary "zero-trust-workload-identity-manager-spire" "") | quote }}
DEFAULT_CLASS_NAME: {{ .defaultClassName }}
ENFORCEMENT: {{ quote .enforcement }}
OVERLAP: {{ quote .overlap }}
ON_COLLISION: {{ quote .onCollision }}
SPIFFE_ID_PREFIX: {{ quote .spiffeIdPrefix }}
FAIL_CLOSED: {{ .failClosed }}
NO_RECONCILE: {{ not (include "svidgate.reconciles" $) }}
HOST: {{ quote .host }}
PORT: {{ quote .port }}
HEALTH_PORT: {{ quote .healthPort }}
TRUSTED_NAMESPACES: {{ join "," .trustedNamespaces | quote }}
SHUTDOWN_DELAY: {{ quote .shutdownDelay }}
LOG_LEVEL: {{ quote .logLevel }}
CLIENT_ID: {{ quote .clientId }}
{{- if .controllerConfig }}
CONTROLLER_CONFIG: /etc/svidgate/controller/config.yaml
{{- end }}
{{- if ne (include "svidgate.issuer" $) "svidgate" }}
TLS_DIR: /etc/svidgate/tls
{{- end }}
{{- with .tls.injectCaFile }}
INJECT_CA_FILE: {{ print "/etc/svidgate/tls/" . | quote }}
{{- end }}
{{- if .clientCa.configMap }}
CLIENT_CA: {{ print "/etc/svidgate/client-ca/" .clientCa.key | quote }}
{{- end }}
{{- end }}
{{- end }}

{{/* The source of each volume. It is mounted at /etc/svidgate/NAME. */}}
{{- define "svidgate.volumes" -}}
{{- if ne (include "svidgate.issuer" .) "svidgate" }}
tls: {{ .Values.tls.volume | default (dict "secret" (dict "secretName" .Values.tls.secretName)) | toJson }}
{{- end }}
{{- with .Values.clientCa.configMap }}
client-ca: { configMap: { name: {{ quote . }} } }
{{- end }}
{{- if .Values.controllerConfig }}
controller: { configMap: { name: svidgate-controller-config } }
{{- end }}
{{- end }}
