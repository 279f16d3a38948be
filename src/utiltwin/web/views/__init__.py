"""What the routes show, worked out from a tick or the store. Nothing here knows of HTTP."""
