# For k8s/ and compose.yaml alike: in both, billet-pods resolves to every worker.
global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files: [alerts.yml]
alerting:
  alertmanagers:
    - static_configs: [{targets: ["billet-alertmanager:9093"]}]
scrape_configs:
  - job_name: billet
    dns_sd_configs:
      - {names: [billet-pods], type: A, port: 8080}
