"""Water treatment."""
