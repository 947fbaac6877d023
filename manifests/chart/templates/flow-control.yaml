# Writers hold their API server seats while they wait for svidgate. If its Lease calls and reads queued
# behind them, a burst of writes would deadlock until it timed out. So these get seats that are never lent.
apiVersion: flowcontrol.apiserver.k8s.io/v1
kind: PriorityLevelConfiguration
metadata:
  name: svidgate
  labels: {{- include "svidgate.labels" . | nindent 4 }}
spec:
  type: Limited
  limited:
    nominalConcurrencyShares: 20
    lendablePercent: 0
    limitResponse:
      type: Queue
      queuing: { queues: 8, handSize: 4, queueLengthLimit: 200 }
---
apiVersion: flowcontrol.apiserver.k8s.io/v1
kind: FlowSchema
metadata:
  name: svidgate
  labels: {{- include "svidgate.labels" . | nindent 4 }}
spec:
  matchingPrecedence: 700
  priorityLevelConfiguration:
    name: svidgate
  distinguisherMethod:
    type: ByNamespace
  rules:
    - subjects:
        - kind: ServiceAccount
          serviceAccount: { name: svidgate, namespace: {{ .Release.Namespace | quote }} }
      resourceRules:
        - apiGroups: [coordination.k8s.io]
          resources: [leases]
          verbs: ['*']
          namespaces: [{{ .Release.Namespace | quote }}]
        - apiGroups: ['*']
          resources: ['*']
          verbs: [get, list, watch]
          namespaces: ['*']
          clusterScope: true
