"""What a running unit would draw for the same cooling if one thing about it were mended."""

from dataclasses import dataclass, replace

import numpy as np

from utiltwin.physics.arrays import Array, Number
from utiltwin.physics.cooling.balance import Side, balance_point
from utiltwin.physics.cooling.compressor import USUAL_INTERCEPT, Compressor
from utiltwin.physics.cooling.cycle import Cycle, saturation_temperature
from utiltwin.physics.properties.refrigerants import Refrigerant

_AMPLE = 5.0  # times the capacity in use: a controlled compressor always meets its load


@dataclass(frozen=True)
class Unit:
    """Replace one field with its healthy value, and `power` tells what that would save.

    A mended unit of fixed capacity moves more heat for less of the time, which loads its exchangers harder. Pricing
    at unchanged heat flows would miss that, and overstate a fouled evaporator by half.
    """

    fluid: Refrigerant
    cooling: Number
    compressor: Compressor
    evaporator: Side
    condenser: Side
    superheat: Number
    subcooling: Number
    controlled: Number
    """1 where the compressor follows the load, and 0 where a thermostat starts and stops it."""

    @classmethod
    def seen(
        cls,
        cycle: Cycle,
        cooling: Number,
        *,
        efficiency: Number,
        slope: Number,
        waters: tuple[Number, Number],
        controlled: Number,
    ) -> "Unit":
        """The unit whose balance point is this cycle. Where a water's temperature is unknown, that pressure is held."""
        evaporating = saturation_temperature(cycle.fluid, cycle.suction_pressure)
        condensing = saturation_temperature(cycle.fluid, cycle.discharge_pressure)
        chilled, cooling_water = np.fmax(waters[0], evaporating), np.fmin(waters[1], condensing)
        shape = Compressor(1.0, USUAL_INTERCEPT, slope, efficiency)
        return cls(
            cycle.fluid,
            cooling,
            replace(shape, swept_volume=cooling / shape.capacity(cycle)),
            Side(chilled, (chilled - evaporating) / cooling),
            Side(cooling_water, (condensing - cooling_water) / cycle.rejected_heat(cooling, efficiency)),
            cycle.superheat,
            cycle.subcooling,
            controlled,
        )

    def power(self) -> Array:
        """The mean shaft power that gives `cooling`, in W."""
        follows = np.greater(self.controlled, 0)
        machine = replace(self.compressor, swept_volume=self.compressor.swept_volume * np.where(follows, _AMPLE, 1))
        most = np.where(follows, self.cooling, np.inf)
        unit = balance_point(
            self.fluid, machine, self.evaporator, self.condenser, self.superheat, self.subcooling, most
        )
        return self.cooling / unit.cop
