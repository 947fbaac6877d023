# The dashboard, in a ConfigMap with the label that Grafana's sidecar looks for.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
configMapGenerator:
  - name: svidgate-dashboard
    namespace: svidgate-system
    files: [svidgate.json]
    options:
      disableNameSuffixHash: true
      labels: { grafana_dashboard: '1' }
