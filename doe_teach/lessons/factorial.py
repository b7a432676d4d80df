"""Lesson 12: factorial ANOVA."""

import numpy as np
from matplotlib.figure import Figure

import doe_teach as doe
from doe_teach.lessons.tables import loom_means
from doe_teach.teaching import drawing as dr
from doe_teach.teaching.controls import slider
from doe_teach.teaching.exercise import checker, value
from doe_teach.teaching.explorer import Draw, explorer
from doe_teach.teaching.simulation import f_point, sums_of_squares
from doe_teach.teaching.style import BLUE, GREEN, GREY, INK, ORANGE, RED, picture


@picture
def looms(figure: Figure) -> None:
    """Mean breaks for two wools at three tensions. Changing one factor at a time stops at 24.0,
    and never tries the best cell, 18.8."""
    means = loom_means()
    notes = [
        ["start", "keep this", "a little worse"],
        ["never tried", "worse, so stop", "never tried"],
    ]
    ax = figure.subplots()
    dr.board(ax, "tension", "wool")
    dr.label_board(ax, "AB", ["low", "medium", "high"])
    labels = np.char.add(np.char.add(dr.written(means), "\n"), notes)
    dr.cells(ax, dr.tints(np.array([[5, 1, 5], [6, 5, 6]])), labels, 19)
    dr.arrow(ax, (0.27, 0.25), (0.4, 0.25), INK)
    dr.arrow(ax, (0.6, 0.25), (0.72, 0.25), INK)
    dr.arrow(ax, (0.5, 0.41), (0.5, 0.6), INK)


@explorer(tilt=slider("interaction", 0, 0.95, 0.05, 0.85))
def one_at_a_time(figure: Figure) -> Draw:
    """Contours of a hill, and the path of a search that changes one factor at a time."""
    (ax,) = dr.panels(figure, 1)
    dr.frame(ax, "factor A", "factor B", (-3.4, 3.4), (-3.4, 3.4))
    dr.legend(figure, {"start": (ORANGE, "s"), "best A, then best B": BLUE, "summit": (RED, "*")})

    def draw(tilt: float) -> None:
        shape = np.array([[1, -tilt], [-tilt, 1]])
        ring = dr.ellipse(shape)
        for radius in np.arange(0.4, 4.5, 0.5):
            ax.plot(*(radius * ring), color=GREY, lw=1)
        path = -2.8 * np.array([[1, 1], [tilt, 1], [tilt, tilt**2]])
        ax.plot(*path.T, "o-", color=BLUE)
        ax.plot(*path[0], "s", color=ORANGE, ms=12)
        ax.plot(0, 0, "*", color=RED, ms=18)
        left = (path[2] @ shape @ path[2]) / (path[0] @ shape @ path[0])
        dr.headline(ax, f"the search gains {1 - left:.0%} of the height that there was to gain")

    return draw


@explorer(
    size=slider("interaction", 0, 3, 0.25, 0),
    sigma=slider("noise σ", 0.25, 3, 0.25, 1.5),
    r=slider("replicates r", 2, 12, 1, 3),
)
def interaction(figure: Figure) -> Draw:
    """True and observed interaction plots of a 2 × 3 factorial, and its three tests' power."""
    left, right = dr.panels(figure, 1.3, 1)
    dr.bar_frame(left, ["1", "2", "3"], "cell mean", (3, 17), "level of B")
    dr.bar_frame(right, ["A", "B", "A:B"], "power", (0, 1.12))
    dr.legend(figure, {"A = 1": (BLUE, "o"), "A = 2": (ORANGE, "s"), "the truth": (GREY, "--")})
    a, b = np.array([[-1], [1]]), np.array([-1, 0, 1])

    def draw(size: float, sigma: float, r: int, rng: np.random.Generator) -> None:
        true, nu = 10 + 0.5 * a + b + size * a * b, 6 * (r - 1)
        means = true + sigma / np.sqrt(r) * rng.normal(size=(3000, 2, 3))
        s2 = sigma**2 * rng.chisquare(nu, 3000) / nu
        f = r * np.array(sums_of_squares(means)) / np.array([[1], [2], [2]]) / s2
        for i, (colour, mark) in enumerate([(BLUE, "o-"), (ORANGE, "s-")]):
            left.plot(true[i], "--", color=colour, lw=1.2)
            left.plot(means[-1, i], mark, color=colour)
        dr.headline(left, f"one experiment: F for A:B is {f[2, -1]:.1f}")
        power = [np.mean(f[k] > f_point(df, nu)) for k, df in enumerate([1, 2, 2])]
        dr.bars(right, power, [GREY, GREY, GREEN], "{:.2f}")
        dr.headline(right, "3,000 experiments")

    return draw


def _poison_f(power: int) -> float:
    data = doe.datasets.load("poisons").assign(time=lambda d: d["time"] ** power)
    terms = ["poison", "treatment", "poison:treatment"]
    return float(doe.anova(data, "time", terms).table.at["poison:treatment", "F"])


check = checker(
    df=lambda: value(
        [1 * 2 * 3, 24 * 2],
        ([24, 48], "Each factor gives its levels less one."),
        ([6, 71], "71 is the total."),
    ),
    from_raw=lambda: value(
        1290 - 1230 - 1250 + 1200,
        (1290 - 1200, "That is all the variation between cells; take out the main effects."),
        (1290 - 1230 - 1250, "The mean was subtracted twice; add it back once."),
    ),
    two_by_two=lambda: value(
        3 * (10 - 14 - 12 + 20) ** 2 / 4, (4, "Each cell mean stands for three plots.")
    ),
    scale=lambda: value(_poison_f(-1), (_poison_f(1), "That is for the times themselves.")),
)
