# Whoever may view, edit or administer a namespace can see its bindings.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: svidgate-view
  labels: {{- include "svidgate.labels" . | nindent 4 }}
    rbac.authorization.k8s.io/aggregate-to-view: 'true'
rules:
  - apiGroups: [kleym.sonda.red]
    resources: [inferenceidentitybindings]
    verbs: [get, list, watch]
---
# A binding grants an identity, so this role is not aggregated. Grant it with a RoleBinding.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: svidgate-edit
  labels: {{- include "svidgate.labels" . | nindent 4 }}
rules:
  - apiGroups: [kleym.sonda.red]
    resources: [inferenceidentitybindings]
    verbs: [get, list, watch, create, update, patch, delete]
