"""Running a store-and-forward output in a test."""

import asyncio
import contextlib
import subprocess
import sys

import numpy as np

from support.paths import ROOT
from support.samples import asset, point, samples
from support.waiting import until
from utiltwin.outputs.influxdb.settings import InfluxSettings
from utiltwin.outputs.mqtt.settings import MqttOutputSettings
from utiltwin.outputs.output import OutputContext

SERIES = (point("count"), *asset("c1"))
ODD_NAMES = ["a b", "a,b=c", 'say "hi" it\'s', "débit №2 温度", "a\\b", "=1+1", "50% #1/2", "%b %s"]


def tick(second, excess=3.5):
    """The point `count` holds the second."""
    return samples(SERIES, second, np.array([second, 1, excess, excess / 10, 102.1, 102.1, 98.6, 97, 100, 3.5]))


def create(folder, url, site="Works", **settings):
    kind = InfluxSettings if url.startswith("http") else MqttOutputSettings
    output = kind(url=url, **settings).create(OutputContext("out", site, "UTC", "EUR", folder))
    output.retry_seconds = 0.1
    return output


def running(*arguments, **settings):
    return started(create(*arguments, **settings))


@contextlib.asynccontextmanager
async def started(output):
    task = asyncio.create_task(output.run())
    await asyncio.sleep(0)
    try:
        yield output
    finally:
        task.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await task


def publish(output, seconds):
    for second in seconds:
        output.publish(tick(second), [])


async def delivered(output, timeout=60):
    await until(lambda: (health := output.health()).up and not health.backlog, timeout, "an empty backlog")


async def down(output):
    await until(lambda: output.health().up is False)
    return output.health()


def publish_and_be_killed(folder, url, count, **settings):
    """In a process of its own: queue `count` ticks, and get `kill -9` as soon as they are on disk."""
    script = f"""
import asyncio, pathlib
from support.forwarding import *
async def main():
    async with running(pathlib.Path({str(folder)!r}), {url!r}, **{settings!r}) as output:
        publish(output, range({count}))
        await until(lambda: not output._fresh and not output._in_hand)
        print("queued", flush=True)
        await asyncio.sleep(60)
asyncio.run(main())
"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT / "tests", stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"queued\n"
        finally:
            process.kill()


async def through_a_fault(output, server, proxy, fault):
    """Publish the ticks 0 to 29 before, during and after a fault. All are delivered within 10 s of its end."""
    start, end = {
        "kill": (server.kill, server.start),
        "stop": (server.stop, server.start),
        "freeze": (server.freeze, server.thaw),
        "cut": (proxy.cut, proxy.restore),
        "black hole": (proxy.black_hole, proxy.restore),
        "delay": (lambda: proxy.delay(1.0), proxy.restore),
    }[fault]
    publish(output, range(10))
    await delivered(output)
    start()
    publish(output, range(10, 20))
    assert (await down(output)).backlog >= 10
    end()
    publish(output, range(20, 30))
    await delivered(output, timeout=10)
    assert (output.health().dropped, output.health().refused, output.health().error) == (0, 0, "")


FAULTS = ["kill", "stop", "freeze", "cut", "black hole", "delay"]
