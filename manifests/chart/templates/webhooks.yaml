{{- $service := printf "name: svidgate, namespace: %q, port: %d" .Release.Namespace (int .Values.service.port) -}}
# caBundle is left out: svidgate fills it in, so GitOps tools have nothing to revert.
# Only bindings fail closed. An outage of ours must never block SPIRE's upgrade or a model rollout, and
# an update of other fields never reaches us, so a finalizer can be removed even when svidgate is gone.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingWebhookConfiguration
metadata:
  name: svidgate
  labels: {{- include "svidgate.labels" . | nindent 4 }}
  {{- include "svidgate.webhookAnnotations" . }}
webhooks:
  - name: bindings.svidgate.internal
    admissionReviewVersions: [v1]
    clientConfig:
      service: { {{ $service }}, path: /validate }
    failurePolicy: {{ eq .Values.enforcement "warn" | ternary "Ignore" "Fail" }}
    sideEffects: NoneOnDryRun
    timeoutSeconds: 10
    rules:
      - apiGroups: [kleym.sonda.red]
        apiVersions: [v1alpha1]
        resources: [inferenceidentitybindings]
        operations: [CREATE, UPDATE]
    matchConditions:
      - name: spec-changes-or-handover-ends
        expression: >-
          oldObject == null || object.?spec != oldObject.?spec ||
          (oldObject.metadata.?annotations[?'svidgate/replaces'].hasValue() &&
            object.metadata.?annotations[?'svidgate/replaces'] !=
            oldObject.metadata.?annotations[?'svidgate/replaces'])
  - name: references.svidgate.internal
    admissionReviewVersions: [v1]
    clientConfig:
      service: { {{ $service }}, path: /validate }
    failurePolicy: {{ .Values.failClosed | ternary "Fail" "Ignore" }}
    sideEffects: NoneOnDryRun
    timeoutSeconds: 5
    rules:
      - apiGroups: [inference.networking.k8s.io, inference.networking.x-k8s.io, llm-d.ai]
        apiVersions: ['*']
        resources: [inferencepools, inferenceobjectives]
        operations: [CREATE, UPDATE]
    matchConditions:
      - name: selector-or-pool-changes
        expression: >-
          oldObject == null || object.?spec.?selector != oldObject.?spec.?selector ||
          object.?spec.?poolRef != oldObject.?spec.?poolRef
  - name: clusterspiffeids.svidgate.internal
    admissionReviewVersions: [v1]
    clientConfig:
      service: { {{ $service }}, path: /validate }
    failurePolicy: Ignore
    sideEffects: NoneOnDryRun
    timeoutSeconds: 5
    rules:
      - apiGroups: [spire.spiffe.io]
        apiVersions: [v1alpha1]
        resources: [clusterspiffeids, clusterstaticentries, clusterfederatedtrustdomains]
        operations: [CREATE, UPDATE]
    matchConditions:
      - name: not-svidgate
        expression: request.userInfo.username != '{{ include "svidgate.user" . }}'
      - name: spec-or-ownership-changes
        expression: >-
          oldObject == null || object.?spec != oldObject.?spec ||
          ['managed-by', 'binding-name', 'binding-namespace'].exists(label,
            object.metadata.?labels[?('kleym.sonda.red/' + label)] !=
            oldObject.metadata.?labels[?('kleym.sonda.red/' + label)])
  - name: deletes.svidgate.internal
    admissionReviewVersions: [v1]
    clientConfig:
      service: { {{ $service }}, path: /validate }
    failurePolicy: Ignore
    sideEffects: NoneOnDryRun
    timeoutSeconds: 5
    rules:
      - apiGroups: [kleym.sonda.red]
        apiVersions: [v1alpha1]
        resources: [inferenceidentitybindings]
        operations: [DELETE]
      - apiGroups: [inference.networking.k8s.io, inference.networking.x-k8s.io, llm-d.ai]
        apiVersions: ['*']
        resources: [inferencepools, inferenceobjectives]
        operations: [DELETE]
      - apiGroups: [spire.spiffe.io]
        apiVersions: [v1alpha1]
        resources: [clusterspiffeids]
        operations: [DELETE]
    matchConditions:
      - name: not-svidgate
        expression: request.userInfo.username != '{{ include "svidgate.user" . }}'
---
apiVersion: admissionregistration.k8s.io/v1
kind: MutatingWebhookConfiguration
metadata:
  name: svidgate
  labels: {{- include "svidgate.labels" . | nindent 4 }}
  {{- include "svidgate.webhookAnnotations" . }}
webhooks:
  - name: bindings.svidgate.internal
    admissionReviewVersions: [v1]
    clientConfig:
      service: { {{ $service }}, path: /mutate }
    failurePolicy: {{ eq .Values.enforcement "warn" | ternary "Ignore" "Fail" }}
    sideEffects: NoneOnDryRun
    timeoutSeconds: 10
    rules:
      - apiGroups: [kleym.sonda.red]
        apiVersions: [v1alpha1]
        resources: [inferenceidentitybindings]
        operations: [CREATE, UPDATE]
    matchConditions:
      - name: spec-changes
        expression: oldObject == null || object.?spec != oldObject.?spec
  - name: clusterspiffeids.svidgate.internal
    admissionReviewVersions: [v1]
    clientConfig:
      service: { {{ $service }}, path: /mutate }
    failurePolicy: Ignore
    sideEffects: NoneOnDryRun
    timeoutSeconds: 5
    rules:
      - apiGroups: [spire.spiffe.io]
        apiVersions: [v1alpha1]
        resources: [clusterspiffeids]
        operations: [CREATE, UPDATE]
    matchConditions:
      - name: not-svidgate
        expression: request.userInfo.username != '{{ include "svidgate.user" . }}'
      - name: spec-changes
        expression: oldObject == null || object.?spec != oldObject.?spec
