"""Wiring, schedule, start and stop."""
