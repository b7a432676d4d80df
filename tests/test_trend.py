from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import doe_teach as doe


def run(y, **options):
    return doe.page_test(doe.from_two_way(y), "y", **options)


def test_two_treatments_give_the_paired_t_test():
    y = np.random.default_rng(0).normal(size=(2, 9))
    for ours, theirs in (("increasing", "greater"), ("decreasing", "less")):
        test, expected = run(y, alternative=ours), stats.ttest_rel(y[1], y[0], alternative=theirs)
        assert [test.statistic, test.pvalue] == approx([expected.statistic, expected.pvalue])


@pytest.mark.parametrize("shape, method", [((5, 6), "exact"), ((10, 12), "asymptotic")])
def test_ranks_without_ties_equal_scipy(shape, method):
    y = np.random.default_rng(1).normal(size=shape)
    test, expected = run(y, method="rank"), stats.page_trend_test(y.T, method=method)
    assert [test.statistic, test.pvalue] == approx([expected.statistic, expected.pvalue])


@pytest.mark.parametrize("seed", range(6))
def test_ranks_with_ties_equal_enumeration(seed):
    y = np.random.default_rng(seed).integers(0, 3, (4, 3))
    ranks = stats.rankdata(y, axis=0).T
    values = np.array(list(product(*map(permutations, ranks)))).sum(axis=1) @ [1, 2, 3, 4]
    up, down = (run(y, method="rank", alternative=a) for a in ("increasing", "decreasing"))
    assert up.pvalue == approx(np.mean(values >= values[0]))
    assert down.pvalue == approx(np.mean(values <= values[0]))


def test_three_tied_blocks():
    test = run([[1] * 3, [1] * 3, [2] * 3], method="rank")
    assert [test.statistic, test.pvalue] == approx([40.5, 1 / 27])


def test_where_the_order_comes_from(small):
    order, expected = ["low", "medium", "high"], doe.page_test(small, "y").statistic
    text = small.assign(treatment=np.array(order)[small.treatment - 1])
    ordered = text.assign(treatment=pd.Categorical(text.treatment, [*order, "x"], ordered=True))
    backwards = small.assign(treatment=pd.Categorical(small.treatment, [3, 1, 2]))
    assert doe.page_test(text, "y", order=order).statistic == expected
    assert doe.page_test(ordered, "y").statistic == expected
    assert doe.page_test(backwards, "y").statistic == expected
    assert doe.page_test(ordered, "y", order=order[::-1]).statistic == approx(-expected)
    for data in (text, text.astype({"treatment": "category"})):
        with pytest.raises(doe.DesignError, match="order="):
            doe.page_test(data, "y")
    for wrong in (order[:2], [*order, "low"], ["low", "medium", "hi"]):
        with pytest.raises(doe.DesignError, match="each level"):
            doe.page_test(text, "y", order=wrong)


def test_a_perfect_fit_has_no_t(small):
    test = doe.page_test(small.assign(y=0.1 * small.block + 0.7 * small.treatment), "y")
    assert np.isnan(test.statistic) and "perfect" in test.notes[0]
