"""The Mosquitto MQTT broker."""

import getpass
import subprocess

from support.process import ServerProcess, program
from support.waiting import free_port


class Mosquitto(ServerProcess):
    """`users` maps names to passwords. With `tls`, `ca` is the certificate to trust. `config` adds lines."""

    def __init__(self, folder, *, users=None, tls=False, config=()):
        super().__init__([program("mosquitto"), "-c", "mosquitto.conf"], free_port(), folder)
        self.users, self.ca = users or {}, folder / "broker.pem" if tls else None
        self.url = f"{'mqtts' if tls else 'mqtt'}://127.0.0.1:{self.port}"
        lines = [f"user {getpass.getuser()}", *config, f"listener {self.port} 127.0.0.1"]
        lines.append("password_file passwords" if users else "allow_anonymous true")
        (folder / "passwords").touch()
        for user, password in self.users.items():
            self._run("mosquitto_passwd", "-b", "passwords", user, password)
        if tls:
            key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", "broker.key"]
            name = ["-subj", "/CN=broker", "-addext", "subjectAltName=IP:127.0.0.1"]
            self._run("openssl", "req", "-x509", *key, *name, "-out", "broker.pem")
            lines += ["certfile broker.pem", "keyfile broker.key"]
        (folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")

    def client_options(self):
        """What `mosquitto_pub` and `mosquitto_sub` need to get in."""
        options = ["-h", "127.0.0.1", "-p", str(self.port)]
        for user, password in list(self.users.items())[:1]:
            options += ["-u", user, "-P", password]
        return options + (["--cafile", str(self.ca)] if self.ca else [])

    def publish(self, topic, payload, retain=False):
        """Returns once the broker has it."""
        data = payload if isinstance(payload, bytes) else str(payload).encode()
        flags = ["-s" if data else "-n"] + (["-r"] if retain else [])
        self._run("mosquitto_pub", *self.client_options(), "-q", "1", "-t", topic, *flags, data=data)

    def _run(self, name, *arguments, data=b""):
        subprocess.run([program(name), *arguments], cwd=self.folder, input=data, check=True, capture_output=True)
