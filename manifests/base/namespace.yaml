apiVersion: v1
kind: Namespace
metadata:
  name: svidgate-system
  labels:
    pod-security.kubernetes.io/enforce: restricted
