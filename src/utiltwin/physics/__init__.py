"""Equations: pure functions on SI arrays."""
