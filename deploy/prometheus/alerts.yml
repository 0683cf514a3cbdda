# Gauges that come from the database are the same on every server, so they take max. All others add up.
groups:
  - name: epidis
    rules:
      - alert: EpidisServerDown
        expr: up{job="epidis"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      - alert: EpidisDatabaseDown
        expr: epidis_database_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot reach PostgreSQL."

      - alert: EpidisNoWorkers
        expr: max(epidis_queue_startable) > 0 and max(epidis_workers_busy) + sum(epidis_workers_idle) == 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Jobs are waiting, and there is no worker.

      - alert: EpidisLongWait
        expr: max(epidis_queue_longest_wait_seconds) > 2 * 86400
        labels: {severity: warning}
        annotations:
          summary: A job has been queued for more than two days.

      - alert: EpidisLostLeases
        expr: sum(increase(epidis_lost_leases_total[30m])) > 2.5
        labels: {severity: warning}
        annotations:
          summary: Workers keep dying or falling silent.

      - alert: EpidisJobsFailing
        expr: >-
          sum(increase(epidis_attempts_total{outcome="failed"}[1h]))
          > 5 + sum(increase(epidis_attempts_total{outcome="succeeded"}[1h]))
        labels: {severity: warning}
        annotations:
          summary: More jobs fail than succeed.

      - alert: EpidisInternalErrors
        expr: increase(epidis_internal_errors_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Calls fail inside {{ $labels.instance }}. Its log says why."

      - alert: EpidisSlowCalls
        # Only calls that never wait for anything but the database.
        expr: >-
          histogram_quantile(0.9, sum by (le) (rate(
            epidis_call_duration_seconds_bucket{method=~"SubmitJob|GetJob|ListJobs|RenewLease"}[5m]))) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: One simple call in ten takes more than a second.

      - alert: EpidisStreamsNearLimit
        expr: epidis_open_streams > 0.9 * epidis_open_streams_limit
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} will soon refuse watches and downloads."

      - alert: EpidisCertificateExpires
        expr: epidis_certificate_expiry_timestamp_seconds - time() < 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The certificate of {{ $labels.instance }} ends within two weeks."
