"""A read-only OPC UA server, so that a SCADA system can show expected values and alarms."""
