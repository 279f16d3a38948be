"""The plant file, validated and converted to SI."""

from utiltwin.plant.load import load_plant
from utiltwin.plant.model import Asset, Plant, Point
from utiltwin.plant.problems import InputError, PlantError

__all__ = ["Asset", "InputError", "Plant", "PlantError", "Point", "load_plant"]
