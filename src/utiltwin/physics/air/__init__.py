"""Compressed air: compression and its control, and what happens to the air on its way to the users."""
