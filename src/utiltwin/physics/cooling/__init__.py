"""Refrigeration: loads, the vapour-compression cycle, its exchangers, the whole chiller and the tank."""
