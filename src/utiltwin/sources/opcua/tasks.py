"""Running calls to asyncua side by side, or against a deadline.

On Python 3.11 a call that is cancelled just as its reply arrives raises a subclass of CancelledError, which
`asyncio.TaskGroup` and `asyncio.timeout` do not recognise. It would pass through them and end the source for good.
"""

import asyncio
from collections.abc import Coroutine
from typing import Any


async def until_first_ends(*jobs: Coroutine[Any, Any, None], timeout: float | None = None) -> None:
    """Run the jobs until one ends or the time is up, cancel the rest, and raise the error if there was one."""
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        ended, _ = await asyncio.wait(tasks, timeout=timeout, return_when=asyncio.FIRST_COMPLETED)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
    for task in ended:
        if error := ConnectionResetError() if task.cancelled() else task.exception():
            raise error
