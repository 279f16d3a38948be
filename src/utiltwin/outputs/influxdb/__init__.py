"""InfluxDB and VictoriaMetrics, through line protocol."""
