"""How a kind says what wears, so that its time to a limit can be forecast."""

from utiltwin.kinds.fields import Checked, Computed, Input, Parameter


class Wear:
    """A quantity that creeps from its clean value to a limit, up or down, whatever the load.

    A checked quantity counts as measured over expected, times `clean`; without `clean`, the limit is that ratio.
    A computed one must be normalised already. `load` drives the wear where it has a point, to the power `exponent`;
    else running time does. `usual_life` is the running time from clean to the limit, by experience.
    Without such a point, swings quicker than `cycle` are averaged out.
    """

    def __init__(
        self,
        quantity: Checked | Computed,
        limit: Parameter,
        *,
        clean: Parameter | None = None,
        load: Input | None = None,
        exponent: Parameter | None = None,
        usual_life: Parameter | None = None,
        cycle: Parameter | None = None,
    ) -> None:
        self.quantity, self.limit, self.clean = quantity, limit, clean
        self.load, self.exponent, self.usual_life, self.cycle = load, exponent, usual_life, cycle
