import re
from importlib.metadata import requires

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support.paths import ROOT

PAGE = (ROOT / "docs" / "licences.md").read_text(encoding="utf-8")


def needs(package, extras=()):
    """Every package that it brings in here."""
    found = set()
    for one in map(Requirement, requires(package) or ()):
        if not one.marker or any(one.marker.evaluate({"extra": extra}) for extra in ("", *extras)):
            found |= {canonicalize_name(one.name), *needs(one.name, one.extras)}
    return found


def test_every_package_of_an_installation_is_listed():
    assert needs("utiltwin") - {canonicalize_name(name) for name in re.findall(r"`([\w-]+)`", PAGE)} == set()


def test_every_bundled_library_is_listed_and_has_its_notice():
    libraries = list((ROOT / "src" / "utiltwin" / "web" / "static" / "vendor").iterdir())
    assert libraries
    for library in libraries:
        assert (library / "LICENSE").is_file()
        assert f"vendor/{library.name}/LICENSE" in PAGE
