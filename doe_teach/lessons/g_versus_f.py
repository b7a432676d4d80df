"""Lesson 05: G against F."""

from functools import cache

import numpy as np
from matplotlib.figure import Figure
from scipy import special, stats

import doe_teach as doe
from doe_teach.lessons.tables import barley_table
from doe_teach.teaching import drawing as dr
from doe_teach.teaching.controls import choice, slider
from doe_teach.teaching.exercise import checker, value
from doe_teach.teaching.explorer import Draw, explorer
from doe_teach.teaching.simulation import f_point, orders
from doe_teach.teaching.style import BLUE, GREEN, GREY, ORANGE, RED, SKY

_orders = cache(orders)


def _pitman(b: np.ndarray, m: int) -> tuple[float, float]:
    """The parameters of the Beta distribution with W's exact mean and variance."""
    r = len(b)
    variance = 2 / (r**2 * (m - 1)) * (1 - b @ b / b.sum() ** 2)
    total = max((r - 1) / r**2 / variance - 1, 1e-3)
    return total / r, total * (r - 1) / r


@explorer(r=slider("blocks r", 2, 40, 1, 4), m=slider("treatments m", 2, 8, 1, 4))
def two_verdicts(figure: Figure) -> Draw:
    """The p-values that the χ² and the F approximation give for the same value of G."""
    (ax,) = dr.panels(figure, 1)
    dr.frame(ax, "G", "p-value", (0, 20), (0, 0.2))
    ax.axhline(0.05, color=RED, ls="--", lw=1.5)
    keys = {"χ² curve": ORANGE, "F curve": (BLUE, "-."), "largest possible G": (GREY, ":")}
    dr.legend(figure, keys | {"5%": (RED, "--")})
    grid = np.linspace(0, 20, 200)

    def draw(r: int, m: int) -> None:
        top, nu = r * (m - 1), (m - 1) * (r - 1)
        g = np.linspace(0, min(top, 20) - 1e-6, 200)
        ax.plot(grid, special.chdtrc(m - 1, grid), color=ORANGE)
        ax.axvline(top, color=GREY, ls=":")
        ax.plot(g, special.fdtrc(m - 1, nu, (r - 1) * g / (top - g)), "-.", color=BLUE)
        by_f = top * f_point(m - 1, nu) / (r - 1 + f_point(m - 1, nu))
        by_chi2 = special.chdtri(m - 1, 0.05)
        dr.headline(ax, f"χ² rejects at G > {by_chi2:.1f}, the F test at G > {by_f:.1f}")

    return draw


@explorer(
    r=slider("blocks r", 3, 15, 1, 5),
    m=slider("treatments m", 3, 6, 1, 4),
    skew=slider("skewness", 0, 2, 0.1, 0),
    ratio=slider("block 1's spread ×", 1, 10, 0.5, 1),
    scores=choice("blocks", ["as they are", "rescaled", "ranked"]),
)
def levels(figure: Figure) -> Draw:
    """The randomization distribution of W, and the true level of four nominal 5% tests."""
    left, right = dr.panels(figure, 1.3, 1)
    dr.frame(left, "W × r (its mean is 1)", "density", (0, 4), (0, 1.6))
    dr.bar_frame(right, ["χ²", "F", "Beta", "Pitman"], "true level (%)", (0, 12))
    right.axhline(5, color=RED, ls="--", lw=1.5)
    keys = {"10,000 shuffles": (SKY, "s"), "χ²": (ORANGE, ":"), "F, Beta": BLUE}
    dr.legend(figure, keys | {"Pitman": (GREEN, "--"), "promised": (RED, "--")})
    x = np.linspace(0.01, 4, 150)

    def draw(
        r: int, m: int, skew: float, ratio: float, scores: str, rng: np.random.Generator
    ) -> None:
        z = rng.normal(size=(15, 6))[:r, :m]  # a row for each block
        a = np.exp(skew * z) if skew else z
        a = stats.rankdata(a, axis=1) if scores == "ranked" else a * np.c_[[ratio] + [1] * (r - 1)]
        a = a - a.mean(axis=1, keepdims=True)
        if scores == "rescaled":
            a /= a.std(axis=1, keepdims=True)
        ways, totals = _orders(m), np.zeros((10_000, m))
        for block in a:
            totals += block[ways].take(rng.integers(len(ways), size=10_000), axis=0)
        w, b = np.einsum("ni,ni->n", totals, totals) / (r * np.sum(a**2)), a.var(axis=1)

        usual, matched = ((m - 1) / 2, (m - 1) * (r - 1) / 2), _pitman(b, m)
        rejected = [
            r * (m - 1) * w > special.chdtri(m - 1, 0.05),
            (r - 1) * w > f_point(m - 1, (m - 1) * (r - 1)) * (1 - w),
            w > special.betaincinv(*usual, 0.95),
            w > special.betaincinv(*matched, 0.95),
        ]
        dr.histogram(left, r * w, bins=32)
        left.plot(x, (m - 1) * stats.chi2.pdf((m - 1) * x, m - 1), ":", color=ORANGE)
        left.plot(x, stats.beta.pdf(x / r, *usual) / r, color=BLUE)
        left.plot(x, stats.beta.pdf(x / r, *matched) / r, "--", color=GREEN)
        dr.headline(left, f"effective number of blocks: {b.sum() ** 2 / (b @ b):.1f} of {r}")
        dr.bars(right, 100 * np.mean(rejected, axis=1), [ORANGE, BLUE, BLUE, GREEN], "{:.1f}")

    return draw


def _barley_1932() -> np.ndarray:
    return barley_table("yield_1932").to_numpy()


def _variance(b: list[float], m: int) -> float:
    return float(stats.beta.var(*_pitman(np.array(b), m)))


check = checker(
    convert=lambda: value(
        4 * 9 / (15 - 9),
        (9 / 3, "G/(m − 1) is only the limit for many blocks."),
        (0.6, "That is W."),
    ),
    hopeless=lambda: value(
        int(np.ceil(stats.chi2.isf(0.01, 2) / 2)), (4, "With these, G cannot pass 8.")
    ),
    variance=lambda: value(
        _variance([1, 1, 4], 4),
        (3 * _variance([1, 1, 4], 4), "The denominator has r², not r."),
        (_variance([1, 1, 1], 4), "That is for equal blocks."),
    ),
    friedman=lambda: value(
        stats.friedmanchisquare(*_barley_1932()).statistic,
        (
            doe.randomization_test(doe.from_two_way(_barley_1932()), "y", resamples=1).G,
            "That is G on the yields; rank them within each site first.",
        ),
    ),
)
