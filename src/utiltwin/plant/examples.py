"""The example plant files that come with the package."""

from pathlib import Path

from utiltwin.plant.problems import InputError, suggest


def _folder() -> Path:
    installed = Path(__file__).parents[1] / "examples"
    return installed if installed.is_dir() else Path(__file__).parents[3] / "config" / "examples"


def example_names() -> list[str]:
    return sorted(path.stem for path in _folder().glob("*.yaml"))


def example_path(name: str) -> Path:
    """The plant file of an example. Its scenarios are in `scenarios/<name>/` beside it."""
    names = example_names()
    if name not in names:
        raise InputError(f'There is no example "{name}". {suggest(name, names)}')
    return _folder() / f"{name}.yaml"
