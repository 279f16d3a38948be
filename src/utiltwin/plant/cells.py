"""What the cells of a table hold, as people write them."""

import re
import unicodedata
from collections.abc import Iterable

TRUTH = {
    **dict.fromkeys(("true", "on", "yes", "wahr", "vrai", "verdadero", "vero", "waar"), 1.0),
    **dict.fromkeys(("false", "off", "no", "falsch", "faux", "falso", "onwaar"), 0.0),
}
# These patterns are also used by polars, so they keep to what both engines know.
EITHER_MARK = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
"""1.234 and 1,234: only the file's decimal mark says what they are."""
WITH_POINT = r"^[-+]?(?:\d*|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.\d*)?(?:[eE][-+]?\d+)?$"
WITH_COMMA = r"^[-+]?(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:[eE][-+]?\d+)?$"

_VALUE = re.compile(r"[-+\u2212]?[.,]?\d[\d\s.,:/'+\-TZeE%]*$|.{0,12}\d:\d\d|\d{1,2}[- ][A-Za-z]{3,9}[- ]\d\d")


def name_key(name: str) -> str:
    """What is left of a name when letter case, spacing and the style of brackets are set aside."""
    return re.sub(r"[\s_\-.()\[\]{}\u200b\ufeff]", "", unicodedata.normalize("NFKC", name).casefold())


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number or a time, and not like a name."""
    return bool(_VALUE.match(cell))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most of these cells prove, or None if they prove none."""
    lead = 0
    for cell in cells:
        if ("." in cell or "," in cell) and cell[-1].isdigit() and not re.match(EITHER_MARK, cell):
            lead += bool(re.match(WITH_POINT, cell)) - bool(re.match(WITH_COMMA, cell))
    return None if lead == 0 else "." if lead > 0 else ","
