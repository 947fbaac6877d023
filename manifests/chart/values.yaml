# A value with the name of a flag of `svidgate serve` sets that flag: see docs/reference.md.

image:
  # Required: where you pushed the image.
  repository: ''
  # The chart's appVersion, if empty.
  tag: ''
  # Wins over the tag.
  digest: ''
  pullPolicy: ''
imagePullSecrets: []

# SPIRE's trust domain. Required, except on OpenShift.
trustDomain: ''
# The class that SPIRE's controller watches. With SPIRE's Helm chart it is <namespace>-<release>.
clusterspiffeidClassName: ''
# Give that class to a hand-made ClusterSPIFFEID that has none.
defaultClassName: false
# The text of the controller's ControllerManagerConfig, or of its ConfigMap. Pass it with --set-file.
controllerConfig: ''

# With warn, no write is refused, not even while svidgate is down. For a first rollout.
enforcement: deny
# deny or warn.
overlap: deny
# revoke-all or keep-incumbent.
onCollision: revoke-all
spiffeIdPrefix: '/ns/{{ .Namespace }}/'
# Refuse pools and objectives too while svidgate cannot judge them.
failClosed: false
# With false, only the webhook runs, and svidgate may write no binding or ClusterSPIFFEID.
reconcile: true
# As reconcile: false, and the CRD stays kleym's.
besideKleym: false
# The service CA, restricted-v2, and the class and trust domain of the Zero Trust Workload Identity Manager.
openshift: false

# Every address, if empty.
host: ''
# The control plane of a private GKE cluster reaches only 443 and 10250. Use 10250 there.
port: 9443
healthPort: 8081
service:
  port: 443
# Pods there may call for the API server, as konnectivity's agents do.
trustedNamespaces: [kube-system]
# Keep it well under terminationGracePeriodSeconds.
shutdownDelay: 5s
logLevel: info

tls:
  # svidgate, cert-manager, openshift or external. If empty, svidgate, or openshift on OpenShift.
  issuer: ''
  # Where an issuer other than svidgate puts tls.crt and tls.key.
  secretName: svidgate-serving-cert
  # A volume source to use instead of that Secret, such as { emptyDir: {} }. The volume is named tls.
  volume: {}
  # A file beside them, such as ca.crt, that svidgate keeps caBundle in step with.
  injectCaFile: ''
# Demand a client certificate from the CA in this ConfigMap.
clientCa:
  configMap: ''
  key: ca.crt
# And that it has this common name or SPIFFE ID.
clientId: ''

replicas: 2
# docs/performance.md says how many bindings this suits. A CPU limit would throttle the write path.
resources:
  requests: { cpu: 100m, memory: 256Mi }
  limits: { memory: 512Mi }
nodeSelector: {}
tolerations: []
affinity: {}
topologySpreadConstraints:
  - topologyKey: kubernetes.io/hostname
    maxSkew: 1
    whenUnsatisfiable: ScheduleAnyway
    matchLabelKeys: [pod-template-hash]
    labelSelector:
      matchLabels:
        app.kubernetes.io/name: svidgate
priorityClassName: ''
terminationGracePeriodSeconds: 30
podLabels: {}
podAnnotations: {}
extraEnv: []
# For a sidecar such as spiffe-helper.
extraContainers: []
extraVolumes: []

# A ServiceMonitor and alert rules.
prometheus:
  enabled: false
  # What your Prometheus selects them by.
  labels: {}
  # Where your on-call engineers can read docs/runbook.md.
  runbookUrl: https://example.com/svidgate/docs/runbook.md
# A dashboard, in a ConfigMap with the label that Grafana's sidecar looks for.
grafana:
  enabled: false
networkPolicy:
  enabled: false
  # Who may read metrics.
  monitoringNamespaces: [monitoring, openshift-monitoring, openshift-user-workload-monitoring]
  # The only ports that svidgate may call.
  apiServerPorts: [443, 6443]
