"""The heat that is left in condensate, and ways to recover it."""

from typing import NamedTuple

import numpy as np

from utiltwin.physics import exchangers
from utiltwin.physics.arrays import Array, Number, equation
from utiltwin.physics.properties import steam, water


@equation
def flash_fraction(enthalpy: Number, pressure: Number) -> Number:
    """The share of condensate that boils off when let down to a pressure: (h - hf) / hfg, and not below zero.

    >>> print(f"{flash_fraction(water.enthalpy(424.15), 101_325):.3f}")
    0.096
    """
    return np.maximum(enthalpy - steam.liquid_enthalpy(pressure), 0) / steam.latent_heat(pressure)


@equation
def returned_heat(flow: Number, temperature: Number, makeup_temperature: Number) -> Number:
    """Q = m (h(T) - h(T_makeup)): what condensate brings, over the make-up water that it displaces.

    >>> print(f"{returned_heat(1200 / 3600, 363.15, 288.15) / 1e3:.1f}")
    104.7
    """
    return flow * (water.enthalpy(temperature) - water.enthalpy(makeup_temperature))


@equation
def return_shortfall(steam_flow: Number, expected_share: Number, measured_share: Number) -> Number:
    """The condensate that fails to come back, and so the extra make-up: m (r_expected - r_measured).

    >>> round(return_shortfall(3000, 0.6, 0.2))
    1200
    """
    return steam_flow * (expected_share - measured_share)


class Preheater(NamedTuple):
    duty: Array
    hot_outlet_temperature: Array
    mean_difference: Array
    area: Array


def size_preheater(
    hot_flow: Number,
    hot_inlet: Number,
    cold_flow: Number,
    cold_inlet: Number,
    cold_outlet: Number,
    coefficient: Number,
    specific_heat: Number,
) -> Preheater:
    """A counterflow exchanger that brings the cold water to its outlet temperature. NaN area if none can.

    >>> print(f"{size_preheater(0.5729, 424.15, 0.8333, 288.15, 363.15, 800, 4180).area:.2f} m2")
    7.84 m2
    """
    duty = exchangers.sensible_heat(cold_flow, specific_heat, cold_outlet - cold_inlet)
    hot_outlet = hot_inlet - exchangers.temperature_rise(duty, hot_flow, specific_heat)
    difference = exchangers.lmtd(hot_inlet - cold_outlet, hot_outlet - cold_inlet)
    return Preheater(duty, hot_outlet, difference, exchangers.area_for_heat(duty, coefficient, difference))
