"""The code blocks of the manual."""

import re
import shlex
from dataclasses import dataclass

from support.paths import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_FILE_NAME = re.compile(r"# (\S+\.\w+)(, continued)?\n")


@dataclass
class Block:
    language: str
    text: str

    @property
    def commands(self):
        """The arguments of each `utiltwin` command in it."""
        lines = (line.removeprefix("$ ") for line in self.text.replace("\\\n", "").splitlines())
        return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("utiltwin ")]

    def save(self, folder):
        """Write it to the file that its first line names, if it names one."""
        if named := _FILE_NAME.match(self.text):
            with (folder / named[1]).open("a" if named[2] else "w", encoding="utf-8") as file:
                file.write(f"\n{self.text}")
        return named and folder / named[1]


def blocks(page, heading=None):
    """Those of a page, or of one of its sections."""
    text = (ROOT / page).read_text("utf-8")
    if heading:
        text = text.split(f"\n## {heading}")[1].split("\n## ")[0]
    return [Block(*found) for found in _BLOCK.findall(text)]
