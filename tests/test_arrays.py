from itertools import combinations

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import doe_teach as doe

NAMES = ["L4", "L8", "L16", "L32", "L9", "L27", "L81"]
PRINTED = {  # column by column, as Takeuchi lists them
    "L4": "1122 1212 1221",
    "L8": "11112222 11221122 11222211 12121212 12122121 12211221 12212112 ",
    "L16": "1111111122222222 1111222211112222 1111222222221111 1122112211221122 1122112222112211 "
    "1122221111222211 1122221122111122 1212121212121212 1212121221212121 1212212112122121 "
    "1212212121211212 1221122112211221 1221122121122112 1221211212212112 1221211221121221 ",
    "L9": "111222333 123123123 123231312 123312231 ",
    "L27": "111111111222222222333333333 111222333111222333111222333 111222333222333111333111222 "
    "111222333333111222222333111 123123123123123123123123123 123123123231231231312312312 "
    "123123123312312312231231231 123231312123231312123231312 123231312231312123312123231 "
    "123231312312123231231312123 123312231123312231123312231 123312231231123312312231123 "
    "123312231312231123231123312 ",
}
Y9 = [1, 2, 4, 5, 7, 6, 9, 8, 12]


def column_ss(column, y):
    return sum(y[column == k].sum() ** 2 / np.sum(column == k) for k in set(column)) - (
        y.sum() ** 2 / y.size
    )


@pytest.mark.parametrize("name", PRINTED)
def test_arrays_equal_the_listings(name):
    array = doe.orthogonal_array(name)
    assert ["".join(map(str, array[c])) for c in array] == PRINTED[name].split()


@pytest.mark.parametrize("name", NAMES)
def test_every_pair_of_columns_is_balanced_and_fixes_its_interaction(name):
    array = doe.orthogonal_array(name).to_numpy() - 1
    p = array.max() + 1
    assert array.shape == (int(name[1:]), (int(name[1:]) - 1) // (p - 1))
    for a, b in combinations(range(array.shape[1]), 2):
        cell = p * array[:, a] + array[:, b]
        assert np.bincount(cell).tolist() == [len(array) // p**2] * p**2
        fixed = (array == array[np.unique(cell, return_index=True)[1][cell]]).all(axis=0)
        others = set(np.flatnonzero(fixed) + 1) - {a + 1, b + 1}
        assert set(doe.interaction_columns(name, a + 1, b + 1)) == others


@pytest.mark.parametrize(
    "name, y, printed",
    [
        ("L8", [6, 5, 9, 2, 4, 9, 0, 7], [0.5, 4.5, 4.5, 2, 50, 2, 8]),
        ("L9", [7, 5, 6, 3, 7, 9, 4, 7, 5], [1.55556, 6.88889, 16.8889, 1.55556]),
        ("L9", Y9, [80.6667, 8.66667, 4.66667, 2]),
    ],
)
def test_saturated_arrays(name, y, printed):
    fit = doe.array_anova(name, y, {f"c{c}": c for c in doe.orthogonal_array(name)})
    assert fit.table["ss"][:-2].tolist() == approx(printed, rel=1e-5)
    assert fit.table["F"].isna().all() and "pool" in fit.notes[-1]


@pytest.mark.parametrize(
    "name, columns",
    [
        ("L27", {"A": 1, "B": 2, "A:B": (4, 3), "C": 5, ("B", "C"): (8, 11), "y": 13}),
        ("L16", {"A": 1, "B": 2, "C": 4, "A:B:C": 7, "D": 3, "C:D:E": 15, "E": 8}),
        ("L32", {f"c{c}": c for c in range(1, 31)}),
    ],
)
@pytest.mark.parametrize("replicates", [1, 3])
def test_terms_get_the_sums_of_their_columns(name, columns, replicates):
    array = doe.orthogonal_array(name)
    y = np.random.default_rng(0).normal(size=(len(array), replicates))
    runs = {c: array[c].to_numpy().repeat(replicates) for c in array}
    expected = [sum(column_ss(runs[c], y.ravel()) for c in np.ravel(k)) for k in columns.values()]
    table = doe.array_anova(name, y, columns).table
    assert table["ss"][:-1].tolist() == approx([*expected, y.size * y.var() - sum(expected)])


@pytest.mark.parametrize(
    "name, columns, words",
    [
        ("L8", {"A": 1, "B": 1}, "used twice"),
        ("L8", {"A": 1, "B": 2, "A:B": 4}, "lies in column 3"),
        ("L9", {"A": 1, "B": 2, "A:B": 3}, r"columns \(3, 4\)"),
        ("L8", {"A": 1, "A:B": 3}, "'B' to be assigned"),
        ("L8", {"A": 8}, "1 to 7"),
        ("L8", {"A": (1, 2)}, "one column"),
        ("L8", {"A": 1, "B": 2, "C": 3, "A:B:C": 7}, "general mean"),
        ("L8", {"A": 1}, "8 runs"),
        ("L7", {"A": 1}, "'L8'"),
    ],
)
def test_refusals(name, columns, words):
    with pytest.raises(doe.DesignError, match=words):
        doe.array_anova(name, Y9, columns)


def test_prediction_equals_the_effective_replication_formula():
    fit, y = doe.array_anova("L9", Y9, {"A": 1, "B": 2}), np.reshape(Y9, (3, 3))
    best = doe.predict_mean(fit, {"A": 3, "B": 3})
    assert best.estimate == approx(y[2].mean() + y[:, 2].mean() - y.mean())
    half = stats.t.isf(0.025, 4) * np.sqrt(fit.table.at["Error", "ms"] * 5 / 9)
    assert [best.lower, best.upper] == approx([best.estimate - half, best.estimate + half])
