"""Where results go: databases, brokers, SCADA and people."""
