"""How each utility really behaves. Each has a module or package of its name, with a class `Simulated`."""
