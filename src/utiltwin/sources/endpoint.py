"""The address of a device or a broker, as it is written in a `url`."""

from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import urlsplit


@dataclass(frozen=True, slots=True)
class Endpoint:
    scheme: str
    host: str
    port: int

    def __str__(self) -> str:
        if not self.port:
            return self.host
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_endpoint(url: str, ports: Mapping[str, int], examples: str) -> Endpoint:
    """Read a URL whose scheme is one of `ports`. No message repeats the URL, since it might hold a password."""
    if "@" in url:
        raise ValueError('the URL holds a user or password, which would show in logs. Use "user" and "password".')
    try:
        parts = urlsplit(url.strip())
        port = parts.port
        host = parts.hostname or ""
        host.encode("idna")
    except ValueError:
        raise ValueError(f"the URL's host or port is not valid. Write it like {examples}.") from None
    if parts.scheme not in ports or not host or " " in host or port == 0:
        raise ValueError(f"this is not a URL that this type of source can use. Write it like {examples}.")
    return Endpoint(parts.scheme, host, port or ports[parts.scheme])
