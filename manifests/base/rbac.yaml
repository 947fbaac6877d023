apiVersion: v1
kind: ServiceAccount
metadata:
  name: svidgate
  namespace: svidgate-system
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: svidgate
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
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: svidgate }
subjects:
  - { kind: ServiceAccount, name: svidgate, namespace: svidgate-system }
---
# The beside-kleym component removes these two.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: svidgate-reconciler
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
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: svidgate-reconciler }
subjects:
  - { kind: ServiceAccount, name: svidgate, namespace: svidgate-system }
---
# svidgate creates its objects by server-side apply, which lets even `create` be confined to a name.
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: svidgate
  namespace: svidgate-system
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
  namespace: svidgate-system
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: svidgate }
subjects:
  - { kind: ServiceAccount, name: svidgate, namespace: svidgate-system }
---
# The rest is for svidgate's own certificates. The external-tls component removes it.
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: svidgate-certificates
  namespace: svidgate-system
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
  namespace: svidgate-system
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: svidgate-certificates }
subjects:
  - { kind: ServiceAccount, name: svidgate, namespace: svidgate-system }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: svidgate-certificates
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
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: svidgate-certificates }
subjects:
  - { kind: ServiceAccount, name: svidgate, namespace: svidgate-system }
