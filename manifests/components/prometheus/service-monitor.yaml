apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: svidgate
  namespace: svidgate-system
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: svidgate
  endpoints:
    - port: metrics
