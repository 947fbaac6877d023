# No selector can name the API server, so it is reached by port. Add its addresses if you know them.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: svidgate
  namespace: svidgate-system
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: svidgate
  policyTypes: [Ingress, Egress]
  ingress:
    - ports: [{ port: webhook }]
    - ports: [{ port: health }]
      from:
        - namespaceSelector:
            matchExpressions:
              - key: kubernetes.io/metadata.name
                operator: In
                values: [monitoring, openshift-monitoring, openshift-user-workload-monitoring]
  egress:
    - ports: [{ port: 443 }, { port: 6443 }]
