"""Where a correlation holds.

A correlation still gives its number outside its range. Its module has a `Range` beside it, named `..._RANGE`, with
which the caller can say so.
"""

import math
from dataclasses import dataclass

from utiltwin.physics.arrays import Flags, Number, as_array


@dataclass(frozen=True)
class Range:
    """The values of one quantity for which a correlation holds. As text, it is the warning to show.

    >>> blasius = Range("Blasius friction", "Reynolds number", 4e3, 1e5)
    >>> blasius.outside(as_array([1e3, 1e4, math.nan]))
    array([ True, False, False])
    >>> print(blasius)
    Blasius friction holds for Reynolds number from 4000 to 100000
    """

    correlation: str
    quantity: str
    low: float = -math.inf
    high: float = math.inf
    unit: str = ""

    def outside(self, value: Number) -> Flags:
        """True where the value is known and beyond the range."""
        values = as_array(value)
        return (values < self.low) | (values > self.high)

    def __str__(self) -> str:
        if self.low == -math.inf:
            span = f"up to {self.high:g}"
        elif self.high == math.inf:
            span = f"from {self.low:g}"
        else:
            span = f"from {self.low:g} to {self.high:g}"
        return f"{self.correlation} holds for {self.quantity} {span} {self.unit}".rstrip()
