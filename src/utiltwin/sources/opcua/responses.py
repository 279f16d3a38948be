"""Finding the values in Read and Publish responses without decoding them (OPC 10000-4, 5.11.2 and 5.14.5)."""

import struct

from asyncua import ua
from asyncua.common.utils import Buffer
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.ua_binary import nodeid_from_binary, struct_from_binary
from asyncua.ua.uaerrors._base import UaStatusCodeError

from utiltwin.sources.opcua.values import NodeValues


def take_read(response: Buffer, values: NodeValues, first_slot: int) -> None:
    _skip_header(response)
    count = _length(response)
    values.take(bytes(response), 0, count, first_slot)


def take_publish(response: Buffer, values: NodeValues) -> int | None:
    """Returns the sequence number to acknowledge; None for a keep-alive. Raises if the subscription has ended."""
    _skip_header(response)
    response.skip(4)  # the subscription's id
    response.skip(4 * _length(response))  # the sequence numbers that are still available
    _more, sequence_number, _time = struct.unpack("<?Iq", response.read(13))
    notifications = _length(response)
    for _ in range(notifications):
        kind = nodeid_from_binary(response).Identifier
        body = Buffer(response.read(_length(response)) if response.read(1) != b"\0" else b"")
        if kind == ObjectIds.DataChangeNotification_Encoding_DefaultBinary:
            count = _length(body)
            values.take(bytes(body), 0, count)
        elif kind == ObjectIds.StatusChangeNotification_Encoding_DefaultBinary:
            raise UaStatusCodeError(int.from_bytes(body.read(4), "little"))  # type: ignore[no-untyped-call]
    return sequence_number if notifications else None


def _skip_header(response: Buffer) -> None:
    nodeid_from_binary(response)
    struct_from_binary(ua.ResponseHeader, response).ServiceResult.check()


def _length(buffer: Buffer) -> int:
    """That of a null array is -1."""
    return max(int.from_bytes(buffer.read(4), "little", signed=True), 0)
