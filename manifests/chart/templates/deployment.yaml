{{- $volumes := include "svidgate.volumes" . | fromYaml }}
{{- $annotations := deepCopy (.Values.podAnnotations | default dict) }}
{{- if .Values.openshift }}
{{- $_ := set $annotations "openshift.io/required-scc" "restricted-v2" }}
{{- end }}
{{- with .Values.controllerConfig }}
{{- /* The file is read once, so a change has to replace the pods. */}}
{{- $_ := set $annotations "checksum/controller-config" (sha256sum .) }}
{{- end -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: svidgate
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.replicas }}
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels:
      app.kubernetes.io/name: svidgate
  template:
    metadata:
      labels: {{- merge (dict "app.kubernetes.io/name" "svidgate") (.Values.podLabels | default dict) | toYaml | nindent 8 }}
      {{- with $annotations }}
      annotations: {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: svidgate
      # The Service would otherwise set SVIDGATE_PORT.
      enableServiceLinks: false
      terminationGracePeriodSeconds: {{ .Values.terminationGracePeriodSeconds }}
      {{- range $field := list "imagePullSecrets" "nodeSelector" "tolerations" "affinity" "topologySpreadConstraints" "priorityClassName" }}
      {{- with get $.Values $field }}
      {{- dict $field . | toYaml | nindent 6 }}
      {{- end }}
      {{- end }}
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: svidgate
          image: {{ include "svidgate.image" . | quote }}
          {{- with .Values.image.pullPolicy }}
          imagePullPolicy: {{ . }}
          {{- end }}
          args: [serve]
          env:
            - name: SVIDGATE_NAMESPACE
              valueFrom:
                fieldRef: { fieldPath: metadata.namespace }
            {{- range $name, $value := include "svidgate.flags" . | fromYaml }}
            {{- if $value }}
            - { name: SVIDGATE_{{ $name }}, value: {{ quote $value }} }
            {{- end }}
            {{- end }}
            {{- with .Values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - { name: webhook, containerPort: {{ .Values.port }} }
            - { name: health, containerPort: {{ .Values.healthPort }} }
          startupProbe:
            httpGet: { path: /livez, port: health }
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /livez, port: health }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: health }
            periodSeconds: 2
            timeoutSeconds: 2
          resources: {{- toYaml .Values.resources | nindent 12 }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          {{- if $volumes }}
          volumeMounts:
            {{- range $name, $_ := $volumes }}
            - { name: {{ $name }}, mountPath: /etc/svidgate/{{ $name }}, readOnly: true }
            {{- end }}
          {{- end }}
        {{- with .Values.extraContainers }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      {{- if or $volumes .Values.extraVolumes }}
      volumes:
        {{- range $name, $source := $volumes }}
        - name: {{ $name }}
          {{- toYaml $source | nindent 10 }}
        {{- end }}
        {{- with .Values.extraVolumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      {{- end }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: svidgate
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: svidgate
