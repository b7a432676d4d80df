"""Lesson 06: ordered treatments."""

import numpy as np
from matplotlib.figure import Figure
from scipy import special, stats

import doe_teach as doe
from doe_teach.teaching import drawing as dr
from doe_teach.teaching.controls import choice, slider
from doe_teach.teaching.exercise import checker, value
from doe_teach.teaching.explorer import Draw, explorer
from doe_teach.teaching.simulation import block_f, f_point, orders, sums_of_squares
from doe_teach.teaching.style import BLUE, GREEN, GREY, INK, ORANGE, RED, picture

_SHAPES = {
    "linear": np.linspace(0, 1, 5),
    "step": np.array([0, 0, 0, 0, 1.0]),
    "umbrella": np.array([0, 0.7, 1, 0.7, 0]),
}


def _t_n(y: np.ndarray) -> np.ndarray:
    m, r = y.shape[-2:]
    c, s2 = np.arange(m) - (m - 1) / 2, sums_of_squares(y)[2] / ((m - 1) * (r - 1))
    return (c @ y).sum(axis=-1) / np.sqrt(r * s2 * (c @ c))


@picture
def nottingham(figure: Figure) -> None:
    """Each month's temperature less its 20-year mean, with the yearly means, which drift up."""
    weather, ax = doe.datasets.load("nottingham"), figure.subplots()
    y = weather.pivot(index="year", columns="month", values="temperature")
    y -= y.mean()
    dr.frame(ax, "year", "°F above the month's mean", (1919, 1940), (-9, 7))
    ax.set_xticks(range(1920, 1940, 2))
    ax.axhline(0, color=INK, lw=1)
    ax.plot(y.index, y.to_numpy(), ".", color=GREY)
    ax.plot(y.index, y.mean(axis=1), "o-", color=RED)
    dr.legend(figure, {"a month": (GREY, "."), "the year's mean": RED})


@explorer(
    shape=choice("shape", _SHAPES),
    size=slider("highest − lowest", 0, 3, 0.25, 1.25),
    errors=choice("errors", ["normal", "heavy-tailed"]),
)
def power(figure: Figure) -> Draw:
    """The true means of five ordered treatments, and the power of T_N, Page's L and F."""
    left, right = dr.panels(figure, 1, 1.2)
    dr.frame(left, "treatment", "true mean", (0.5, 5.5), (-0.3, 3.3), xticks=range(1, 6))
    dr.bar_frame(right, ["$T_N$", "Page's L", "F"], "power", (0, 1.12))
    right.axhline(0.05, color=RED, ls="--", lw=1)
    place, chance = np.arange(5), np.ones(1)
    for _ in range(8):
        chance = np.convolve(chance, np.bincount(orders(5) @ place) / 120)
    l_point = np.argmax(1 - chance.cumsum() <= 0.05)

    def draw(shape: str, size: float, errors: str, rng: np.random.Generator) -> None:
        means, noise = size * _SHAPES[shape], rng.normal(size=(2500, 5, 8))
        if errors == "heavy-tailed":
            noise *= np.where(rng.random(noise.shape) < 0.1, 5, 1)
        y = means[:, None] + noise
        ranks = sum(y > y[:, [i]] for i in place)
        rejected = [
            _t_n(y) > special.stdtrit(28, 0.95),
            np.sum(ranks, axis=2) @ place > l_point,
            block_f(y) > f_point(4, 28),
        ]
        left.plot(place + 1, means, "o-", color=INK)
        dr.headline(left, f"{shape}, {errors} errors")
        dr.bars(right, np.mean(rejected, axis=1), [BLUE, GREEN, ORANGE], "{:.2f}")
        dr.headline(right, "2,500 trials of 8 blocks")

    return draw


@explorer(rho=slider("shared variance ρ", 0, 0.5, 0.01, 0), r=slider("months r", 2, 12, 1, 12))
def shared_weather(figure: Figure) -> Draw:
    """Simulated decades with no trend, and the spread of T_N when months share their weather."""
    left, right = dr.panels(figure, 1, 1.3)
    dr.frame(left, "year", "simulated anomaly", (0, 21), (-4, 4), xticks=[1, 5, 10, 15, 20])
    dr.frame(right, "$T_N$, with no trend", "density", (-8, 8), (0, 0.47))
    dr.legend(figure, {"the t curve": BLUE, "5% point": (RED, "--")})
    grid, years = np.linspace(-8, 8, 150), np.arange(1, 21)

    def draw(rho: float, r: int, rng: np.random.Generator) -> None:
        # T and S_E are independent, so each trial needs only its yearly means and one χ².
        nu, c = 19 * (r - 1), years - 10.5
        yearly = rng.normal(size=(10_000, 20)) * np.sqrt(rho + (1 - rho) / r)
        t_n = yearly @ c * np.sqrt(r / (c @ c) / ((1 - rho) * rng.chisquare(nu, 10_000) / nu))
        months = np.sqrt(1 - rho) * rng.normal(size=(20, r))
        months += (yearly[0] - months.mean(axis=1))[:, None]
        left.plot(years.repeat(r), months.ravel(), ".", color=GREY)
        left.plot(years, yearly[0], color=INK)
        point = special.stdtrit(nu, 0.95)
        dr.histogram(right, t_n)
        right.plot(grid, stats.t.pdf(grid, nu), color=BLUE)
        right.axvline(point, color=RED, ls="--")
        exact = special.stdtr(nu, -point / np.sqrt(1 + r * rho / (1 - rho)))
        dr.headline(right, f"false alarms {np.mean(t_n > point):.1%} (formula: {exact:.1%})")

    return draw


def _summer(first: int, last: int) -> float:
    months = doe.datasets.load("nottingham").query(f"{first} <= month <= {last}")
    return doe.page_test(months, "temperature", "year", "month").statistic


_SMALL = doe.from_two_way([[2, 5], [4, 4], [7, 8]])
check = checker(
    page_l=lambda: value(
        int(doe.page_test(_SMALL, "y", method="rank").statistic),
        (1 * 7 + 2 * 8 + 3 * 15, "Use ranks within each block, not the yields."),
        (21, "Rank 1 goes to the smallest value."),
    ),
    t_n=lambda: value(
        doe.page_test(_SMALL, "y").statistic, (8 / np.sqrt(2), "That is T; now standardize it.")
    ),
    inflation=lambda: value(
        np.sqrt(1 + 10 * 0.2 / 0.8), (np.sqrt(1 + 10 * 0.2), "Divide by the unshared part, 1 − ρ.")
    ),
    summer=lambda: value(_summer(6, 8), (_summer(1, 12), "That uses all twelve months.")),
)
