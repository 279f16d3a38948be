"""The command line: one thin module per command, loaded only when it is the one asked for."""

from utiltwin.cli.app import main

__all__ = ["main"]
