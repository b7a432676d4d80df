"""Lesson 04: the exact randomization test."""

from math import factorial

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

import doe_teach as doe
from doe_teach.lessons.tables import maize_pairs
from doe_teach.teaching import drawing as dr
from doe_teach.teaching.controls import slider
from doe_teach.teaching.exercise import checker, value
from doe_teach.teaching.explorer import Draw, explorer
from doe_teach.teaching.simulation import all_totals, block_f, f_point, orders
from doe_teach.teaching.style import BLUE, GREY, INK, ORANGE, RED, SKY, picture

_PAIRS = maize_pairs()


def _every_f(y: np.ndarray) -> np.ndarray:
    r, centred = y.shape[1], y - y.mean(axis=0)
    s_a = np.sum(all_totals(centred) ** 2, axis=1) / r
    return (r - 1) * s_a / (np.sum(centred**2) - s_a)


@picture
def maize(figure: Figure) -> None:
    """Heights of 15 pairs of plants. The crossed plant is taller in 13, far shorter in two."""
    ax, pair = figure.subplots(), np.arange(1, 16)
    dr.frame(ax, "pair", "height (inches)", (0.5, 15.5), (11, 25), xticks=pair)
    ax.vlines(pair, *_PAIRS, color=GREY)
    ax.plot(pair, _PAIRS[0], "o", color=BLUE, ms=11)
    ax.plot(pair, _PAIRS[1], "s", color=ORANGE, ms=10)
    dr.legend(figure, {"cross-fertilized": (BLUE, "o"), "self-fertilized": (ORANGE, "s")})


@picture
def arrangements(figure: Figure) -> None:
    """The 36 arrangements of the tiny trial with their values of U. Two reach the observed 666."""
    y, ax = np.array([[1, 2, 6], [5, 8, 8], [3, 2, 7]]), figure.subplots()
    u = np.sum(all_totals(y) ** 2, axis=1).reshape(6, 6)
    dr.board(ax, "block 3 gives A, B, C", "block 2 gives A, B, C")
    rows, columns = ([", ".join(map(str, way)) for way in y[orders(3), j]] for j in (1, 2))
    dr.label_board(ax, rows, columns)
    dr.cells(ax, dr.tints(np.where(u >= u[0, 0], 1, 5)), u, 17)


@explorer(outlier=slider("outlier", 0, 20, 0.5, 0), effect=slider("true effect", 0, 3, 0.25, 2))
def exact_against_f(figure: Figure) -> Draw:
    """A simulated 4 × 4 trial, and the exact distribution of its F laid over the F curve."""
    left, right = dr.panels(figure, 1, 1.9)
    dr.board(left, "block", "treatment")
    dr.label_board(left, "ABCD", range(1, 5))
    dr.frame(right, "F", "density", (0, 7), (0, 1.5))
    keys = {"all 13,824 arrangements": (SKY, "s"), "F on 3 and 9 df": BLUE}
    dr.legend(figure, keys | {"5% point": (RED, "--"), "observed": INK})
    grid = np.linspace(0.01, 7, 200)
    density = stats.f.pdf(grid, 3, 9)

    def draw(outlier: float, effect: float, rng: np.random.Generator) -> None:
        y = 10 + rng.normal(size=(4, 4))
        y[3] += effect
        y[3, 0] += outlier
        f, seen = _every_f(y), float(block_f(y))
        dr.cells(left, dr.shades(y, 7, 20), dr.written(y))
        dr.histogram(right, f)
        right.plot(grid, density, color=BLUE)
        right.axvline(seen, color=INK)
        right.axvline(f_point(3, 9), color=RED, ls="--")
        if seen > 7:
            right.text(7, 1.3, "observed →", ha="right")
        dr.headline(left, f"F = {seen:.2f}")
        p = f"p: exact {np.mean(f >= seen - 1e-9):.3f}, F curve {stats.f.sf(seen, 3, 9):.3f}"
        dr.headline(right, f"{p}; past the 5% point: {np.mean(f > f_point(3, 9)):.1%}")

    return draw


@explorer(power=slider("draws, 10 to the power", 2, 5, 0.5, 3))
def monte_carlo(figure: Figure) -> Draw:
    """Ten Monte Carlo estimates of Darwin's p-value, closing in on it as the draws go on."""
    (ax,) = dr.panels(figure, 1)
    dr.frame(ax, "number of draws B", "estimated p", (30, 1e5), (0, 0.13))
    ax.set_xscale("log")
    ax.set_xticks([1e2, 1e3, 1e4, 1e5], ["100", "1,000", "10,000", "100,000"])
    f, at = _every_f(_PAIRS), np.unique(np.geomspace(30, 1e5, 120).astype(int))
    p = np.mean(f >= f[0] - 1e-9)
    band = 2 * np.sqrt(p * (1 - p) / at)
    ax.fill_between(at, p - band, p + band, color=SKY, alpha=0.3, lw=0)
    ax.axhline(p, color=INK, lw=1)
    ax.axhline(0.05, color=RED, ls="--", lw=1)
    dr.legend(figure, {"exact p": INK, "± 2 standard errors": (SKY, "s"), "0.05": (RED, "--")})

    def draw(power: float, rng: np.random.Generator) -> None:
        hits = rng.binomial(np.diff(at, prepend=0), p, (10, len(at))).cumsum(axis=1)
        paths = ((hits + 1) / (at + 1))[:, at <= 10**power]
        ax.plot(at[: paths.shape[1]], paths.T, color=BLUE, lw=1.2)
        dr.headline(ax, f"{np.sum(paths[:, -1] <= 0.05)} of 10 runs end at or below 0.05")

    return draw


def _three_varieties() -> float:
    barley = doe.datasets.load("barley").query("variety in ['Manchuria', 'Svansota', 'Trebi']")
    return doe.randomization_test(barley, "yield_1931", "variety", "site").pvalue


check = checker(
    count=lambda: value(
        factorial(3) ** 4, (6**5, "Fix the first block."), (6**2, "The exponent counts blocks.")
    ),
    by_hand=lambda: value(
        doe.randomization_test(doe.from_two_way([[3, 2, 1, -1], [0, 0, 0, 0]]), "y").pvalue,
        (1 / 8, "A tie with the observed value counts too."),
        (3 / 16, "F takes no notice of sign: count both tails."),
    ),
    smallest=lambda: value(
        next(r for r in range(2, 20) if 2.0 ** (1 - r) <= 0.01),
        (7, "Swapping every pair gives the same F, so the smallest p is 1/2^(r − 1)."),
    ),
    barley=lambda: value(_three_varieties()),
)
