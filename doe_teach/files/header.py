"""Finding the header among titles, and squaring off the rows below it."""

import re
import warnings
from itertools import dropwhile
from statistics import median_low

from doe_teach.core.checks import DesignError, listing
from doe_teach.files.cells import Literal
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
        top = _find_header(rows)
    elif (top := next((k for k, row in enumerate(rows[:-1]) if row[0] == header), -1)) < 0:
        raise DesignError(f"header={header!r}, but that is not a filled line with data below it.")
    names, body = list(rows[top][1]), rows[top + 1 :]
    if all(len(cells) == len(names) + 1 for _, cells in body) and (spaced or _counted(body)):
        names.insert(0, "")  # row names, as R writes them
    while _filled(names) > 2 and len(body) > 1 and _footnote(body):
        line, cells = body.pop()
        warnings.warn(f"Line {line} was left out as a footnote: {' '.join(cells)!r}", stacklevel=3)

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


def _footnote(body: list[Row]) -> bool:
    last = body[-1][1]
    lone = _filled(last) == 1 and not any(map(_numeric, last))
    return lone and not any(cells[0] == last[0] for _, cells in body[-50:-1] if last[0])


def _find_header(rows: list[Row]) -> int:
    """The first row as wide as the data. Titles above it are narrower."""
    sample = [cells for _, cells in rows[:200]]
    usual = median_low([_filled(cells) for cells in sample if _filled(cells) > 1] or [1])
    top = next(
        k
        for k, cells in enumerate(sample)
        if _filled(cells) >= usual or (_filled(cells) == usual - 1 > 1 and not cells[0])
    )
    if top and len(sample[top - 1]) == usual - 1 and _counted(rows[top:]):
        return top - 1
    names, below = sample[top], sample[top + 1 :]

    def is_data(j: int) -> bool:
        return _numeric(names[j]) or any(cells[j : j + 1] == [names[j]] for cells in below[:50])

    if not below or all(is_data(j) for j, name in enumerate(names) if name) and names[0]:
        raise DesignError(
            f"Line {rows[top][0]} looks like data, not column names. Add a line of names, or "
            "set header= to the number of the line that has them."
        )
    if len(below) > 2 and not any(map(_numeric, below[0])) and _filled(below[0]) >= usual:
        typical = [j for j in range(len(below[0])) if all(_at(c, j) for c in below[1:20])]
        if typical and not any(below[0][j].upper() in ("NA", "", ".", "-", "*") for j in typical):
            raise DesignError(
                f"Either line {rows[top][0]} or line {rows[top + 1][0]} could be the header, as "
                f"the second has text where numbers follow: {listing(below[0])}. Set header= to "
                "the line with the column names."
            )
    return top


def _at(cells: list[str], j: int) -> bool:
    return j < len(cells) and _numeric(cells[j])
