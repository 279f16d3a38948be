"""A lost MQTT connection gives its sockets back at once. A daemon may go for hours without a full collection."""

import gc
import socket

import pytest
from support.forwarding import delivered, down, publish, running
from support.mosquitto import Mosquitto
from support.sources import watching

from utiltwin.sources.mqtt.settings import MqttSettings


def open_sockets():
    return {id(one) for one in gc.get_objects() if type(one) is socket.socket and one.fileno() >= 0}


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path / "broker") as server:
        gc.collect()
        gc.disable()
        yield server
        gc.enable()


async def test_a_source(broker):
    before = open_sockets()
    async with watching(MqttSettings(url=broker.url, points={"t": {"topic": "t"}})) as source:
        await source.up()
        broker.kill()
        await source.down()
        assert len(open_sockets() - before) <= 1  # that of a new attempt


async def test_an_output(tmp_path, broker):
    before = open_sockets()
    async with running(tmp_path / "output", broker.url) as output:
        publish(output, [0])
        await delivered(output)
        broker.kill()
        publish(output, [1])
        await down(output)
    assert open_sockets() <= before
