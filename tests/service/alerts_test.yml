# For promtool: an hour in which all is well sets off no alert, and an hour in which nothing is sets off each.
rule_files:
  - ../../deploy/prometheus/alerts.yml

tests:
  - name: well
    interval: 1m
    input_series:
      - {series: 'up{job="epidis"}', values: 1x30 0 1x30}
      - {series: epidis_database_up, values: 1x30 0 1x30}
      - {series: epidis_queue_startable, values: 50x60}
      - {series: epidis_workers_busy, values: 4x60}
      - {series: epidis_workers_idle, values: 0x60}
      - {series: epidis_queue_longest_wait_seconds, values: 0+60x60}
      - {series: epidis_lost_leases_total, values: 0x20 2x40}
      - {series: 'epidis_attempts_total{outcome="failed"}', values: 0+1x60}
      - {series: 'epidis_attempts_total{outcome="succeeded"}', values: 0+9x60}
      - {series: epidis_internal_errors_total, values: 0x60}
      - {series: 'epidis_call_duration_seconds_bucket{method="GetJob",le="1"}', values: 0+99x60}
      - {series: 'epidis_call_duration_seconds_bucket{method="GetJob",le="10"}', values: 0+100x60}
      - {series: 'epidis_call_duration_seconds_bucket{method="GetJob",le="+Inf"}', values: 0+100x60}
      - {series: 'epidis_call_duration_seconds_bucket{method="ClaimJob",le="1"}', values: 0x60}
      - {series: 'epidis_call_duration_seconds_bucket{method="ClaimJob",le="10"}', values: 0+100x60}
      - {series: 'epidis_call_duration_seconds_bucket{method="ClaimJob",le="+Inf"}', values: 0+100x60}
      - {series: epidis_open_streams, values: 500x60}
      - {series: epidis_open_streams_limit, values: 4000x60}
      - {series: epidis_certificate_expiry_timestamp_seconds, values: 7776000x60}
    promql_expr_test:
      - {expr: 'count_over_time(ALERTS{alertstate="firing"}[1h])', eval_time: 1h, exp_samples: []}

  - name: unwell
    interval: 1m
    input_series:
      - {series: 'up{job="epidis"}', values: 0x60}
      - {series: epidis_database_up, values: 0x60}
      - {series: epidis_queue_startable, values: 50x60}
      - {series: epidis_workers_busy, values: 0x60}
      - {series: epidis_workers_idle, values: 0x60}
      - {series: epidis_queue_longest_wait_seconds, values: 172000+60x60}
      - {series: epidis_lost_leases_total, values: 0x50 3x10}
      - {series: 'epidis_attempts_total{outcome="failed"}', values: 0+1x60}
      - {series: 'epidis_attempts_total{outcome="succeeded"}', values: 0x60}
      - {series: epidis_internal_errors_total, values: 0x55 1x5}
      - {series: 'epidis_call_duration_seconds_bucket{method="GetJob",le="1"}', values: 0+50x60}
      - {series: 'epidis_call_duration_seconds_bucket{method="GetJob",le="10"}', values: 0+100x60}
      - {series: 'epidis_call_duration_seconds_bucket{method="GetJob",le="+Inf"}', values: 0+100x60}
      - {series: epidis_open_streams, values: 3900x60}
      - {series: epidis_open_streams_limit, values: 4000x60}
      - {series: epidis_certificate_expiry_timestamp_seconds, values: 604800x60}
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 1h
        exp_samples:
          - {labels: '{alertname="EpidisServerDown"}', value: 1}
          - {labels: '{alertname="EpidisDatabaseDown"}', value: 1}
          - {labels: '{alertname="EpidisNoWorkers"}', value: 1}
          - {labels: '{alertname="EpidisLongWait"}', value: 1}
          - {labels: '{alertname="EpidisLostLeases"}', value: 1}
          - {labels: '{alertname="EpidisJobsFailing"}', value: 1}
          - {labels: '{alertname="EpidisInternalErrors"}', value: 1}
          - {labels: '{alertname="EpidisSlowCalls"}', value: 1}
          - {labels: '{alertname="EpidisStreamsNearLimit"}', value: 1}
          - {labels: '{alertname="EpidisCertificateExpires"}', value: 1}
