"""Where readings come from: Modbus, OPC UA, MQTT and recorded logs. Nothing here writes to a device."""
