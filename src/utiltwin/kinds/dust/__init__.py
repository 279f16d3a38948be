"""Dust extraction."""
