apiVersion: 1
providers:
  - name: paretoshop
    type: file
    options:
      path: /etc/grafana/dashboards
