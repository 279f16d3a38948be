"""What the store-and-forward outputs have in common in a plant file."""

import ssl
from collections.abc import Collection
from typing import Self
from urllib.parse import urlsplit

from pydantic import SecretStr, model_validator

from utiltwin.plant.settings import FilePath, OutputSettings, Period, Settings, Size


class Tls(Settings):
    ca: FilePath | None = None
    """The authority that signed the server's certificate, as PEM; by default those that the system trusts."""
    certificate: FilePath | None = None
    """Our own certificate, as PEM, if the server asks for one."""
    private_key: FilePath | None = None
    """The key of `certificate`, unless it is in the same file."""

    def context(self) -> ssl.SSLContext:
        try:
            context = ssl.create_default_context(cafile=self.ca)
            if self.certificate:
                context.load_cert_chain(self.certificate, self.private_key, password="")
        except OSError as error:
            raise OSError(f'a file under "tls" is missing, or is not unencrypted PEM ({error.strerror})') from None
        return context


class ForwardSettings(OutputSettings):
    url: str
    user: str | None = None
    password: SecretStr | None = None
    tls: Tls | None = None
    interval: Period | None = None
    """Send one tick in each such period; by default every tick. Alarms are always sent."""
    points: bool = True
    """Whether the points are sent, besides what the twin computes."""
    buffer: Size = 1e9
    """The most disk space for what waits to be delivered. Past it, the oldest ticks are dropped and counted."""
    timeout: Period = 5.0
    """How long to wait for an answer."""

    @property
    def encrypted(self) -> bool:
        return urlsplit(self.url).scheme.endswith("s")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.password is not None and not self.user:
            raise ValueError('there is a "password" but no "user". Add the user\'s name.')
        if self.tls and not self.encrypted:
            raise ValueError('there is a "tls" section, but the URL is not encrypted. Use https:// or mqtts://.')
        if self.tls and self.tls.private_key and not self.tls.certificate:
            raise ValueError('"tls" has a "private_key" but no "certificate". Add the certificate.')
        return self


def checked_url(url: str, schemes: Collection[str], example: str) -> str:
    """No message repeats the URL, since it might hold a secret."""
    if "@" in url or "?" in url:
        raise ValueError("the URL holds a user or a query, which would show in logs. Use the keys for those.")
    try:
        parts = urlsplit(url := url.strip())
        valid = parts.scheme in schemes and (parts.hostname or "").encode("idna") and parts.port != 0 and " " not in url
    except ValueError:
        valid = False
    if not valid:
        raise ValueError(f"this is not a URL that this type of output can use. Write it like {example}.")
    return url
