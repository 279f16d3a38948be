"""What node-opcua cannot be made to do: take plain passwords, hide its limits, or answer at the worst moment."""

import asyncio
from types import SimpleNamespace

import pytest
from asyncua import Client, ua
from asyncua.common.utils import wait_for

from utiltwin.sources.live import LinkError
from utiltwin.sources.opcua.session import Session, _sign_in, read_value_id, standard_node
from utiltwin.sources.opcua.settings import OpcUaSettings
from utiltwin.sources.opcua.tasks import until_first_ends


async def test_a_password_is_not_sent_unencrypted_unless_allowed():
    client, sent = Client("opc.tcp://127.0.0.1:1"), []

    async def activate_session(*credentials):
        sent.append(credentials)

    client.activate_session = activate_session
    settings = OpcUaSettings(url="opc.tcp://127.0.0.1:1", security="none", user="twin", password="s3cret")
    with pytest.raises(LinkError, match="allow_plain_password"):
        await _sign_in(client, settings)
    assert not sent
    await _sign_in(client, settings.model_copy(update={"allow_plain_password": True}))
    assert sent == [("twin", "s3cret")]


async def test_a_limit_that_the_server_does_not_state_is_found_by_halving():
    async def send_request(request, _timeout):
        if len(request.Parameters.NodesToRead) > 30:
            raise ua.uaerrors.BadTooManyOperations
        return len(request.Parameters.NodesToRead)

    protocol = SimpleNamespace(send_request=send_request)
    session = Session(SimpleNamespace(uaclient=SimpleNamespace(protocol=protocol)), timeout=1)
    session.read_limit = 100
    nodes = [read_value_id(standard_node(n)) for n in range(110)]
    assert [part async for part in session.read_coded(nodes)] == [(0, 25), (25, 25), (50, 25), (75, 25), (100, 10)]


async def test_a_reply_that_arrives_as_its_call_is_cancelled_does_not_hide_the_failure():
    reply = asyncio.get_running_loop().create_future()

    async def call():
        try:
            await asyncio.Event().wait()
        except asyncio.CancelledError:
            asyncio.get_running_loop().call_soon(reply.set_result, b"late")
            asyncio.current_task().cancel()
            await wait_for(reply, 60)

    async def failing():
        await asyncio.sleep(0)
        raise LinkError("gone")

    with pytest.raises(LinkError, match="gone"):
        await until_first_ends(call(), failing())
