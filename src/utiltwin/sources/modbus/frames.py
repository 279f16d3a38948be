"""Read requests and their replies. Only the four read functions exist here, so nothing can be written.

pymodbus frames the messages. Its client is not used: it makes a Python number of every register, and one silent
unit holds up all the others.
"""

import struct

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU

from utiltwin.sources.modbus.addresses import BIT_TABLES, Table

_READ_FUNCTIONS: dict[Table, int] = {"coil": 1, "discrete": 2, "holding": 3, "input": 4}
_EXCEPTION_FLAG = 0x80
_EXCEPTIONS = {
    1: "it does not have this table",
    2: "it does not have this address",
    3: "it does not accept a request of this length",
    4: "it has an internal failure",
    5: "it is still working on an earlier request",
    6: "it is busy",
    8: "its memory is faulty",
    10: "the gateway has no path to it",
    11: "the gateway gets no answer from it",
}
BUSY, UNREACHABLE = (5, 6), (10, 11)


class Refusal(Exception):
    """The device answered with an exception code."""

    def __init__(self, code: int) -> None:
        super().__init__(f"{_EXCEPTIONS.get(code, 'it gives no standard reason')} (Modbus exception {code})")
        self.code = code


def data_size(table: Table, count: int) -> int:
    return (count + 7) // 8 if table in BIT_TABLES else 2 * count


class Framing:
    """Builds one request at a time, and picks its reply out of whatever arrives."""

    def __init__(self, numbered: bool) -> None:
        self.numbered = numbered
        """Whether frames carry a transaction id, as they do in Modbus TCP but not in RTU."""
        self._framer = (FramerSocket if numbered else FramerRTU)(DecodePDU(is_server=False))
        self._transaction = self._unit_id = self._function = self._size = 0

    def request(self, unit_id: int, table: Table, address: int, count: int) -> bytes:
        self._transaction = self._transaction % 0xFFFF + 1
        self._unit_id, self._function, self._size = unit_id, _READ_FUNCTIONS[table], data_size(table, count)
        return self._framer.encode(struct.pack(">BHH", self._function, address, count), unit_id, self._transaction)

    def reply(self, received: bytes) -> bytes | Refusal | None:
        """The data that answers the last request: the same transaction, unit, function and length."""
        message = self._find_numbered(received) if self.numbered else self._find_checksummed(received)
        if len(message) == 2 and message[0] == self._function | _EXCEPTION_FLAG:
            return Refusal(message[1])
        if len(message) == 2 + self._size and message[0] == self._function and message[1] == self._size:
            return message[2:]
        return None

    def _find_numbered(self, received: bytes) -> bytes:
        while received[2:4] == b"\0\0":  # the protocol's id
            used, unit_id, transaction, message = self._framer.decode(received)
            # Units 0 and 255 mean "the device itself", which may answer under its own number.
            if used and transaction == self._transaction and self._unit_id in (unit_id, 0, 255):
                return message
            received = received[used:] if used else b""
        return b""

    def _find_checksummed(self, received: bytes) -> bytes:
        """Skips noise, another unit's late reply, and the echo of our request that some adapters give."""
        for function, length in (self._function, 5 + self._size), (self._function | _EXCEPTION_FLAG, 5):
            start = -1
            while (start := received.find(bytes((self._unit_id, function)), start + 1)) >= 0:
                frame = received[start : start + length]
                if len(frame) == length and FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:])):
                    return frame[1:-2]
        return b""
