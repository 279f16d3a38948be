"""The whole plant at one operating point. Each utility has a module of its name, with `solve(utility) -> Solution`."""
