"""What a process asks of its cooling water. Heat is in J, loads in W, and batch loads are means: peaks are higher."""

from collections.abc import Iterable

from utiltwin.physics.arrays import Array, Number, as_array, equation


@equation
def mixture_mass(volume: Number, components: Iterable[tuple[Number, Number]]) -> Number:
    """m = V / sum(w/rho), from each component's mass fraction and density.

    >>> round(mixture_mass(1, [(0.5, 1000), (0.5, 800)]))
    889
    """
    return volume / sum(fraction / density for fraction, density in components)


@equation
def heat_of_reaction(reactants: Iterable[tuple[Number, Number]], products: Iterable[tuple[Number, Number]]) -> Number:
    """The J/mol that a balanced reaction gives off, from each substance's coefficient and enthalpy of formation.

    >>> round(heat_of_reaction([(1, -277.8e3)], [(1, -486.5e3), (1, -286.0e3)]) / 1e3)
    495
    """
    return sum(count * formed for count, formed in reactants) - sum(count * formed for count, formed in products)


@equation
def reacting_mass(mass: Number, molar_mass: Number, other_molar_mass: Number, moles_per_mole: Number = 1.0) -> Number:
    """The kg of another reactant that this mass uses up.

    >>> print(f"{reacting_mass(1, 39.997, 70.906, 0.5):.4f}")
    0.8864
    """
    return mass / molar_mass * moles_per_mole * other_molar_mass


@equation
def reaction_heat(consumed: Number, heat_of_reaction: Number) -> Number:
    """Q = n (-dH), for the reactant that is consumed, in moles or in kg.

    >>> print(reaction_heat(1000, 1.5e6))
    1500000000.0
    """
    return consumed * heat_of_reaction


@equation
def cooling_heat(
    mass: Number,
    specific_heat: Number,
    start: Number,
    end: Number,
    latent_heat: Number = 0.0,
    linear: Number = 0.0,
    inverse_square: Number = 0.0,
) -> Number:
    """Q = m (integral of cp dT + latent heat), with cp = specific_heat + linear T + inverse_square / T^2.

    >>> print(cooling_heat(10, 4000, 320, 300))
    800000.0
    """
    mean = specific_heat + linear * (start + end) / 2 + inverse_square / (start * end)
    return mass * (mean * (start - end) + latent_heat)


@equation
def mean_load(heat: Number, duration: Number, allowance: Number = 0.0) -> Number:
    """The heat of one batch or cycle spread over its time, with a share added for what is not counted.

    >>> print(mean_load(3.6e6, 3600))
    1000.0
    """
    return heat / duration * (1 + allowance)


def design_load(loads: Iterable[Number], margin: Number = 0.1) -> Array:
    """(1 + margin) times the sum of the consumers.

    >>> round(design_load([100, 200]))
    330
    """
    return (1 + margin) * as_array(sum(loads))[()]
