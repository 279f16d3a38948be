"""Time to a limit: how worn each asset is (gauge), its past (trace), and where that leads (trend)."""
