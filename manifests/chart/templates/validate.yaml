{{- /* Rules across values, which the schema could not put into words. */}}
{{- with .Values }}
{{- if not (or .trustDomain .openshift) }}
{{- fail "Set trustDomain to SPIRE's trust domain." }}
{{- end }}
{{- if and .failClosed (eq .enforcement "warn") }}
{{- fail "failClosed refuses writes, and enforcement=warn promises not to. Choose one." }}
{{- end }}
{{- if and (or .tls.injectCaFile .tls.volume) (ne (include "svidgate.issuer" $) "external") }}
{{- fail "tls.injectCaFile and tls.volume need tls.issuer=external." }}
{{- end }}
{{- if and .clientId (not .clientCa.configMap) }}
{{- fail "clientId needs clientCa.configMap." }}
{{- end }}
{{- if and .defaultClassName (not (or .clusterspiffeidClassName .openshift)) }}
{{- fail "defaultClassName needs clusterspiffeidClassName." }}
{{- end }}
{{- if has (int .healthPort) (list (int .port) (int .service.port)) }}
{{- fail "healthPort must differ from port and service.port." }}
{{- end }}
{{- end }}
