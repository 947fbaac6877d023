apiVersion: v2
name: svidgate
description: A Kubernetes admission webhook that refuses colliding SPIFFE identities before they are stored
type: application
version: 0.2.0
appVersion: 0.2.0
kubeVersion: '>=1.30.0-0'
keywords: [spiffe, spire, admission-webhook, inference]
