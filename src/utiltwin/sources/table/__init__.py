"""Recorded logs: CSV files and spreadsheets. `log.open_log` reads one."""
