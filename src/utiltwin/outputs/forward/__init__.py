"""Store and forward: a durable queue in front of a receiver that may be slow or away."""
