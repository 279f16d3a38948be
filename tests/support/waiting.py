import asyncio
import os
import socket
import time
from itertools import count

_ports = count()


def free_port():
    """A free loopback port below the ephemeral range, so that no outgoing connection takes it before its server."""
    while True:
        port = 10_000 + (os.getpid() * 197 + next(_ports)) % 20_000
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        return port


def wait_for(condition, timeout=60, what=""):
    """The first true result of `condition`."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what or condition}"
        time.sleep(0.05)
    return result


async def until(condition, timeout=60, what=""):
    """`wait_for`, on the event loop."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what or condition}"
        await asyncio.sleep(0.02)
    return result
