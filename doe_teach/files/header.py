"""Finding the header among titles, and squaring off the rows below it."""

import re
import warnings
from itertools import dropwhile
from statistics import median_low

from doe_teach.core.checks import DesignError, listing
from doe_teach.files.cells import MISSING, Literal
from doe_teach.files.grid import Row

_NUMBER = re.compile(r"[-+−]?[\d.,]*\d([eE][-+]?\d+)?")


def _filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _numeric(cell: str) -> bool:
    return not isinstance(cell, Literal) and bool(_NUMBER.fullmatch(cell))


def split_header(rows: list[Row], header: int | None, spaced: bool) -> tuple[list[str], list[Row]]:
    """The column names and the data rows, all of one length."""
    rows = list(dropwhile(lambda row: row[1][0].startswith("# "), rows))  # opening comments
    if len(rows) < 2:
        raise DesignError("The file is empty, or has a header and no data.")
    if header is None:
        top = _find_header(rows, spaced)
    elif (top := next((k for k, row in enumerate(rows[:-1]) if row[0] == header), -1)) < 0:
        raise DesignError(f"header={header!r}, but that is not a filled line with data below it.")
    names, body = list(rows[top][1]), rows[top + 1 :]
    if all(len(cells) == len(names) + 1 for _, cells in body) and (spaced or _counted(body)):
        names.insert(0, "")  # row names, as R writes them
    if _units([cells for _, cells in body[:20]]):
        line, cells = body.pop(0)
        warnings.warn(f"Line {line} was left out as units: {' '.join(cells)!r}", stacklevel=3)
    while _filled(names) > 2 and len(body) > 1 and _footnote(body[-1][1]):
        line, cells = body.pop()
        warnings.warn(f"Line {line} was left out as a footnote: {''.join(cells)!r}", stacklevel=3)

    width = max(j for j, name in enumerate(names) if name) + 1
    for line, cells in body:
        if len(cells) != width:
            if any(cells[width:]) or (spaced and len(cells) < width):
                raise DesignError(
                    f"Line {line} has {_filled(cells)} values, but the header on line "
                    f"{rows[top][0]} has {width} names. Mend the line (a lost plot is NA; quote "
                    "a label that holds the separator), or set sep= or header=."
                )
            cells[:] = (cells + [""] * width)[:width]
    names = names[:width]
    if twice := sorted({name for name in names if name and names.count(name) > 1}):
        raise DesignError(
            f"Line {rows[top][0]} names a column twice: {listing(twice)}. Rename one, or set "
            "header= to the line with the column names."
        )
    return names, body


def _counted(body: list[Row]) -> bool:
    return all(cells[0] == str(k) for k, (_, cells) in enumerate(body[:20], 1))


def _footnote(cells: list[str]) -> bool:
    """A lone cell of several words. A lone word may be a label."""
    return _filled(cells) == 1 and " " in "".join(cells) and not isinstance(cells[0], Literal)


def _find_header(rows: list[Row], spaced: bool) -> int:
    """The first row as wide as the data. Titles above it are narrower."""
    sample = [cells for _, cells in rows[:200]]
    usual = median_low([_filled(cells) for cells in sample if _filled(cells) > 1] or [1])
    top = next(
        k
        for k, cells in enumerate(sample)
        if _filled(cells) >= usual or (_filled(cells) == usual - 1 > 1 and not cells[0])
    )
    names, below = sample[top], sample[top + 1 :]
    if top and len(sample[top - 1]) == usual - 1:  # a header with no name for the row labels?
        numbered = names[1:] == [str(j) for j in range(1, len(names))]
        if _counted(rows[top:]) or (spaced and _numeric(names[-1]) and not numbered):
            return top - 1
        if spaced and numbered:
            raise _two_headers(rows, top - 1)

    def recurs(cells: list[str], j: int) -> bool:
        return any(row is not cells and row[j : j + 1] == [cells[j]] for row in below[:50])

    data_like = all(_numeric(name) or recurs(names, j) for j, name in enumerate(names) if name)
    if not below or (data_like and names[0]):
        raise DesignError(
            f"Line {rows[top][0]} looks like data, not column names. Add a line of names, or "
            "set header= to the number of the line that has them."
        )
    odd = _text_over_numbers(below) and not _units(below) and _filled(below[0]) >= usual
    if odd and not any(recurs(below[0], j) for j in range(len(below[0]))):
        raise _two_headers(rows, top)
    return top


def _two_headers(rows: list[Row], k: int) -> DesignError:
    (first, _), (second, cells) = rows[k : k + 2]
    return DesignError(
        f"Either line {first} or line {second} ({listing(cells)}) could be the header. "
        "Set header= to the line with the column names."
    )


def _text_over_numbers(rows: list[list[str]]) -> list[int]:
    """The columns where a first row with no numbers has text, and the next rows have numbers."""
    first, rest = rows[0], rows[1:20]
    if len(rest) < 2 or any(map(_numeric, first)):
        return []
    return [
        j
        for j, cell in enumerate(first)
        if cell.lower() not in MISSING and sum(_at(cells, j) for cells in rest) > 0.7 * len(rest)
    ]


def _units(rows: list[list[str]]) -> bool:
    """Whether the first row gives units: text in brackets, or only above columns of numbers."""
    over, first = _text_over_numbers(rows), rows[0]
    bracketed = all(cell[0] + cell[-1] in ("()", "[]") for cell in first if cell)
    return bool(over) and (bracketed or len(over) == _filled(first) < len(rows[1]))


def _at(cells: list[str], j: int) -> bool:
    return j < len(cells) and _numeric(cells[j])
