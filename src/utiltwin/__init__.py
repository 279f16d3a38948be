"""A monitoring and digital-twin daemon for factory utilities."""

__version__ = "0.1.0"
