"""From a text file or a workbook to numbered rows of cells."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

from doe_teach.core.checks import DesignError, listing
from doe_teach.files.cells import Literal, Stored, unguarded

MAX_ROWS, MAX_BYTES, MAX_CELLS = 2_000_000, 200_000_000, 30_000_000
WHITESPACE = " "
Row = tuple[int, list[Any]]
"""The line number in the file, and the cells. An empty cell is ""."""


def _check_size(rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise DesignError(
            f"The file is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells. "
            "Split it, or read it with pandas."
        )


def text_rows(text: str, sep: str | None) -> tuple[list[Row], str]:
    """The rows that are not blank, and the separator between their cells."""
    _check_size(max(text.count("\n"), text.count("\r")) - 1, max(map(text.count, ",;\t|")))
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text):
        sep, text = sep or declared[1], text[declared.end() :]
    if sep is None:
        sep = _separator(text[:100_000])
    elif not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n':
        raise DesignError(f'sep must be one character, or " " for any white space, not {sep!r}.')
    return list(_split(text, sep, strict=True)), sep


def _split(text: str, sep: str, strict: bool) -> Iterator[Row]:
    lines: Any = io.StringIO(text, newline="")
    if sep == WHITESPACE:
        lines = (re.sub("[\t\u3000\xa0]", " ", line).strip() for line in lines)
    elif sep != "\t" and '" ' in text:  # a stray space after a closing quote
        lines = (re.sub(rf'(?<!")" +(?={re.escape(sep)}|\r?$)', '"', line) for line in lines)
    reader, start = csv.reader(lines, delimiter=sep, skipinitialspace=True, strict=strict), 1
    try:
        for cells in reader:
            cells = list(map(unguarded, cells))
            if any(cells):
                yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise DesignError(
                f"Cannot split line {start} into cells ({error}). Check its quotes, or set sep=."
            ) from None


def _separator(sample: str) -> str:
    """The separator that gives the most lines the same number of cells."""
    agreeing = {}
    for sep in "\t;,|" + WHITESPACE:
        widths = [len(cells) for _, cells in islice(_split(sample, sep, strict=False), 200)]
        agreeing[sep] = max(Counter(n for n in widths if n > 1).values(), default=0)
    # White space separates only where nothing else does; a comma between digits may be decimal.
    lines = [line for line in sample.splitlines()[:200] if line.strip()]
    marked = sum(bool(re.search(r"[;|]|\D,|,\D", line)) for line in lines)
    if marked > len(lines) / 2 or ("\t\t" not in sample and agreeing["\t"] > len(lines) / 2):
        agreeing[WHITESPACE] = 0
    return max(agreeing, key=lambda sep: agreeing[sep])


def workbook_rows(content: bytes, sheet: str | None) -> list[Row]:
    from openpyxl import load_workbook

    def rows(name: str, values: bool) -> Iterator[Any]:
        page = books[values][name]
        page.reset_dimensions()  # some programs record the size wrongly
        return page.iter_rows()

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 3 * MAX_BYTES:
                _check_size(MAX_ROWS + 1, 0)
        books = [load_workbook(io.BytesIO(content), True, data_only=v) for v in (False, True)]
        names = [page.title for page in books[0].worksheets]
        if sheet is None:
            tables = [name for name in names if _holds_table(rows(name, False))] or names[:1]
            if len(tables) > 1:
                raise DesignError(f"Several sheets hold tables: {listing(tables)}. Set sheet=.")
            sheet = tables[0]
        elif sheet not in names:
            raise DesignError(f"There is no sheet {sheet!r}. The sheets are {listing(names)}.")
        found, formulas, cells = [], set(), 0
        for n, row in enumerate(rows(sheet, False), 1):
            formulas |= {(n, j) for j, cell in enumerate(row) if cell.data_type == "f"}
            found.append((n, [_value(cell) for cell in row]))
            _check_size(n, cells := cells + len(row))
        for n, row in enumerate(rows(sheet, True) if formulas else [], 1):
            for j in (j for j in range(len(row)) if (n, j) in formulas):
                if row[j].value is None and row[j].data_type != "str":
                    raise DesignError(
                        f"The formula in row {n}, column {j + 1} has no saved value. "
                        "Open the workbook in a spreadsheet and save it again."
                    )
                found[n - 1][1][j] = _value(row[j])
    except DesignError:
        raise
    except (zipfile.BadZipFile, KeyError, ValueError, OSError, SyntaxError, EOFError) as error:
        raise DesignError(f"This is not a readable xlsx workbook ({error}).") from None
    return [(n, row) for n, row in found if any(row)]


def _holds_table(rows: Iterator[Any]) -> bool:
    return sum(sum(c.value is not None for c in row) > 1 for row in islice(rows, 200)) > 1


def _value(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return Literal(value) if cell.style_array.quotePrefix else value.strip()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(value)
    return "" if value is None else str(value).removesuffix(" 00:00:00")
