"""Design sums. Each is the function `size` in a module of its name, and writes its steps on a `Sheet`."""
