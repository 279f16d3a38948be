apiVersion: 1
datasources:
  - name: InfluxDB
    type: influxdb
    access: proxy
    url: http://influxdb:8086
    user: utiltwin
    jsonData: {dbName: utiltwin, httpMode: GET, timeInterval: 10s}
    secureJsonData: {password: $INFLUX_PASSWORD}
  - name: VictoriaMetrics
    type: prometheus
    access: proxy
    url: http://victoriametrics:8428
    jsonData: {timeInterval: 10s}
