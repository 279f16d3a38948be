"""A serial port as an asyncio transport. A thread reads it, since Windows cannot wait on one as on a socket."""

import asyncio
import contextlib
import errno
import os
import threading

import serial

from utiltwin.sources.live import LinkError
from utiltwin.sources.modbus.settings import ModbusSettings


class SerialTransport(asyncio.Transport):
    def __init__(self, settings: ModbusSettings, protocol: asyncio.Protocol) -> None:
        super().__init__()
        name = settings.endpoint.host
        try:
            self._port = serial.Serial(
                name,
                settings.baud_rate,
                parity=settings.parity[0].upper(),
                stopbits=settings.stop_bits,
                timeout=0.2,
                write_timeout=0.2,
                exclusive=True,
            )
        except Exception as error:  # termios has an error type of its own
            raise LinkError(f"the serial port {name} cannot be opened: {_cause(error)}") from error
        self._protocol, self._loop, self._closing = protocol, asyncio.get_running_loop(), False
        self._reader = threading.Thread(target=self._read, name=f"serial {name}", daemon=True)
        self._reader.start()

    def write(self, data: bytes | bytearray | memoryview) -> None:
        self._port.write(data)

    def abort(self) -> None:
        self._closing = True
        with contextlib.suppress(OSError):
            self._port.cancel_read()
        self._reader.join(1)
        with contextlib.suppress(OSError):
            self._port.close()

    def _read(self) -> None:
        with contextlib.suppress(RuntimeError):  # the loop has closed
            try:
                while not self._closing:
                    if data := self._port.read(self._port.in_waiting or 1):
                        self._loop.call_soon_threadsafe(self._protocol.data_received, data)
            except OSError as error:
                self._loop.call_soon_threadsafe(self._protocol.connection_lost, error)


def _cause(error: Exception) -> str:
    code = error.args[0] if error.args else None
    remedies = {
        errno.ENOENT: "there is no such port. Check its name, and that the adapter is plugged in",
        errno.EACCES: 'permission denied. On Linux, add the user to the group "dialout"',
        errno.EAGAIN: "another program is using it",
        errno.EINVAL: 'it does not accept this "baud_rate", "parity" or "stop_bits"',
    }
    return remedies.get(code, os.strerror(code)) if isinstance(code, int) else str(error)
