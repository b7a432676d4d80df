import json
import os
from pathlib import Path

import pandas as pd
import pytest

import doe_teach as doe


@pytest.fixture(scope="session")
def reference():
    folder = os.environ.get("DOE_TEACH_REFERENCE")
    if not folder:
        pytest.skip("DOE_TEACH_REFERENCE does not name a folder of reference data")
    return Path(folder)


@pytest.fixture(scope="session")
def r_cases(reference):
    """What R computes for published experiments, each with its data."""
    cases = json.loads((reference / "expected.json").read_text())
    return [{**case, "data": doe.read_table(reference / case["file"])} for case in cases]


@pytest.fixture
def small():
    """Three treatments in three blocks."""
    return doe.from_two_way([[1, 2, 6], [5, 8, 8], [3, 2, 7]])


def cells(table):
    rows = [(name[:2], name[2:], y) for name, values in table.items() for y in values]
    return pd.DataFrame(rows, columns=["A", "B", "y"])


@pytest.fixture
def unbalanced():
    return cells({"a1b1": [1, 3], "a1b2": [4, 6, 8], "a2b1": [5], "a2b2": [10, 14]})


@pytest.fixture
def empty_cell():
    return cells(
        {"a1b1": [1, 3], "a1b2": [4, 6], "a1b3": [8, 10], "a2b1": [5, 7], "a2b2": [10, 14]}
    )
