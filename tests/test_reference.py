"""Published data against R's answers, and NIST's sets against exact arithmetic."""

from fractions import Fraction

import pandas as pd
import pytest
from pytest import approx

import doe_teach as doe

NIST = ["AtmWtAg", "SiRstv", *(f"SmLs0{k}" for k in range(1, 10))]


def fit(case):
    return doe.anova(case["data"], case["response"], case["terms"], weights=case["weights"])


def test_anova_tables_equal_r(r_cases):
    assert len(r_cases) >= 8
    for case in r_cases:
        table = fit(case).table
        for term, row in case["table"].items():
            for name, value in row.items():
                assert value is None or table.at[term, name] == approx(value, rel=1e-9)


def test_comparisons_equal_emmeans(r_cases):
    cases = [case for case in r_cases if "tukey" in case]
    assert len(cases) >= 3
    for case in cases:
        factor = case["terms"][-1]
        found = doe.compare_means(fit(case), factor)
        for row in case["adjusted_means"]:
            ours = found.means.loc[row[factor], ["mean", "se"]].tolist()
            assert ours == approx([row["emmean"], row["SE"]], rel=1e-9)
        pairs = found.pairs.set_index(["first", "second"])
        for row in case["tukey"]:
            names = tuple(row["contrast"].split(" - "))
            sign = 1 if names in pairs.index else -1
            ours = pairs.loc[names[::sign]]
            assert [sign * ours.difference, ours.se] == approx([row["estimate"], row["SE"]])
            assert ours.p == approx(row["p.value"], abs=1e-7)


@pytest.mark.parametrize("method", [doe.missing_plots, doe.iterate_missing_plots])
def test_yates_nine_gaps(r_cases, method):
    (case,) = (case for case in r_cases if "missing_plots" in case)
    expected = {(row["block"], row["trt"]): row["y"] for row in case["missing_plots"]}
    for data in (case["data"], case["data"].dropna()):
        found = method(data, "y", ["block", "trt"]).estimates.set_index(["block", "trt"])["y"]
        assert found.to_dict() == approx(expected, rel=1e-8)


def test_penicillin_exact_p(reference):
    data = doe.read_table(reference / "classic/penicillin.csv")
    test = doe.randomization_test(data, "yield", treatment="treat", block="blend")
    assert (test.method, test.pvalue) == ("exact", 111782 / 331776)


@pytest.mark.parametrize("name", NIST)
def test_nist_against_exact_arithmetic_on_the_same_floats(reference, name):
    lines = (reference / f"nist/{name}.dat").read_text().splitlines()[60:]
    rows = [(group, float(y)) for group, y in (line.split() for line in lines if line.strip())]
    data = pd.DataFrame(rows, columns=["g", "y"])
    groups = [list(map(Fraction, y)) for _, y in data.groupby("g")["y"]]
    fitted = sum(sum(g) ** 2 / len(g) for g in groups)
    between = fitted - sum(map(sum, groups)) ** 2 / len(rows)
    within = sum(y * y for g in groups for y in g) - fitted
    exact = between / (len(groups) - 1) / (within / (len(rows) - len(groups)))
    assert doe.anova(data, "y", ["g"]).table.at["g", "F"] == approx(float(exact), rel=1e-11)
