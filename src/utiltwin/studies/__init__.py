"""Offline work on the twin: replay, calibrate, solve, size and reports."""
