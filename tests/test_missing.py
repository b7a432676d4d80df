import numpy as np
import pandas as pd
import pytest
from pytest import approx

import doe_teach as doe

BLOCKS = ["treatment", "block"]
SNEDECOR = doe.from_two_way([[6, 5, 4], [15, None, 8], [None, 15, 12]])


def layout(k, rng):
    row, column = np.indices((4, 6) if k == 2 else (5, 5)).reshape(2, -1)
    squares = doe.orthogonal_squares(5).reshape(4, -1)
    factors = dict(zip("RCTU"[:k], [row, column, *squares], strict=False))
    return pd.DataFrame({**factors, "y": rng.normal(50, 5, len(row))}), list(factors)


@pytest.mark.parametrize("seed", range(45))
def test_formulas_iteration_and_least_squares_agree(seed):
    rng = np.random.default_rng(seed)
    data, names = layout(2 + seed % 3, rng)
    data.loc[rng.choice(len(data), rng.integers(1, 9), replace=False), "y"] = np.nan
    x = pd.get_dummies(data[names].astype(str)).to_numpy(float)
    seen = data.y.notna().to_numpy()
    if np.linalg.matrix_rank(x[seen]) < np.linalg.matrix_rank(x):
        with pytest.raises(doe.DesignError, match="estimate"):
            doe.missing_plots(data, "y", names)
        return
    expected = x[~seen] @ np.linalg.lstsq(x[seen], data.y[seen])[0]
    result = doe.missing_plots(data, "y", names)
    assert result.estimates.y.tolist() == approx(expected)
    assert result.matrix @ expected == approx(result.rhs)
    iterated = doe.iterate_missing_plots(data, "y", names, max_sweeps=5000)
    assert iterated.converged and iterated.estimates.y.tolist() == approx(expected)
    exact = doe.anova(data, "y", names).table
    assert result.filled.loc["Error"][:2].tolist() == approx(exact.loc["Error"][:2].tolist())
    assert (result.filled.ss - result.bias)[names].tolist() == approx(exact.ss[names].tolist())


def test_snedecor():
    steps = doe.iterate_missing_plots(SNEDECOR, "y", BLOCKS, start=[0, 18])
    assert steps.history[[1, 2, 3], [0, 1, 0]] == approx([11.5, 16.875, 11.78125])
    assert steps.rate == approx(1 / 16) and steps.estimates.y.tolist() == approx([11.8, 16.8])
    result = doe.missing_plots(SNEDECOR, "y", BLOCKS)
    assert result.matrix.tolist() == [[4, 1], [1, 4]] and result.rhs == approx([64, 79])
    early = doe.iterate_missing_plots(SNEDECOR, "y", BLOCKS, max_sweeps=2)
    assert not early.converged and "NOT converged" in early.notes[0]


def test_one_gap_and_none(small):
    assert doe.missing_plots(small.drop(5), "y", BLOCKS).estimates.y.tolist() == approx([11])
    assert doe.missing_plots(small, "y", BLOCKS).estimates.empty
    assert doe.iterate_missing_plots(small, "y", BLOCKS).converged


@pytest.mark.parametrize("k", [3, 4])
def test_absent_rows_of_a_square_are_deduced(k):
    data, names = layout(k, np.random.default_rng(0))
    lost = data.assign(y=data.y.mask(data.index.isin([0, 1, 7])))
    expected = doe.missing_plots(lost, "y", names).estimates
    pd.testing.assert_frame_equal(doe.missing_plots(lost.dropna(), "y", names).estimates, expected)


def test_absent_rows_that_cannot_be_deduced():
    row, column = np.indices((4, 4)).reshape(2, -1)
    data = pd.DataFrame({"R": row, "C": column, "T": row ^ column, "y": np.arange(16.0) ** 2})
    with pytest.raises(doe.DesignError, match="cannot be deduced: more than one"):
        doe.missing_plots(data.drop([0, 1, 4, 5]), "y", ["R", "C", "T"])


def test_inestimable_patterns_name_their_levels(small):
    with pytest.raises(doe.DesignError, match="treatment=2 is lost"):
        doe.missing_plots(small.assign(y=small.y.mask(small.treatment == 2)), "y", BLOCKS)
    with pytest.raises(doe.DesignError, match="disconnected.*treatment 3 with block 3"):
        doe.missing_plots(small.drop([2, 5, 6, 7]), "y", BLOCKS)
    with pytest.raises(doe.DesignError, match="has 2 plots"):
        doe.missing_plots(pd.concat([small, small[:1]]), "y", BLOCKS)
