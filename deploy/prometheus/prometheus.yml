# A whole configuration of Prometheus. To add EpiDiS to one that exists, copy the rule file and the scrape job.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: epidis
    static_configs:
      # The `metrics` address of each server. The rules take them all to share one database.
      - targets: ["127.0.0.1:7401"]
