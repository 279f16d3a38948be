"""JSON messages to an MQTT broker."""
