apiVersion: 1
providers:
  - name: utiltwin
    folder: utiltwin
    type: file
    options: {path: /etc/grafana/dashboards}
