"""What a cell's text means, for the reader and the writer alike.

A spreadsheet runs "=1+1" and turns "007" or "1-2" into a number or a date, quoted or not. So in
a CSV file such a label is written behind an apostrophe, which `read_table` takes off again.
"""

import re

MISSING = {"", "na", "n/a", "#n/a", "nan", ".", "-", "*", "–", "—", "－"}
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_RISKY = re.compile(rf"[\s\d=+\-@.,(#$€£¥−＝＋－＠]|(true|false)$|({_MONTH})[a-z]*\W*\d", re.I)


class Literal(str):
    """Text that the file marks as text: never a number, a lost plot, or in need of trimming."""


class Stored(str):
    """A number that a workbook stores as a number, so that its decimal mark is not in doubt."""


def needs_guard(label: str) -> bool:
    bare = label.lstrip("'")
    return bool(bare) and (
        bool(_RISKY.match(bare)) or bare.lower() in MISSING or bare[-1].isspace()
    )


def guarded(label: str) -> str:
    return "'" + label if needs_guard(label) else label


def unguarded(text: str) -> str:
    """A cell of a text file without stray spaces, or the label behind its apostrophe."""
    if text[:1] == "'" and needs_guard(text[1:]):
        return Literal(text[1:])
    return text.strip()
