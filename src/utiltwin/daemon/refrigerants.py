"""Has the refrigerants' tables built in a passing process, since CoolProp would hold 85 MB of ours for ever."""

import pickle
import subprocess
import sys
from contextlib import suppress

from utiltwin.physics.properties import refrigerants
from utiltwin.plant import Plant

_BUILD = (
    f"import pickle, sys; from {refrigerants.__name__} import refrigerant; "
    "pickle.dump([refrigerant(name) for name in sys.argv[1:]], sys.stdout.buffer)"
)


def prepare_refrigerants(plant: Plant) -> None:
    """If this fails, the twin builds them itself when it first needs them."""
    named = {str(asset.options["refrigerant"]) for asset in plant.assets.values() if "refrigerant" in asset.options}
    if (wanted := named - refrigerants.built.keys()) and "CoolProp" not in sys.modules:
        with suppress(OSError, subprocess.SubprocessError, pickle.UnpicklingError):
            command = [sys.executable, "-P", "-c", _BUILD, *wanted]
            done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=True, timeout=300)
            refrigerants.built.update({fluid.name: fluid for fluid in pickle.loads(done.stdout)})
