"""The embedded history and the alarm journal."""
