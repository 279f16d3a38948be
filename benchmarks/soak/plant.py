"""A compressor on Modbus and OPC UA, with enough noisy points beside it to fill a store."""

from random import Random

from support.compressor_plant import PLANT
from support.libmodbus import Libmodbus

NOISY_POINTS = 100


def plant_file(interval: float, plc_port: int, scada_port: int, more_sources: str = "") -> str:
    noisy = "".join(f"      n{n}: {{address: {100 + 2 * n}, type: float32, unit: kW}}\n" for n in range(NOISY_POINTS))
    return (
        PLANT.replace("    points:\n", f"    points:\n{noisy}", 1)
        .replace("interval: 0.2 s", f"interval: {interval} s")
        .replace(":5020", f":{plc_port}")
        .replace(":4840", f":{scada_port}")
        .replace("assets:\n", f"{more_sources}assets:\n")
    )


def stir(plc: Libmodbus, random: Random, wasting: bool) -> None:
    plc.set(0, random.gauss(122 if wasting else 102, 0.3), type="float32")
    plc.set(10, 0b11)
    plc.set(100, *(random.gauss(50, 1) for _ in range(NOISY_POINTS)), type="float32")
