"""Water treatment: membranes, filters and tanks, and first estimates for the design of a pump."""
