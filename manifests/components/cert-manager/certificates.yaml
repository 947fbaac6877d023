# A long-lived CA signs the serving certificate. A self-signed one would change caBundle at every renewal,
# up to a minute before the kubelet delivers the new files.
apiVersion: cert-manager.io/v1
kind: Issuer
metadata:
  name: svidgate-bootstrap
  namespace: svidgate-system
spec:
  selfSigned: {}
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: svidgate-ca
  namespace: svidgate-system
spec:
  isCA: true
  commonName: svidgate CA
  duration: 87600h
  secretName: svidgate-ca
  privateKey: { rotationPolicy: Never }
  issuerRef: { name: svidgate-bootstrap }
---
apiVersion: cert-manager.io/v1
kind: Issuer
metadata:
  name: svidgate
  namespace: svidgate-system
spec:
  ca: { secretName: svidgate-ca }
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: svidgate
  namespace: svidgate-system
spec:
  dnsNames: [svidgate.svidgate-system.svc]
  secretName: svidgate-serving-cert
  issuerRef: { name: svidgate }
