"""How a kind says what wears, so that its time to a limit can be forecast."""

from dataclasses import KW_ONLY, dataclass

from utiltwin.kinds.fields import Checked, Computed, Input, Parameter


@dataclass(frozen=True, slots=True)
class Wear:
    """A quantity that creeps from its clean value to a limit, up or down, whatever the load."""

    quantity: Checked | Computed
    """A checked one counts as measured over expected, times `clean`. A computed one must be normalised already."""
    limit: Parameter
    _: KW_ONLY
    clean: Parameter | None = None
    """1 if there is none, so that the limit is a ratio."""
    load: Input | None = None
    """What drives the wear, where it has a point; else running time does."""
    usual_life: Parameter | None = None
    """From clean to the limit, by experience."""
