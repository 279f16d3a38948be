"""MQTT: plain values, and paths into JSON."""
