import subprocess
import sys

import pytest
from support.paths import EXAMPLES

SCRIPT = """
import sys
from utiltwin.daemon.refrigerants import prepare_refrigerants
from utiltwin.physics.properties.refrigerants import refrigerant
from utiltwin.plant import load_plant

prepare_refrigerants(load_plant(sys.argv[1], offline=True))
print(refrigerant("R717").dew_pressure(273.15), "CoolProp" in sys.modules)
"""


def test_the_daemon_has_its_refrigerants_without_loading_coolprop():
    command = [sys.executable, "-c", SCRIPT, EXAMPLES / "refrigeration.yaml"]
    pressure, loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert float(pressure) == pytest.approx(4.294e5, rel=1e-3)  # ammonia at 0 degC, from the tables
    assert loaded == "False"
