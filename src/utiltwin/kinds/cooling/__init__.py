"""Refrigeration and chilled water."""
