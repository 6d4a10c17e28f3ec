# etd, InfluxDB 2 and Grafana, with their ports on loopback. The secrets come from .env; see docs/getting-started/install.md.
name: etd

services:
  etd:
    build: .
    restart: unless-stopped
    depends_on:
      influxdb: {condition: service_healthy}
    ports: ["127.0.0.1:8421:8421"]
    environment:
      ETD_INFLUX_TOKEN: ${INFLUX_TOKEN:?write .env with packaging/docker/secrets}
      ETD_FETCH_PASSWORD: ${ETD_FETCH_PASSWORD:-}
    volumes:
      - ./packaging/docker/settings:/etc/etd:ro
      - etd:/var/lib/etd
      - ${ETD_DROP:-drop}:/var/lib/etd/drop
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 15s

  influxdb:
    image: influxdb:2.8
    restart: unless-stopped
    ports: ["127.0.0.1:8086:8086"]
    environment:
      INFLUXD_REPORTING_DISABLED: "true"
      DOCKER_INFLUXDB_INIT_MODE: setup
      DOCKER_INFLUXDB_INIT_ORG: etd
      DOCKER_INFLUXDB_INIT_BUCKET: etd
      DOCKER_INFLUXDB_INIT_USERNAME: admin
      DOCKER_INFLUXDB_INIT_PASSWORD: ${INFLUX_ADMIN_PASSWORD:?write .env with packaging/docker/secrets}
      DOCKER_INFLUXDB_INIT_ADMIN_TOKEN: ${INFLUX_TOKEN:?write .env with packaging/docker/secrets}
      INFLUX_READ_PASSWORD: ${INFLUX_READ_PASSWORD:?write .env with packaging/docker/secrets}
    volumes:
      - ./packaging/docker/influxdb-init.sh:/docker-entrypoint-initdb.d/etd.sh:ro
      - influxdb:/var/lib/influxdb2
      - influxdb-config:/etc/influxdb2
    healthcheck:
      test: [CMD, influx, ping, --host, "http://127.0.0.1:8086"]
      interval: 5s
      start_period: 2m

  grafana:
    image: grafana/grafana:13.0.3
    restart: unless-stopped
    depends_on:
      influxdb: {condition: service_healthy}
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?write .env with packaging/docker/secrets}
      GF_SECURITY_SECRET_KEY: ${GRAFANA_SECRET_KEY:?write .env with packaging/docker/secrets}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_NEWS_NEWS_FEED_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /usr/share/etd/grafana/dashboards/overview.json
      ETD_INFLUX_URL: http://influxdb:8086
      ETD_INFLUX_DATABASE: etd
      ETD_INFLUX_READ_TOKEN: grafana:${INFLUX_READ_PASSWORD:?write .env with packaging/docker/secrets}
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/usr/share/etd/grafana/dashboards:ro
      - grafana:/var/lib/grafana

volumes:
  etd:
  drop:
  influxdb:
  influxdb-config:
  grafana:
