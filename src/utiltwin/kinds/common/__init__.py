"""Equipment that several utilities have."""
