"""Sensor checks. They come before any model, so that a bad reading is never priced as waste."""

from utiltwin.twin.sensors.checks import SensorChecks

__all__ = ["SensorChecks"]
