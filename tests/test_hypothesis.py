import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx

import doe_teach as doe


@pytest.mark.parametrize("seed", range(5))
def test_equals_statsmodels_whatever_the_scale_of_the_columns(seed):
    rng = np.random.default_rng(seed)
    x, y, h = rng.normal(size=(15, 4)), rng.normal(size=15), rng.normal(size=(2, 4))
    expected, scale = sm.OLS(y, x).fit().f_test(h), 10.0 ** rng.integers(-9, 9, 4)
    test = doe.linear_hypothesis(x * scale, y, h * scale)
    assert [test.statistic, test.pvalue] == approx([expected.fvalue, expected.pvalue])


def test_rank_deficiency_estimability_and_constraints(small):
    x = np.c_[np.ones(9), np.eye(3)[small.treatment - 1], np.eye(3)[small.block - 1]]
    taus = np.eye(7)[1:4]
    all_zero = doe.linear_hypothesis(x, small.y + 1e12, taus)
    assert all_zero.statistic == approx(6.5) and "tested: 2" in all_zero.notes[1]
    alone = doe.linear_hypothesis(x, small.y, taus[0])
    assert np.isnan(alone.statistic) and "tested: 0" in alone.notes[1]
    tied = doe.linear_hypothesis(x, small.y, taus[0], constraints=taus.sum(axis=0))
    assert tied.q_r - tied.q_a == approx((3 - 42 / 9) ** 2 / (2 / 9))


def test_saturated_and_perfect_fits_have_no_f():
    line = np.c_[np.ones(5), np.arange(5)]
    for x, word in ((line, "perfect"), (line[:2], "saturated")):
        test = doe.linear_hypothesis(x, x @ [0.1, 0.7], [0, 1])
        assert np.isnan(test.statistic) and word in test.notes[-1]


def test_shapes_are_checked():
    with pytest.raises(doe.DesignError, match="one row"):
        doe.linear_hypothesis(np.eye(3), [1, 2], [1, 0, 0])
    with pytest.raises(doe.DesignError, match="3 entries"):
        doe.linear_hypothesis(np.eye(3), [1, 2, 3], [1, 0])
