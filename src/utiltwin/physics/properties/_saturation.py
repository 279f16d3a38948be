"""Water's saturation line from -10 to 350 degC, tabulated once so that each property costs one look-up.

Pressure, densities and enthalpies are the IAPWS auxiliary equations (Wagner and Pruss, 1993).
"""

import numpy as np

from utiltwin.physics.arrays import Array, Number, as_array, interpolate, polynomial

_CRITICAL_TEMPERATURE, _CRITICAL_PRESSURE, _CRITICAL_DENSITY = 647.096, 22.064e6, 322.0

# Terms of a series, as (coefficient, power).
_PRESSURE = (
    *((-7.85951783, 1), (1.84408259, 1.5), (-11.7866497, 3)),
    *((22.6807411, 3.5), (-15.9618719, 4), (1.80122502, 7.5)),
)
_LIQUID = (
    *((1.99274064, 1 / 3), (1.09965342, 2 / 3), (-0.510839303, 5 / 3)),
    *((-1.75493479, 16 / 3), (-45.5170352, 43 / 3), (-6.74694450e5, 110 / 3)),
)
_VAPOUR = (
    *((-2.03150240, 2 / 6), (-2.68302940, 4 / 6), (-5.38626492, 8 / 6)),
    *((-17.2991605, 18 / 6), (-44.7586581, 37 / 6), (-63.9201063, 71 / 6)),
)
_ALPHA = (
    *((-1135.905627715, 0), (-5.65134998e-8, -19), (2690.66631, 1)),
    *((127.287297, 4.5), (-135.003439, 5), (0.981825814, 54.5)),
)

TEMPERATURE = as_array(np.linspace(263.15, 623.15, 1441))
_theta = TEMPERATURE / _CRITICAL_TEMPERATURE
_tau = 1 - _theta


def _series(x: Array, terms: tuple[tuple[float, float], ...]) -> Array:
    return as_array(sum(coefficient * x**power for coefficient, power in terms))


def _fit(*coefficients: float) -> Array:
    """Our fits to the IAPWS formulations, made from -10 to 300 degC and unknown above."""
    return np.where(TEMPERATURE < 573.2, np.exp(polynomial(373.15 / TEMPERATURE - 1, *coefficients)), np.nan)


_log_reduced = _series(_tau, _PRESSURE) / _theta
LOG_PRESSURE: Array = _log_reduced + np.log(_CRITICAL_PRESSURE)
LIQUID_DENSITY = _CRITICAL_DENSITY * (1 + _series(_tau, _LIQUID))
VAPOUR_DENSITY: Array = _CRITICAL_DENSITY * np.exp(_series(_tau, _VAPOUR))

# Clapeyron: h = alpha + (T dp/dT) / rho in either phase.
_slope = -np.exp(LOG_PRESSURE) * (_log_reduced + _series(_tau, tuple((c * n, n - 1) for c, n in _PRESSURE)))
LIQUID_ENTHALPY: Array = 1e3 * _series(_theta, _ALPHA) + _slope / LIQUID_DENSITY
VAPOUR_ENTHALPY: Array = 1e3 * _series(_theta, _ALPHA) + _slope / VAPOUR_DENSITY
LATENT_HEAT = VAPOUR_ENTHALPY - LIQUID_ENTHALPY

# cp = dh/dT - (dh/dp)_T dp/dT along the line, where (dh/dp)_T = v - T dv/dT. It drifts near the critical point.
_volume = 1 / LIQUID_DENSITY
_squeeze = (_volume - TEMPERATURE * np.gradient(_volume, TEMPERATURE)) * _slope / TEMPERATURE
LIQUID_SPECIFIC_HEAT: Array = np.gradient(LIQUID_ENTHALPY, TEMPERATURE, edge_order=2) - _squeeze

LIQUID_VISCOSITY = _fit(-8.1749405, 3.9154556, 2.1735906, 0.83899442, 2.4750515, 6.4050334, -15.564399, 40.048029)
LIQUID_CONDUCTIVITY = _fit(-0.38993767, -0.20199116, -1.1372456, 0.9783455, -1.6875012, 7.4871193, -15.818348)
VAPOUR_VISCOSITY = _fit(-11.310726, -1.0681047, 0.40745133, 0.58184499, 2.1719328, -7.0736489)


def at_temperature(column: Array, temperature: Number) -> Array:
    return interpolate(temperature, TEMPERATURE, column)


@np.errstate(all="ignore")
def at_pressure(column: Array, pressure: Number) -> Array:
    return interpolate(np.log(as_array(pressure)), LOG_PRESSURE, column)
