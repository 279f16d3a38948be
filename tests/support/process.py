"""A third-party server in its own process, which a test can kill, freeze and restart."""

import os
import shutil
import signal
import socket
import subprocess

import pytest

from support.waiting import wait_for


def program(name):
    """The path of an installed program; the test is skipped without it."""
    path = shutil.which(name, path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/usr/local/sbin"]))
    return path or pytest.skip(f"{name} is not installed")


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class ServerProcess:
    """Runs `command` in `folder`, with its output in `folder/server.log`. `with` starts it and kills it."""

    def __init__(self, command, port, folder, env=None):
        folder.mkdir(parents=True, exist_ok=True)
        self.command, self.port, self.folder = [str(part) for part in command], port, folder
        self.env = {**os.environ, **(env or {})}
        self.process = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()

    @property
    def log(self):
        return (self.folder / "server.log").read_text(errors="replace")

    @property
    def running(self):
        return self.process is not None and self.process.poll() is None

    def start(self):
        """Returns once it is ready."""
        with (self.folder / "server.log").open("ab") as log:
            self.process = subprocess.Popen(self.command, cwd=self.folder, env=self.env, stderr=log, **self.pipes(log))
        try:
            self.wait_until_ready()
        except BaseException:
            self.kill()
            raise
        return self

    def pipes(self, log):
        return {"stdin": subprocess.DEVNULL, "stdout": log}

    def wait_until_ready(self):
        wait_for(lambda: not self.running or listens(self.port), 120, f"{self.command[0]} to listen")
        assert self.running, self.log

    def kill(self):
        if self.process:
            self.process.kill()
            with self.process:
                self.process = None

    def stop(self):
        """Let it close in good order."""
        self.thaw()
        self.process.terminate()
        self.process.wait(60)
        self.kill()

    def restart(self):
        self.kill()
        return self.start()

    def freeze(self):
        """Its sockets stay open, and nothing answers."""
        self.process.send_signal(signal.SIGSTOP)
        os.waitpid(self.process.pid, os.WUNTRACED)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)


class ScriptedServer(ServerProcess):
    """A server that says `ready`, then takes one order a line and answers each. It ends when its input does."""

    def pipes(self, log):
        return {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "encoding": "utf-8"}

    def wait_until_ready(self):
        assert "ready\n" in self.process.stdout, self.log

    def order(self, line):
        print(line, file=self.process.stdin, flush=True)
        for answer in self.process.stdout:
            if answer.startswith("ok"):
                return answer[2:].strip()
        raise AssertionError(self.log)
