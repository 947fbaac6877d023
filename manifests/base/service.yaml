apiVersion: v1
kind: Service
metadata:
  name: svidgate
  namespace: svidgate-system
spec:
  selector:
    app.kubernetes.io/name: svidgate
  ports:
    - { name: webhook, port: 443, targetPort: webhook }
    - { name: metrics, port: 8081, targetPort: health }
