apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: svidgate
  namespace: svidgate-system
spec:
  groups:
    - name: svidgate
      rules:
        - alert: SvidgateDown
          expr: absent(up{job="svidgate"} == 1)
          for: 2m
          labels: { severity: critical }
          annotations:
            summary: No svidgate replica is up, so no binding can be created or edited.
            runbook_url: https://example.com/svidgate/docs/runbook.md#svidgatedown
        - alert: SvidgateCannotJudge
          expr: sum(rate(svidgate_admission_verdicts_total{code="Unavailable"}[5m])) > 0
          for: 10m
          labels: { severity: warning }
          annotations:
            summary: svidgate keeps telling writers to retry.
            runbook_url: https://example.com/svidgate/docs/runbook.md#svidgatecannotjudge
        - alert: SvidgateCacheStale
          expr: max(svidgate_cache_age_seconds) > 60
          for: 2m
          labels: { severity: warning }
          annotations:
            summary: A svidgate replica is not connected to the API server.
            runbook_url: https://example.com/svidgate/docs/runbook.md#svidgatecachestale
        - alert: SvidgateNoLeader
          expr: sum(svidgate_leader) == 0
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: No replica reconciles, so new bindings get no identity.
            runbook_url: https://example.com/svidgate/docs/runbook.md#svidgatenoleader
        - alert: SvidgateReconcileErrors
          expr: sum(rate(svidgate_reconcile_errors_total[5m])) > 0
          for: 15m
          labels: { severity: warning }
          annotations:
            summary: svidgate keeps failing to write a status or a ClusterSPIFFEID.
            runbook_url: https://example.com/svidgate/docs/runbook.md#svidgatereconcileerrors
        - alert: SvidgateStoredCollision
          expr: max(svidgate_bindings{reason=~"IdentityCollision|VariantReuse"}) > 0
          for: 1m
          labels: { severity: critical }
          annotations:
            summary: Colliding bindings are stored, and have no identity.
            runbook_url: https://example.com/svidgate/docs/runbook.md#svidgatestoredcollision
        - alert: SvidgateCertificateExpiring
          # Short-lived SVIDs are always this close to expiry, so the certificate must also have stopped changing.
          expr: >-
            svidgate_certificate_expiry_timestamp_seconds - time() < 7 * 86400
            and changes(svidgate_certificate_expiry_timestamp_seconds[1h]) == 0
          for: 1h
          labels: { severity: warning }
          annotations:
            summary: The serving certificate expires within a week and is not being renewed.
            runbook_url: https://example.com/svidgate/docs/runbook.md#svidgatecertificateexpiring
        - alert: SvidgateUnreadableAPIVersion
          expr: max(svidgate_bindings{reason="UnreadableAPIVersion"}) > 0
          for: 5m
          labels: { severity: warning }
          annotations:
            summary: A CRD serves no version that svidgate can read, so identities no longer follow their bindings.
            runbook_url: https://example.com/svidgate/docs/runbook.md#svidgateunreadableapiversion
        - alert: SvidgateUntrustedReviews
          expr: sum(increase(svidgate_untrusted_reviews_total[15m])) > 0
          labels: { severity: warning }
          annotations:
            summary: A pod calls svidgate directly, or svidgate takes the API server for a pod.
            runbook_url: https://example.com/svidgate/docs/runbook.md#svidgateuntrustedreviews
