"""The `type: mqtt` section of a plant file."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, SecretStr, model_validator

from utiltwin.plant.settings import FilePath, Period, PointSettings, Settings, Size, SourceSettings
from utiltwin.sources.endpoint import Endpoint, parse_endpoint
from utiltwin.sources.mqtt.paths import parse_path
from utiltwin.sources.source import Source, SourceContext


def parse_url(url: str) -> Endpoint:
    return parse_endpoint(
        url, {"mqtt": 1883, "mqtts": 8883}, "mqtt://192.168.0.10:1883, or mqtts://broker:8883 for TLS"
    )


def _valid_url(url: str) -> str:
    parse_url(url)
    return url


def _valid_topic(topic: str) -> str:
    if "+" in topic or "#" in topic:
        raise ValueError(f'"{topic}" has a wildcard, but a point is one value. "utiltwin probe" lists the topics.')
    if not 0 < len(topic.encode()) <= 65_535 or any(c < " " or "\x7f" <= c <= "\x9f" for c in topic):
        raise ValueError("a topic has 1 to 65,535 bytes and no control characters. Write it like plant/air/room.")
    return topic


def _valid_path(path: str) -> str:
    parse_path(path)
    return path


JsonPath = Annotated[str, AfterValidator(_valid_path)]


class Tls(Settings):
    ca: FilePath | None = None
    """The authority that signed the broker's certificate, as PEM; by default those that the system trusts."""
    certificate: FilePath | None = None
    """Our own certificate, as PEM, if the broker asks for one."""
    private_key: FilePath | None = None
    """The key of `certificate`, unless it is in the same file."""


class MqttPoint(PointSettings):
    topic: Annotated[str, AfterValidator(_valid_topic)]
    path: JsonPath = ""
    """Where the value is in a JSON message, like `sensors.t` or `phases[0].kw`. By default it is the whole message."""
    time_path: JsonPath | None = None
    """Where the message holds its own time: ISO 8601 with an offset, or seconds or milliseconds since 1970."""
    stale_after: Period | Literal["never"] | None = None
    """Where it differs from the source's."""


class MqttSettings(SourceSettings):
    type: Literal["mqtt"] = "mqtt"
    url: Annotated[str, AfterValidator(_valid_url)]
    """`mqtt://host:1883`, or `mqtts://host:8883` for TLS."""
    user: str | None = None
    password: SecretStr | None = None
    tls: Tls | None = None
    client_id: str | None = None
    """By default a new one at each connection."""
    qos: Literal[0, 1] = 0
    stale_after: Period | Literal["never"] = 300.0
    """How long a value stays good without a new message. `never` suits publishers that send only changes."""
    timeout: Period = 3.0
    """How long to wait for the broker."""
    max_message_size: Size = 1e6
    """A larger message is counted and not read."""
    points: dict[str, MqttPoint] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.password is not None and not self.user:
            raise ValueError('there is a "password" but no "user". Add the user\'s name.')
        if self.tls and self.endpoint.scheme != "mqtts":
            raise ValueError('there is a "tls" section, but the URL is not encrypted. Start it with mqtts://.')
        if self.tls and self.tls.private_key and not self.tls.certificate:
            raise ValueError('"tls" has a "private_key" but no "certificate". Add the certificate.')
        return self

    @property
    def endpoint(self) -> Endpoint:
        return parse_url(self.url)

    def create(self, context: SourceContext) -> Source:
        from utiltwin.sources.mqtt.source import MqttSource

        return MqttSource(self, context)
