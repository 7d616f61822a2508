rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - series: 'greenlock_certificate_expiry_seconds{origin="configured",subject="good.test"}'
        values: '5000000+0x90'
      - series: 'greenlock_certificate_lifetime_seconds{origin="configured",subject="good.test"}'
        values: '7776000+0x90'
      - series: 'greenlock_renewals_overdue{origin="configured",subject="good.test"}'
        values: '0+0x90'
      - series: 'greenlock_certificate_expiry_seconds{origin="configured",subject="short.test"}'
        values: '300000+0x90'
      - series: 'greenlock_certificate_lifetime_seconds{origin="configured",subject="short.test"}'
        values: '576000+0x90'
      - series: 'greenlock_renewals_overdue{origin="configured",subject="short.test"}'
        values: '0+0x90'
      - series: 'greenlock_certificate_expiry_seconds{origin="configured",subject="late.test"}'
        values: '1200000+0x90'
      - series: 'greenlock_certificate_lifetime_seconds{origin="configured",subject="late.test"}'
        values: '7776000+0x90'
      - series: 'greenlock_renewals_overdue{origin="configured",subject="late.test"}'
        values: '1+0x90'
      - series: 'greenlock_certificate_expiry_seconds{origin="configured",subject="none.test"}'
        values: '0+0x90'
      - series: 'greenlock_certificate_lifetime_seconds{origin="configured",subject="none.test"}'
        values: '0+0x90'
      - series: 'greenlock_renewals_overdue{origin="configured",subject="none.test"}'
        values: '0+0x90'
      - series: 'greenlock_certificate_expiry_seconds{origin="on-demand",subject="*"}'
        values: '-5+0x90'
      - series: 'greenlock_renewals_overdue{origin="on-demand",subject="*"}'
        values: '3+0x90'
      - series: 'greenlock_orders_seconds_count{outcome="rate-limited"}'
        values: '0+0x10 1+0x80'
      - series: 'greenlock_orders_seconds_count{outcome="issued"}'
        values: '0+1x90'
      - series: 'greenlock_store_errors_total'
        values: '0 1+0x40 2+1x50'
      - series: 'greenlock_handshakes_parked'
        values: '10+0x30 1900+0x60'
    alert_rule_test:
      - eval_time: 5m
        alertname: GreenlockNoValidCertificate
        exp_alerts: []
      - eval_time: 15m
        alertname: GreenlockNoValidCertificate
        exp_alerts:
          - exp_labels: {severity: critical, origin: configured, subject: none.test}
            exp_annotations: {summary: "none.test has no valid certificate."}
      - eval_time: 15m
        alertname: GreenlockCertificateExpiring
        exp_alerts:
          - exp_labels: {severity: critical, origin: configured, subject: late.test}
            exp_annotations: {summary: "The certificate of late.test is in the last sixth of its lifetime."}
      - eval_time: 30m
        alertname: GreenlockRenewalOverdue
        exp_alerts: []
      - eval_time: 65m
        alertname: GreenlockRenewalOverdue
        exp_alerts:
          - exp_labels: {severity: warning, origin: configured, subject: late.test}
            exp_annotations: {summary: "The renewal of late.test is overdue."}
      - eval_time: 65m
        alertname: GreenlockTenantCertificateExpiring
        exp_alerts:
          - exp_labels: {severity: warning, origin: on-demand, subject: "*"}
            exp_annotations: {summary: "An on-demand certificate has less than two days left."}
      - eval_time: 5m
        alertname: GreenlockRateLimited
        exp_alerts: []
      - eval_time: 15m
        alertname: GreenlockRateLimited
        exp_alerts:
          - exp_labels: {severity: warning, outcome: rate-limited}
            exp_annotations: {summary: "The CA refused an order because of a rate limit."}
      - eval_time: 25m
        alertname: GreenlockStoreFailing
        exp_alerts: []
      - eval_time: 80m
        alertname: GreenlockStoreFailing
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "The certificate store keeps failing."}
      - eval_time: 20m
        alertname: GreenlockHandshakesPilingUp
        exp_alerts: []
      - eval_time: 40m
        alertname: GreenlockHandshakesPilingUp
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Many handshakes are waiting for a first certificate."}
      - eval_time: 80m
        alertname: GreenlockMetricsMissing
        exp_alerts: []
      - eval_time: 120m
        alertname: GreenlockMetricsMissing
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "No instance reports on its certificates."}
