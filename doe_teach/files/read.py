"""Reading a table of data, as people really save them."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from doe_teach.core.checks import DesignError, check_option
from doe_teach.files.columns import decimal_mark, typed_column
from doe_teach.files.decode import decode
from doe_teach.files.grid import MAX_BYTES, WHITESPACE, text_rows, workbook_rows
from doe_teach.files.header import split_header


def read_table(
    source: Any,
    *,
    response: str | None = None,
    labels: Sequence[str] = (),
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read CSV, TSV, whitespace-separated text or xlsx from a path, bytes, a file or an upload.

    Whatever the file makes plain is detected. The arguments settle what it does not: ``sep``,
    ``decimal``, ``encoding``, the ``header``'s line number (from 1), and the ``sheet``'s name.
    Columns in ``labels`` stay text. Text in the ``response`` column is an error; in another
    column of measurements it draws a warning, and is kept.

    In a column of numbers, an empty cell, NA, ".", "-" or "*" is a lost plot. In a column of
    labels only an empty cell is missing, so "None" and "NA" can be treatments.

    >>> read_table(b"Trial 7\\nvariety;yield\\nNone;4,5\\nB;*\\n").to_dict("list")
    {'variety': ['None', 'B'], 'yield': [4.5, nan]}
    """
    content = _content(source)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise DesignError("This is an old .xls or a locked workbook. Save it as plain xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        rows, sep = workbook_rows(content, sheet), None
    else:
        rows, sep = text_rows(decode(content, encoding), sep)
    names, body = split_header(rows, header, spaced=sep == WHITESPACE)
    lines = [line for line, _ in body]
    columns = {
        str(name) or f"column {j + 1}": cells
        for j, name in enumerate(names)
        if any(cells := [row[j] for _, row in body]) or name
    }
    kinds = dict.fromkeys([labels] if isinstance(labels, str) else labels, "labels")
    if response is not None:
        kinds[response] = "response"
    for name in kinds:
        check_option("The column", name, columns)
    if decimal is None:
        decimal = decimal_mark([c for n, c in columns.items() if kinds.get(n) != "labels"], sep)
    check_option("decimal", decimal, ".,")
    table = pd.DataFrame()
    for name, cells in columns.items():
        table[name] = typed_column(name, cells, lines, decimal, kinds.get(name))
    return table


def _content(source: Any) -> bytes:
    source = getattr(source, "value", source)  # an ipywidgets.FileUpload
    if isinstance(source, tuple | list):
        if len(source) != 1:
            raise DesignError(f"The upload holds {len(source)} files; upload one.")
        source = source[0]
    if isinstance(source, Mapping):
        source = source.get("content")
    if isinstance(source, str | os.PathLike):
        try:
            with Path(source).expanduser().open("rb") as file:
                source = file.read(MAX_BYTES + 1)
        except (OSError, ValueError) as error:
            raise DesignError(f"Cannot open the file: {error}.") from None
    elif hasattr(source, "read"):
        source = source.read(MAX_BYTES + 1)
        source = source.encode() if isinstance(source, str) else source
    if not isinstance(source, bytes | bytearray | memoryview):
        raise DesignError("source must be a path, bytes, an open file or an upload.")
    if len(source) > MAX_BYTES:
        raise DesignError(f"The file is past the limit of {MAX_BYTES // 10**6} MB. Split it.")
    return bytes(source)
