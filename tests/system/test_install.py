"""The package runs outside the checkout. It borrows this environment's dependencies, so no network is used."""

import shutil
import subprocess
import sys
import sysconfig

import pytest
from support.daemon import Daemon
from support.paths import ROOT
from support.process import program
from support.waiting import wait_for


def run(*command, **options):
    return subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True, **options).stdout


def installed(folder, origin):
    """The command, in a new environment that sees this one's packages but not the checkout."""
    run(sys.executable, "-m", "venv", "--without-pip", folder / "env")
    python = folder / "env" / "bin" / "python"
    (packages,) = (folder / "env" / "lib").glob("python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(python, "-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", origin)
    assert run(python, "-c", "import utiltwin; print(utiltwin.__file__)", cwd=folder).startswith(str(packages))
    return python.with_name("utiltwin")


@pytest.fixture
def project(tmp_path):
    copy = tmp_path / "project"
    for folder in ("src", "config"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__", "data"))
    for file in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / file, copy)
    return copy


def wheel(project):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", project)
    return next((project / "dist").glob("*.whl"))


def git_url(project):
    for step in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "all"],
    ):
        run(program("git"), *step, cwd=project)
    return f"git+{project.as_uri()}"


@pytest.mark.parametrize("origin", [wheel, git_url])
def test_the_demo_runs(tmp_path, project, origin):
    command = installed(tmp_path, origin(project))
    with Daemon(tmp_path / "elsewhere", None, "--example", "dust-extraction", command=command) as demo:
        wait_for(lambda: all(point["quality"] == "good" for point in demo.get("points")["points"]))
        assert "<script" in demo.http.get("/").text
        demo.stop()
