"""Physical constants, in SI."""

GRAVITY = 9.80665  # m/s2
ATMOSPHERE = 101_325.0  # Pa, at sea level
ZERO_CELSIUS = 273.15  # K
MOLAR_GAS_CONSTANT = 8.314462618  # J/(mol K)
STEFAN_BOLTZMANN = 5.670374419e-8  # W/(m2 K4)
