# For VictoriaMetrics or Prometheus. Without `viewing: open` it needs a token: see docs/security.md.
scrape_configs:
  - job_name: utiltwin
    scrape_interval: 10s
    static_configs:
      - targets: ["utiltwin:8470"]
