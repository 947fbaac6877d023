# Set the three marked values.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../base
# components:
#   - ../../components/warn-only
#   - ../../components/fail-closed
#   - ../../components/beside-kleym
#   - ../../components/cert-manager
#   - ../../components/prometheus
#   - ../../components/grafana
#   - ../../components/network-policy
images:
  - name: svidgate
    newName: registry.example.com/platform/svidgate # 1. where you pushed the image
    newTag: 0.2.0
patches:
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: { name: svidgate, namespace: svidgate-system }
      spec:
        template:
          spec:
            containers:
              - name: svidgate
                env:
                  - name: SVIDGATE_TRUST_DOMAIN
                    value: example.org # 2. SPIRE's trust domain
                  - name: SVIDGATE_CLUSTERSPIFFEID_CLASS_NAME
                    value: spire-server-spire # 3. the Helm chart's class is <namespace>-<release>
