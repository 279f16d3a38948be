"""Dust extraction: machines that come and go, and a drive that holds the flow at the open hoods."""

import numpy as np

from utiltwin.physics.arrays import Array
from utiltwin.plant.design import Utility
from utiltwin.simulator.plants.dust.extraction import Extraction
from utiltwin.simulator.simulation import Severity, Simulation, Truth


class Simulated(Simulation):
    def __init__(self, utility: Utility, seed: int) -> None:
        super().__init__(utility, seed)
        self._systems = [Extraction(self, system) for system in utility.systems()]

    def advance(self, time: Array, severity: Severity) -> Truth:
        truth = Truth(power=np.zeros(len(time)))
        for system in self._systems:
            system.advance(time, severity, truth)
        return truth
