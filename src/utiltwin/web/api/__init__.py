"""The routes, one module per subject. One that blocks or may be long is a plain `def`, and so runs on a thread."""
