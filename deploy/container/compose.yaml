# One site with its broker, databases and Grafana. Ports are open to this machine only. See docs/running.md.
name: utiltwin

services:
  utiltwin:
    build: {context: ../.., dockerfile: deploy/container/Containerfile}
    image: utiltwin
    restart: unless-stopped
    stop_grace_period: 45s
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    environment:
      INFLUX_PASSWORD: ${INFLUX_PASSWORD:?write it in .env}
    ports: ["127.0.0.1:8470:8470"]
    volumes:
      - ./site:/etc/utiltwin:ro   # the folder, so that a file which an editor replaces is still seen
      - store:/var/lib/utiltwin

  mosquitto:
    image: eclipse-mosquitto:2.0
    restart: unless-stopped
    ports: ["127.0.0.1:1883:1883"]
    volumes:
      - ./mosquitto.conf:/mosquitto/config/mosquitto.conf:ro
      - mosquitto:/mosquitto/data

  influxdb:
    image: influxdb:1.8
    restart: unless-stopped
    environment:
      INFLUXDB_REPORTING_DISABLED: "true"
      INFLUXDB_HTTP_AUTH_ENABLED: "true"
      INFLUXDB_HTTP_LOG_ENABLED: "false"
      INFLUXDB_DB: utiltwin
      INFLUXDB_ADMIN_USER: admin
      INFLUXDB_ADMIN_PASSWORD: ${ADMIN_PASSWORD:?write it in .env}
      INFLUXDB_USER: utiltwin
      INFLUXDB_USER_PASSWORD: ${INFLUX_PASSWORD:?write it in .env}
    volumes: ["influxdb:/var/lib/influxdb"]

  victoriametrics:
    image: victoriametrics/victoria-metrics:v1.79.5
    restart: unless-stopped
    command: [-storageDataPath=/storage, -retentionPeriod=2y, -promscrape.config=/etc/scrape.yaml]
    volumes:
      - ./scrape.yaml:/etc/scrape.yaml:ro
      - victoriametrics:/storage

  grafana:
    image: grafana/grafana:11.6.0
    restart: unless-stopped
    environment:
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_SECURITY_ADMIN_PASSWORD: ${ADMIN_PASSWORD:?write it in .env}
      INFLUX_PASSWORD: ${INFLUX_PASSWORD:?write it in .env}
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana

volumes:
  store:
  mosquitto:
  influxdb:
  victoriametrics:
  grafana:
