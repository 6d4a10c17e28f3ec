# Grafana fills these in from its environment. See docs/using/grafana.md.
apiVersion: 1
datasources:
  - name: etd
    uid: etd-influxdb
    type: influxdb
    access: proxy
    url: $ETD_INFLUX_URL
    jsonData:
      version: InfluxQL
      dbName: $ETD_INFLUX_DATABASE
      httpMode: GET
      httpHeaderName1: Authorization
    secureJsonData:
      httpHeaderValue1: Token $ETD_INFLUX_READ_TOKEN
