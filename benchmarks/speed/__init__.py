"""Speed and size, beside peers in the same run. docs/speed.md gives the method."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))  # for the launchers in tests/support
