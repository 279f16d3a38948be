"""Serves the application for as long as the daemon runs."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from utiltwin.web.live import Live


@asynccontextmanager
async def serving(live: Live) -> AsyncIterator[None]:
    yield
