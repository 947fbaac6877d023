{{- $issuer := include "svidgate.issuer" . -}}
apiVersion: v1
kind: ServiceAccount
metadata:
  name: svidgate
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: svidgate
  labels: {{- include "svidgate.labels" . | nindent 4 }}
rules:
  - apiGroups: [kleym.sonda.red]
    resources: [inferenceidentitybindings]
    verbs: [get, list, watch]
  - apiGroups: [inference.networking.k8s.io, inference.networking.x-k8s.io]
    resources: [inferencepools, inferenceobjectives]
    verbs: [get, list, watch]
  - apiGroups: [llm-d.ai]
    resources: [inferenceobjectives]
    verbs: [get, list, watch]
  - apiGroups: [spire.spiffe.io]
    resources: [clusterspiffeids, clusterstaticentries, clusterfederatedtrustdomains]
    verbs: [get, list, watch]
  - apiGroups: [operator.openshift.io]
    resources: [zerotrustworkloadidentitymanagers]
    resourceNames: [cluster]
    verbs: [get]
  - apiGroups: [apiextensions.k8s.io]
    resources: [customresourcedefinitions]
    resourceNames:
      - inferenceidentitybindings.kleym.sonda.red
      - inferencepools.inference.networking.k8s.io
      - inferencepools.inference.networking.x-k8s.io
      - inferenceobjectives.inference.networking.k8s.io
      - inferenceobjectives.inference.networking.x-k8s.io
      - inferenceobjectives.llm-d.ai
      - clusterspiffeids.spire.spiffe.io
    verbs: [get] # to tell a CRD that serves no version from one that is gone
  - apiGroups: ['']
    resources: [pods]
    verbs: [list] # to recognise a pod that calls directly, and to warn of IdentityLost
  - apiGroups: ['']
    resources: [namespaces]
    verbs: [get] # so that one that is being deleted is never held up
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: svidgate
  labels: {{- include "svidgate.labels" . | nindent 4 }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: svidgate }
subjects:
  - { kind: ServiceAccount, name: svidgate, namespace: {{ .Release.Namespace | quote }} }
{{- if include "svidgate.reconciles" . }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: svidgate-reconciler
  labels: {{- include "svidgate.labels" . | nindent 4 }}
rules:
  - apiGroups: [kleym.sonda.red]
    resources: [inferenceidentitybindings, inferenceidentitybindings/status]
    verbs: [patch] # of the binding itself, only its finalizer
  - apiGroups: [spire.spiffe.io]
    resources: [clusterspiffeids]
    verbs: [create, patch, delete]
  - apiGroups: ['']
    resources: [events]
    verbs: [create]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: svidgate-reconciler
  labels: {{- include "svidgate.labels" . | nindent 4 }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: svidgate-reconciler }
subjects:
  - { kind: ServiceAccount, name: svidgate, namespace: {{ .Release.Namespace | quote }} }
{{- end }}
---
# svidgate creates its objects by server-side apply, which lets even `create` be confined to a name.
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: svidgate
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    resourceNames: [svidgate-leader, svidgate-ledger]
    verbs: [get, create, patch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: svidgate
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: svidgate }
subjects:
  - { kind: ServiceAccount, name: svidgate, namespace: {{ .Release.Namespace | quote }} }
{{- if eq $issuer "svidgate" }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: svidgate-certificates
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
rules:
  - apiGroups: ['']
    resources: [secrets]
    resourceNames: [svidgate-tls]
    verbs: [list, watch, create, patch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: svidgate-certificates
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "svidgate.labels" . | nindent 4 }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: svidgate-certificates }
subjects:
  - { kind: ServiceAccount, name: svidgate, namespace: {{ .Release.Namespace | quote }} }
{{- end }}
{{- if or (eq $issuer "svidgate") .Values.tls.injectCaFile }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: svidgate-certificates
  labels: {{- include "svidgate.labels" . | nindent 4 }}
rules:
  - apiGroups: [admissionregistration.k8s.io]
    resources: [validatingwebhookconfigurations, mutatingwebhookconfigurations]
    resourceNames: [svidgate]
    verbs: [list, watch, patch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: svidgate-certificates
  labels: {{- include "svidgate.labels" . | nindent 4 }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: svidgate-certificates }
subjects:
  - { kind: ServiceAccount, name: svidgate, namespace: {{ .Release.Namespace | quote }} }
{{- end }}
