"""The manual is true: its plant files load, its commands run, and its links lead somewhere."""

import re
import sys

import pytest
import typer
from support.command import utiltwin
from support.manual import PAGES, blocks
from support.paths import ROOT

from utiltwin.cli.app import COMMANDS, build

# These are followed step by step, against real servers, in system/test_journeys.py.
JOURNEYS = ROOT / "docs" / "getting-started.md"


def pages_with(language):
    pages = [page for page in PAGES if page != JOURNEYS and any(b.language == language for b in blocks(page))]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pages_with("yaml")
def test_its_plant_files_load(page, tmp_path, monkeypatch):
    """A block without sources may name points that it does not show, and one with `...` is only a sketch."""
    for block in blocks(page):
        if block.language == "yaml" and not block.save(tmp_path) and "..." not in block.text:
            for name in re.findall(r"\$\{(\w+)\}", block.text):
                monkeypatch.setenv(
                    name, "json://127.0.0.1" if name.endswith("URL") else "a-secret-of-32-characters-or-more"
                )
            (tmp_path / "shown.yaml").write_text(block.text, "utf-8")
            problems = utiltwin("check", "shown.yaml").err.splitlines()
            assert [line for line in problems if "sources:" in block.text or "is not a point" not in line] == []


def test_the_examples_of_the_equations_run(capsys):
    for block in blocks("docs/physics.md"):
        exec(block.text, {})
        assert re.search(r"\d", printed := capsys.readouterr().out)
        assert "nan" not in printed


@pages_with("console")
def test_its_sessions_run(page, tmp_path):
    for block in blocks(page):
        block.save(tmp_path)
        for command in block.commands if block.language == "console" else ():
            outcome = utiltwin(*command)
            assert outcome.status == 0, (command, outcome.err)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_commands_and_flags_that_it_names_exist(page):
    text = page.read_text("utf-8")
    named = re.findall(r"`utiltwin ([a-z][^`]*)`", text) + re.findall(
        r"^(?:\$ )?utiltwin (.*)", "".join(b.text for b in blocks(page)), re.M
    )
    for name, *words in map(str.split, named):
        assert name in COMMANDS
        if name != "size":  # each sum has flags of its own
            command = typer.main.get_command(build([name])).commands[name]
            flags = {"--help"} | {flag for option in command.params for flag in option.opts + option.secondary_opts}
            assert set(re.findall(r"--[a-z-]+", " ".join(words))) <= flags, name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_its_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings}


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)", (ROOT / "README.md").read_text("utf-8")))
    assert listed == {page.name for page in PAGES[1:]}


def test_a_kind_from_another_package_is_found_through_its_entry_point(tmp_path, monkeypatch):
    module, project = blocks("docs/contributing.md", "Adding a kind")
    module.save(tmp_path)
    (group, entry), metadata = project.text.splitlines(), tmp_path / "heater-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: heater\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text(
        f"{group.replace('project.entry-points.', '')}\n{entry}".replace('"', "")
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "heater", raising=False)
    (tmp_path / "plant.yaml").write_text(
        "sources: {log: {type: table, points: {p: {unit: kW}}}}\n"
        "assets: {h: {kind: acme.heater, parameters: {conductance: 200 W/K}, inputs: {power: p, temperature: 70 degC}}}"
    )
    (tmp_path / "log.csv").write_text("time,p\n" + "".join(f"2026-01-05 08:{minute:02},13\n" for minute in range(30)))
    (alarm,) = utiltwin("replay", "plant.yaml", "log.csv", "--json").json()["alarms"]
    assert (alarm["fault"], alarm["excess_kw"]) == ("losing_heat", pytest.approx(13 - 0.2 * 50))
