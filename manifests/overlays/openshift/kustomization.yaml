# For OpenShift's Zero Trust Workload Identity Manager. The base sets no user, group or SELinux context,
# so restricted-v2 can assign them. Set your image as overlays/example does.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../../base
components:
  - ../../components/external-tls
patches:
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata: { name: svidgate, namespace: svidgate-system }
      spec:
        template:
          metadata:
            annotations:
              openshift.io/required-scc: restricted-v2
          spec:
            containers:
              - name: svidgate
                env:
                  # Read from the operator's "cluster" object instead.
                  - { name: SVIDGATE_TRUST_DOMAIN, $patch: delete }
                  - name: SVIDGATE_CLUSTERSPIFFEID_CLASS_NAME
                    value: zero-trust-workload-identity-manager-spire
  - patch: |
      apiVersion: v1
      kind: Service
      metadata:
        name: svidgate
        namespace: svidgate-system
        annotations:
          service.beta.openshift.io/serving-cert-secret-name: svidgate-serving-cert
  - target: { group: admissionregistration.k8s.io, name: svidgate }
    patch: |
      apiVersion: admissionregistration.k8s.io/v1
      kind: ValidatingWebhookConfiguration
      metadata:
        name: svidgate
        annotations:
          service.beta.openshift.io/inject-cabundle: "true"
