apiVersion: apps/v1
kind: Deployment
metadata:
  name: svidgate
  namespace: svidgate-system
spec:
  replicas: 2
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels:
      app.kubernetes.io/name: svidgate
  template:
    metadata:
      labels:
        app.kubernetes.io/name: svidgate
    spec:
      serviceAccountName: svidgate
      # The Service would otherwise set SVIDGATE_PORT.
      enableServiceLinks: false
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          matchLabelKeys: [pod-template-hash]
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: svidgate
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: svidgate
          # No image is published. Build the Dockerfile, and name yours in an overlay.
          image: svidgate:0.2.0
          args: [serve]
          env:
            - name: SVIDGATE_NAMESPACE
              valueFrom:
                fieldRef: { fieldPath: metadata.namespace }
            - name: SVIDGATE_TRUST_DOMAIN
              value: example.org
          ports:
            - { name: webhook, containerPort: 9443 }
            - { name: health, containerPort: 8081 }
          startupProbe:
            httpGet: { path: /livez, port: health }
            periodSeconds: 1
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /livez, port: health }
            timeoutSeconds: 5
          readinessProbe:
            httpGet: { path: /readyz, port: health }
            periodSeconds: 2
            timeoutSeconds: 2
          # Sized for 10,000 bindings: see docs/performance.md. A CPU limit would throttle the write path.
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: svidgate
  namespace: svidgate-system
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: svidgate
