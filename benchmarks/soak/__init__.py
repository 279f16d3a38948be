"""Long runs that show whether anything grows or gets lost. They use the tests' servers, and need Linux."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))
