"""Deciding whether a column of cells holds numbers or labels."""

import re
import warnings
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from doe_teach.core.checks import DesignError, listing
from doe_teach.files.cells import MISSING, Literal, Stored

_PLAIN = str.maketrans("−０１２３４５６７８９．", "-0123456789.")
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{group} '\xa0\u202f]\d{{3}})+)([{mark}]\d*)?|[{mark}]\d+)"
        r"([eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_GROUPING = {
    ".": str.maketrans("", "", ", '\xa0\u202f"),
    ",": str.maketrans(",", ".", ". '\xa0\u202f"),
}
_CODE = re.compile(r"0\d+|\d{16,}")  # 007 and very long identifiers do not survive as numbers


def _number(cell: str, decimal: str) -> float | None:
    if type(cell) is not str:
        return float(cell) if isinstance(cell, Stored) else None
    if not cell.isascii():
        cell = cell.translate(_PLAIN)
    if not _NUMBERS[decimal].fullmatch(cell) or _CODE.fullmatch(cell):
        return None
    try:  # translating costs several times as much as parsing, and is seldom needed
        return float(cell if decimal == "." else cell.translate(_GROUPING[decimal]))
    except ValueError:  # the thousands are grouped
        return float(cell.translate(_GROUPING[decimal]))


def decimal_mark(columns: Sequence[Sequence[str]], sep: str | None) -> str:
    """The file's decimal mark. A value such as 1,234 fits both, and settles nothing."""
    sure: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    for cells in columns:
        marked = [c for c in cells[:20_000] if type(c) is str and ("," in c or "." in c)]
        for cell in dict.fromkeys(marked):
            fits = [mark for mark in ".," if _number(cell, mark) is not None]
            if len(fits) == 1:
                sure.setdefault(fits[0], cell)
            elif fits:
                doubtful.setdefault("," if "," in cell else ".", cell)
    usual = "," if sep == ";" else "."
    if len(sure) == 1:
        return next(iter(sure))
    if not sure and set(doubtful) <= {usual}:
        return usual
    examples = " and ".join(map(repr, (sure or doubtful).values()))
    raise DesignError(
        f'The decimal mark is ambiguous in {examples}. Pass decimal="." or decimal=",".'
    )


def typed_column(
    name: str, cells: Sequence[str], lines: Sequence[int], decimal: str, kind: str | None
) -> pd.Series:
    """Numbers with NaN for lost plots, or labels. ``kind`` is "response", "labels" or None."""
    if kind == "labels":
        return _labels(name, cells)
    plain = {c: _number(c, decimal) for c in {c for c in cells if type(c) is str}}
    plain.update({c: np.nan for c in plain if len(c) < 5 and c.lower() in MISSING})
    values = [plain[c] if type(c) is str else _number(c, decimal) for c in cells]
    numbers = np.array(values, dtype=float)
    text = [n for n, value in enumerate(values) if value is None] if None in values else []
    if not text:
        whole = np.all(np.abs(numbers) < 1e15) and np.all(numbers % 1 == 0)
        pointed = whole and any(decimal in c for c in plain)
        return pd.Series(numbers.astype(np.int64) if whole and not pointed else numbers)

    found = listing((f"{str(cells[n])!r} in row {lines[n]}" for n in text), 5)
    problem = f"Column {name!r} has text among its numbers: {found} of the file."
    if kind == "response":
        raise DesignError(f"{problem} Correct it; leave a lost plot empty, or write NA.")
    count = np.count_nonzero(~np.isnan(numbers))
    varied = len(np.unique(numbers)) > count / 3 or len(text) <= count / 20
    coded = any(isinstance(cells[n], Literal) or _CODE.fullmatch(cells[n]) for n in text)
    if count > 2 * len(text) and varied and not coded:
        warnings.warn(f"{problem} It was kept. If all are labels, set labels=.", stacklevel=3)
        mixed = [str(c) if v is None else v for c, v in zip(cells, values, strict=True)]
        return pd.Series(mixed, dtype=object)
    return _labels(name, cells)


def _labels(name: str, cells: Sequence[str]) -> pd.Series:
    alike = defaultdict(list)
    for label in dict.fromkeys(cells):
        alike["".join(label.split()).casefold()].append(str(label))
    if clashes := [" and ".join(map(repr, group)) for group in alike.values() if len(group) > 1]:
        warnings.warn(
            f"In column {name!r} these labels differ only by case or spaces, and count as "
            f"different levels: {listing(clashes, 5)}.",
            stacklevel=4,
        )
    return pd.Series([str(cell) if cell else None for cell in cells])
