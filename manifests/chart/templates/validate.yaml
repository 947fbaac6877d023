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
{{- if regexMatch "[:@][^/]*$" (.image.repository | default "") }}
{{- fail "image.repository must have no tag or digest. Use image.tag or image.digest." }}
{{- end }}
{{- $delay := toString (.shutdownDelay | default 0) }}
{{- $seconds := divf (float64 (regexFind "^[0-9.]+" $delay)) (hasSuffix "ms" $delay | ternary 1000 1) }}
{{- if and $seconds (ge $seconds (float64 .terminationGracePeriodSeconds)) }}
{{- fail "shutdownDelay must be shorter than terminationGracePeriodSeconds." }}
{{- end }}
{{- if regexMatch "^(127\\.|::1$|localhost$)" (.host | default "") }}
{{- fail "host must not be a loopback address: probes and the Service call the pod's own." }}
{{- end }}
{{- if has (int .healthPort) (list (int .port) (int .service.port)) }}
{{- fail "healthPort must differ from port and service.port." }}
{{- end }}
{{- end }}
