"""From a two-way table, as textbooks print it, to one row for each plot."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from doe_teach.core.checks import DesignError, quoted

_MARGINS = {"total", "totals", "sum", "mean", "means", "average", "計", "合計", "平均"}


def from_two_way(
    table: Any, rows: Hashable = "treatment", columns: Hashable = "block", response: Hashable = "y"
) -> pd.DataFrame:
    """A tidy table with the three named columns.

    An array's rows and columns are numbered from 1. A DataFrame keeps its labels; if its index
    is just 0, 1, 2, …, a first column that is text or is called ``rows`` holds the row labels.

    >>> from_two_way([[6, 5], [15, None]]).to_dict("list")
    {'treatment': [1, 1, 2, 2], 'block': [1, 2, 1, 2], 'y': [6.0, 5.0, 15.0, nan]}
    """
    if len({rows, columns, response}) < 3:
        raise DesignError("rows, columns and response must be three different names.")
    if not isinstance(table, pd.DataFrame):
        cells = np.array(table, dtype=object)
        if cells.ndim != 2:
            raise DesignError("The table must have rows of equal length; a lost plot is NaN.")
        table = pd.DataFrame(cells, *(np.arange(n) + 1 for n in cells.shape))
    elif not table.empty and table.index.name is None and list(table.index[:2]) == [0, 1]:
        table = _with_row_labels(table, rows)
    if table.empty:
        raise DesignError("The table is empty.")
    for label in (*table.index, *table.columns):
        if str(label).strip().casefold() in _MARGINS:
            raise DesignError(f"{label!r} looks like a margin, not a level; drop it first.")
    m, r = table.shape
    typed = pd.Series(table.to_numpy(dtype=object).ravel())
    y = pd.to_numeric(typed, errors="coerce").astype(float)
    if len(text := np.flatnonzero(y.isna() & typed.notna())):
        i, j = divmod(int(text[0]), r)
        raise DesignError(
            f"Row {quoted(table.index[i])}, column {quoted(table.columns[j])} holds the text "
            f"{typed[text[0]]!r}. Correct it; a lost plot is NaN."
        )
    across = table.columns[np.tile(np.arange(r), m)]
    return pd.DataFrame({rows: table.index.repeat(r), columns: across, response: y})


def _with_row_labels(table: pd.DataFrame, rows: Hashable) -> pd.DataFrame:
    name, first = table.columns[0], table.iloc[:, 0]
    values = pd.to_numeric(first, errors="coerce")
    named = str(name).casefold() in (str(rows).casefold(), "column 1")
    if named or (values.isna() & first.notna()).mean() >= 0.5:
        return table.set_index(name)
    if isinstance(name, str) and (values % 1 == 0).all() and values.diff().nunique() == 1:
        raise DesignError(
            f"The first column, {name!r}, could be row labels or data. Pass rows={name!r} if it "
            "holds labels; if not, give the table a named index."
        )
    return table
