"""Readings in, findings out: sensor checks, deviations, cost and alarms. No I/O and no clock."""
