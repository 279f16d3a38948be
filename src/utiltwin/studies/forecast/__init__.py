"""Time-to-limit forecasts, from the store or along a replay."""
