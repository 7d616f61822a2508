# Prometheus alert rules for Greenlock. monitoring.md describes the metrics.
groups:
  - name: greenlock
    rules:
      - alert: GreenlockNoValidCertificate
        expr: greenlock_certificate_expiry_seconds{origin!="on-demand"} <= 0
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.subject }} has no valid certificate."

      # Relative, so that it suits certificates of 6 days and of 90.
      - alert: GreenlockCertificateExpiring
        expr: (greenlock_certificate_expiry_seconds > 0) < greenlock_certificate_lifetime_seconds / 6
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: "The certificate of {{ $labels.subject }} is in the last sixth of its lifetime."

      - alert: GreenlockRenewalOverdue
        expr: greenlock_renewals_overdue{origin!="on-demand"} > 0
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: "The renewal of {{ $labels.subject }} is overdue."

      - alert: GreenlockTenantCertificateExpiring
        expr: greenlock_certificate_expiry_seconds{origin="on-demand"} < 2 * 86400
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: "An on-demand certificate has less than two days left."

      - alert: GreenlockRateLimited
        expr: increase(greenlock_orders_seconds_count{outcome="rate-limited"}[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: "The CA refused an order because of a rate limit."

      - alert: GreenlockStoreFailing
        expr: increase(greenlock_store_errors_total[15m]) > 0
        for: 20m
        labels:
          severity: warning
        annotations:
          summary: "The certificate store keeps failing."

      # Three quarters of the default greenlock.on-demand.max-waiting.
      - alert: GreenlockHandshakesPilingUp
        expr: greenlock_handshakes_parked > 1500
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Many handshakes are waiting for a first certificate."

      - alert: GreenlockMetricsMissing
        expr: absent(greenlock_certificate_expiry_seconds)
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "No instance reports on its certificates."
