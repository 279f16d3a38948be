import pytest
from support.browser import chromium


@pytest.fixture(scope="module")
def browser():
    """For one module only: while Playwright runs, its event loop keeps asyncio tests from starting theirs."""
    with chromium() as running:
        yield running
