"""The `web` section."""

from utiltwin.plant.settings import Settings


class WebSettings(Settings):
    listen: str = "127.0.0.1:8470"

    @property
    def host(self) -> str:
        return self.listen.rpartition(":")[0].strip("[]")

    @property
    def port(self) -> int:
        return int(self.listen.rpartition(":")[2])

    @property
    def url(self) -> str:
        return f"http://{self.listen}/"
