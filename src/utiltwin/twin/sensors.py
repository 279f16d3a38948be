"""Sensor checks. They come before any model, so that a bad reading is never priced as waste."""

import numpy as np

from utiltwin.plant.model import Plant
from utiltwin.twin.alarm import Diagnosis
from utiltwin.twin.diagnosis import clock_time
from utiltwin.twin.readings import Quality, Readings
from utiltwin.twin.steps import Steps
from utiltwin.twin.watch import Edge, Watch


class SensorChecks:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._lowest, self._highest = np.array([point.plausible for point in plant.points]).reshape(-1, 2).T
        delay = np.full(len(plant.points), 60.0 if plant.timing.alarm_on is None else plant.timing.alarm_on)
        self.watch = Watch([(point.name, "out_of_range") for point in plant.points], delay, delay)

    def check(self, readings: Readings, steps: Steps) -> tuple[Readings, list[Edge]]:
        """The readings without those that cannot be true."""
        outside = (readings.values < self._lowest) | (readings.values > self._highest)
        _, edges = self.watch.delay(outside, ~np.isnan(readings.values), steps)
        if outside.any():
            quality = np.where(outside, np.uint8(Quality.BAD), readings.quality)
            readings = Readings(readings.time, np.where(outside, np.nan, readings.values), quality)
        return readings, edges

    def diagnose(self, edge: Edge) -> Diagnosis:
        name, fault = self.watch.keys[edge.column]
        advice = "Check the sensor, its wiring and its scaling."
        message = f"{name} reads what is not possible, since {clock_time(edge.since, self._plant.site)}. {advice}"
        return Diagnosis(name, fault, "sensor", "low", message, advice, since=edge.since)
