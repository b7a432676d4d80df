"""Lesson 00: the map of the course, a first explorer and first exercises."""

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

from doe_teach.teaching import drawing as dr
from doe_teach.teaching.controls import slider
from doe_teach.teaching.exercise import checker, value
from doe_teach.teaching.explorer import Draw, explorer
from doe_teach.teaching.style import BLUE, GREY, INK, ORANGE, RED, picture

_LESSONS = {  # number: name, place on the map, colour, the lessons that it builds on
    1: ("One-way", 0, 1, 0, []),
    2: ("Blocks", 1, 1, 0, [1]),
    3: ("Rotation x*", 2, 1, 0, [2]),
    4: ("Exact test", 2, 0, 0, [2]),
    5: ("G against F", 3, 0, 0, [3, 4]),
    6: ("Trend", 4, 0, 0, [5]),
    7: ("Linear\nhypothesis", 2, 2, 1, [3]),
    8: ("Latin\nsquares", 3, 2, 1, [7]),
    9: ("Orthogonal\nsquares", 3, 1, 1, [8]),
    10: ("Missing\nplots", 4, 2, 2, [8]),
    11: ("Iteration", 5, 2, 2, [10]),
    12: ("Factorials", 1, 3, 3, [2]),
    13: ("Orthogonal\narrays", 0, 3, 3, [12]),
    14: ("Defining\nweights", 2, 3, 4, [7, 12]),
    15: ("Unequal\ncounts", 3, 3, 4, [14]),
    16: ("Three-way", 4, 3, 4, [15]),
    17: ("Your own\nexperiment", 4, 1, 5, [10]),
}


@picture
def course_map(figure: Figure) -> None:
    """The lessons as boxes, with arrows from each to those that build on it.

    Lessons 01 and 02 lead to three branches: tests, the linear model, and factorials.
    """
    ax = figure.subplots()
    ax.set(xlim=(-0.5, 5.5), ylim=(3.4, -0.4))
    ax.axis("off")
    boxes = {}
    for number, (name, x, y, colour, _) in _LESSONS.items():
        look = {"boxstyle": "round,pad=0.3", "fc": dr.tints(np.array(colour)), "lw": 0}
        boxes[number] = ax.text(x, y, f"{number:02} {name}", ha="center", va="center", bbox=look)
    figure.canvas.draw()
    for number, (*_, earlier) in _LESSONS.items():
        for tail, tip in ((boxes[k], boxes[number]) for k in earlier):
            ends = {"patchA": tail.get_bbox_patch(), "patchB": tip.get_bbox_patch()}
            style = {"arrowstyle": "-|>", "color": INK, **ends}
            ax.annotate("", tip.get_position(), tail.get_position(), arrowprops=style)


@explorer(r=slider("replicates r", 2, 40, 1, 3), sigma=slider("noise σ", 0.5, 4, 0.25, 2))
def two_varieties(figure: Figure) -> Draw:
    """One simulated trial of two varieties, and the observed difference in 4,000 such trials."""
    left, right = dr.panels(figure, 1, 1.6)
    dr.bar_frame(left, ["old (true mean 10)", "new (11)"], "yield", (2, 19))
    dr.frame(right, "observed difference, new − old", "density", (-6, 8), (0, 1.05))
    dr.legend(figure, {"true difference": (INK, "--"), "old variety looks better": (RED, "s")})

    def draw(r: int, sigma: float, rng: np.random.Generator) -> None:
        y = np.array([10, 11]) + sigma * rng.normal(size=(40, 2))[:r]
        for i, colour in enumerate([BLUE, ORANGE]):
            left.plot(i + np.linspace(-0.15, 0.15, r), y[:, i], "o", color=colour, alpha=0.7)
            left.plot([i - 0.3, i + 0.3], [y[:, i].mean()] * 2, color=GREY)
        dr.headline(left, f"this trial: {y[:, 1].mean() - y[:, 0].mean():+.1f}")
        differences = rng.normal(1, sigma * np.sqrt(2 / r), 4000)
        dr.histogram(right, differences, bins=42)
        heights, edges = np.histogram(differences, 18, (-6, 0))
        right.stairs(heights / 4000 * 3, edges, fill=True, color=RED)
        right.axvline(1, color=INK, ls="--")
        dr.headline(right, f"chance of a wrong winner: {stats.norm.sf(np.sqrt(r / 2) / sigma):.1%}")

    return draw


check = checker(
    sum_of_squares=lambda: value(
        3 * np.var([4, 7, 10]),
        (4**2 + 7**2 + 10**2, "Subtract the mean before squaring."),
        (np.var([4, 7, 10], ddof=1), "That is the sample variance; do not divide."),
    ),
    standard_error=lambda: value(
        2 * np.sqrt(2 / 8), (2 / np.sqrt(8), "That is for one mean; a difference has two.")
    ),
    wrong_winner=lambda: value(
        int(np.ceil(2 * (2 * stats.norm.isf(0.05)) ** 2)),
        (11, "A difference has twice the variance of one mean."),
        (31, "The risk is in one tail only, so use 1.645."),
        (21, "Round up: this r still misses the target."),
    ),
)
