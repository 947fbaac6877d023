# Serves the Secret svidgate-serving-cert, which someone else issues, and gives up the rights to do it ourselves.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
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
                  - { name: SVIDGATE_TLS_DIR, value: /etc/svidgate/tls }
                volumeMounts:
                  - { name: tls, mountPath: /etc/svidgate/tls, readOnly: true }
            volumes:
              - name: tls
                secret: { secretName: svidgate-serving-cert }
  - target: { group: rbac.authorization.k8s.io, name: svidgate-certificates }
    patch: |
      $patch: delete
      apiVersion: rbac.authorization.k8s.io/v1
      kind: Role
      metadata: { name: svidgate-certificates }
