"""Every worked case, through the functions that the kinds and commands call."""

import pytest
from reference.harness import load_cases


@pytest.mark.parametrize("case", load_cases(), ids=lambda case: case.id)
def test_worked_case(case):
    misses = case.misses(case.run())
    assert not misses, "\n".join(misses)
