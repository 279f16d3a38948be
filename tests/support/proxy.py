"""A network link on loopback that a test can break."""

import contextlib
import socket
import threading
import time
from queue import SimpleQueue

from support.waiting import free_port


class Proxy:
    """Forwards `port` to `target_port`. Use it with `with`."""

    def __init__(self, target_port):
        self.target_port, self.port = target_port, free_port()
        self.accepted = 0
        self._state, self._delay = "open", 0.0
        self._sockets, self._silenced = set(), set()
        self._lock = threading.Lock()

    def __enter__(self):
        self._listener = socket.create_server(("127.0.0.1", self.port))
        _spawn(self._accept)
        return self

    def __exit__(self, *_):
        _shut(self._listener)
        self._listener.close()
        self.cut()

    def cut(self):
        """Close every connection, and each new one at once."""
        with self._lock:
            self._state = "cut"
            for end in self._sockets:
                _shut(end)

    def black_hole(self):
        """Lose everything without a word. Connections that were caught stay dead, as after a router's restart."""
        with self._lock:
            self._state = "black hole"
            self._silenced |= self._sockets

    def delay(self, seconds):
        """Hold everything back for this long, in each direction."""
        self._delay = seconds

    def restore(self):
        self._state, self._delay = "open", 0.0

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                _spawn(self._serve, self._listener.accept()[0])
                self.accepted += 1

    def _serve(self, client):
        with client, socket.socket() as server:
            with self._lock:
                if self._state == "black hole":
                    self._silenced |= {client, server}
                elif self._state == "cut" or server.connect_ex(("127.0.0.1", self.target_port)):
                    return
                self._sockets |= {client, server}
            back = _spawn(self._carry, server, client)
            self._carry(client, server)
            back.join()
            with self._lock:
                self._sockets -= {client, server}

    def _carry(self, source, sink):
        queue = SimpleQueue()
        delivery = _spawn(self._deliver, queue, sink)
        with contextlib.suppress(OSError):
            source.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(65_536):
                queue.put((time.monotonic() + self._delay, data))
        queue.put(None)
        delivery.join()

    def _deliver(self, queue, sink):
        for due, data in iter(queue.get, None):
            time.sleep(max(0, due - time.monotonic()))
            if sink not in self._silenced:
                with contextlib.suppress(OSError):
                    sink.sendall(data)
        if sink not in self._silenced:
            _shut(sink)


def _spawn(function, *arguments):
    thread = threading.Thread(target=function, args=arguments, daemon=True)
    thread.start()
    return thread


def _shut(end):
    with contextlib.suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
