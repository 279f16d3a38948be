"""Subscribes to nodes with a handler that only counts: URL FILE_OF_NAMES."""

import asyncio
import logging
import sys
import time
from pathlib import Path

from asyncua import Client


class Handler:
    changes = 0

    def datachange_notification(self, node: object, value: object, data: object) -> None:
        self.changes += 1


async def main(url: str, names: list[str]) -> None:
    handler = Handler()
    async with Client(url, timeout=60, watchdog_intervall=10) as client:
        subscription = await client.create_subscription(1000, handler)
        nodes = [client.get_node(f"ns=2;s={name}") for name in names]
        for first in range(0, len(nodes), 1000):
            await subscription.subscribe_data_change(nodes[first : first + 1000], sampling_interval=1000)
        while True:
            await asyncio.sleep(1 - (time.time() - 0.9) % 1)
            print(handler.changes, handler.changes, flush=True)


logging.disable(logging.WARNING)
asyncio.run(main(sys.argv[1], Path(sys.argv[2]).read_text().split()))
