# RBAC grants whole objects. These confine svidgate's own account to the fields that it needs: see docs/security.md.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: svidgate-webhooks
  labels: {{- include "svidgate.labels" . | nindent 4 }}
spec:
  matchConstraints:
    resourceRules:
      - apiGroups: [admissionregistration.k8s.io]
        apiVersions: [v1]
        resources: [validatingwebhookconfigurations, mutatingwebhookconfigurations]
        operations: [UPDATE]
  matchConditions:
    - name: only-svidgate
      expression: request.userInfo.username == '{{ include "svidgate.user" . }}'
  validations:
    - message: svidgate may change nothing of a webhook but its caBundle.
      expression: >-
        object.webhooks.map(hook, hook.name) == oldObject.webhooks.map(old, old.name) &&
        object.webhooks.all(hook, oldObject.webhooks.all(old, old.name != hook.name || (
          size(dyn(hook)) == size(dyn(old)) &&
          dyn(hook).all(field, field == 'clientConfig' || dyn(hook)[field] == dyn(old)[field]) &&
          hook.clientConfig.?service == old.clientConfig.?service &&
          hook.clientConfig.?url == old.clientConfig.?url)))
    - message: svidgate may not change labels, annotations or owners.
      expression: >-
        object.metadata.?labels == oldObject.metadata.?labels &&
        object.metadata.?annotations == oldObject.metadata.?annotations &&
        object.metadata.?ownerReferences == oldObject.metadata.?ownerReferences
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: svidgate-webhooks
  labels: {{- include "svidgate.labels" . | nindent 4 }}
spec:
  policyName: svidgate-webhooks
  validationActions: [Deny]
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: svidgate-clusterspiffeids
  labels: {{- include "svidgate.labels" . | nindent 4 }}
spec:
  matchConstraints:
    resourceRules:
      - apiGroups: [spire.spiffe.io]
        apiVersions: ['*']
        resources: [clusterspiffeids]
        operations: [CREATE, UPDATE, DELETE]
  matchConditions:
    - name: only-svidgate
      expression: request.userInfo.username == '{{ include "svidgate.user" . }}'
  validations:
    - message: svidgate may write only ClusterSPIFFEIDs that carry its labels.
      expression: >-
        [object, oldObject].all(each, each == null ||
          each.metadata.?labels[?'kleym.sonda.red/managed-by'].orValue('') == 'kleym')
    - message: svidgate may not grant admin or downstream.
      expression: object == null || !(object.spec.?admin.orValue(false) || object.spec.?downstream.orValue(false))
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: svidgate-clusterspiffeids
  labels: {{- include "svidgate.labels" . | nindent 4 }}
spec:
  policyName: svidgate-clusterspiffeids
  validationActions: [Deny]
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: svidgate-bindings
  labels: {{- include "svidgate.labels" . | nindent 4 }}
spec:
  matchConstraints:
    resourceRules:
      - apiGroups: [kleym.sonda.red]
        apiVersions: ['*']
        resources: [inferenceidentitybindings]
        operations: [UPDATE]
  matchConditions:
    - name: only-svidgate
      expression: request.userInfo.username == '{{ include "svidgate.user" . }}'
  validations:
    - message: svidgate may not change a binding's spec.
      expression: object.?spec == oldObject.?spec
    - message: svidgate may not change labels, annotations or owners.
      expression: >-
        object.metadata.?labels == oldObject.metadata.?labels &&
        object.metadata.?annotations == oldObject.metadata.?annotations &&
        object.metadata.?ownerReferences == oldObject.metadata.?ownerReferences
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: svidgate-bindings
  labels: {{- include "svidgate.labels" . | nindent 4 }}
spec:
  policyName: svidgate-bindings
  validationActions: [Deny]
