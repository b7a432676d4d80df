"""Lesson 03: the orthogonal transform x*."""

import numpy as np
from matplotlib.figure import Figure
from scipy import linalg, stats

from doe_teach.lessons.tables import barley_table, maize_pairs
from doe_teach.teaching import drawing as dr
from doe_teach.teaching.controls import choice, slider
from doe_teach.teaching.exercise import checker, value
from doe_teach.teaching.explorer import Draw, explorer
from doe_teach.teaching.simulation import block_f, f_point
from doe_teach.teaching.style import BLUE, GREEN, GREY, INK, ORANGE, RED, SKY


def _rotation(m: int) -> np.ndarray:
    return np.roll(linalg.helmert(m, full=True), -1, axis=0)


def _equal(m: int, rho: float) -> np.ndarray:
    return (1 - rho) * np.eye(m) + rho


@explorer(rho=slider("correlation ρ", -0.2, 0.95, 0.05, 0.6), m=slider("plots m", 2, 6, 1, 4))
def covariance(figure: Figure) -> Draw:
    """The covariance matrix of one block, and the diagonal matrix that the rotation makes of it."""
    left, right = dr.panels(figure, 1, 1)
    for ax, title in ((left, "yields y"), (right, "rotated, x* = Λy")):
        dr.board(ax, "covariance matrix", square=True)
        ax.set_title(title)

    def draw(rho: float, m: int) -> None:
        before = _equal(m, rho)
        for ax, matrix in ((left, before), (right, _rotation(m) @ before @ _rotation(m).T)):
            dr.cells(ax, dr.shades(matrix, -2, 2, "RdBu_r"), dr.written(matrix, "{:.3g}"), 13)

    return draw


@explorer(
    turn=slider("turn the axes", 0, 1, 0.05, 0), rho=slider("correlation ρ", -0.5, 0.95, 0.05, 0.8)
)
def rotation(figure: Figure) -> Draw:
    """A cloud of blocks of three plots in space with turning axes, and two of its coordinates."""
    left, right = dr.panels(figure, 1.2, 1)
    dr.frame(left, "", "", (-6, 7), (-4.8, 5), aspect="equal")
    left.axis("off")
    dr.frame(right, "along axis 1", "along axis 2", (-4, 4), (-4, 4), aspect="equal")
    dr.legend(figure, {"a block": (SKY, "o"), "the diagonal, y₁ = y₂ = y₃": (GREY, "--")})
    view, generator = dr.seen_from(-40, 35), linalg.logm(_rotation(3)).real

    def draw(turn: float, rho: float, rng: np.random.Generator) -> None:
        spread = np.sqrt(np.maximum([1 - rho, 1 - rho, 1 + 2 * rho], 0))
        y, axes = (rng.normal(size=(300, 3)) * spread) @ _rotation(3), linalg.expm(turn * generator)
        left.plot(*(y @ view).T, ".", color=SKY)
        left.plot(*(np.outer([-3.2, 3.2], np.ones(3)) @ view).T, "--", color=GREY, lw=1.5)
        for k, (axis, colour) in enumerate(zip(axes, [BLUE, GREEN, RED], strict=True), 1):
            dr.arrow(left, (0, 0), 4.4 * axis @ view, colour, str(k))
        dr.headline(left, {0.0: "axes of y", 1.0: "axes of x*"}.get(round(turn, 2), "turning…"))
        right.plot(*(y @ axes[:2].T).T, ".", color=SKY)
        new = axes @ _equal(3, rho) @ axes.T
        correlation = round(new[0, 1] / np.sqrt(new[0, 0] * new[1, 1]), 2) + 0
        dr.headline(right, f"correlation {correlation:.2f}")

    return draw


@explorer(angle=slider("spin (degrees)", 0, 170, 5, 0))
def any_rotation(figure: Figure) -> Draw:
    """Six sites as points in the plane of contrasts. Spinning the axes leaves F as it is."""
    left, right = dr.panels(figure, 1, 1.3)
    x = linalg.helmert(3) @ barley_table().loc[["Manchuria", "Svansota", "Trebi"]].to_numpy()
    dr.frame(left, "Helmert's x*₁", "Helmert's x*₂", (-50, 50), (-50, 35), aspect="equal")
    for point in x.T:
        left.plot(*np.c_[point, x.mean(1)], color=ORANGE, lw=1.5)
    left.plot(*x, "o", color=INK)
    left.plot(*np.c_[[0, 0], x.mean(1)], color=BLUE, lw=4)
    names = ["axis 1", "axis 2", "both", "axis 1", "axis 2", "both"]
    dr.bar_frame(right, names, "sum of squares", (0, 3200))
    dr.legend(figure, {"a site": (INK, "o"), "mean: treatments": BLUE, "scatter: error": ORANGE})

    def draw(angle: int) -> None:
        c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        axes = np.array([[c, s], [-s, c]])
        for k, axis in enumerate(axes, 1):
            dr.arrow(left, (0, 0), 27 * axis, GREY, str(k))
        spun = axes @ x
        s_a, s_e = 6 * spun.mean(1) ** 2, 6 * spun.var(1)
        dr.bars(right, [*s_a, s_a.sum(), *s_e, s_e.sum()], [BLUE] * 3 + [ORANGE] * 3, "{:.0f}")
        dr.headline(right, f"F = {5 * s_a.sum() / s_e.sum():.3f}")

    return draw


@explorer(
    rho=slider("correlation ρ", -0.2, 0.95, 0.05, 0.6),
    pattern=choice("between", ["all plots of a block", "related treatments"]),
)
def level(figure: Figure) -> Draw:
    """The F of 8,000 simulated trials with correlated plots, against the F curve."""
    left, right = dr.panels(figure, 1, 1.8)
    dr.board(left, "treatment", "treatment", square=True)
    left.set_title("correlations")
    dr.frame(right, "F, with no treatment effects", "density", (0, 6), (0, 1.05))
    grid = np.linspace(0.01, 6, 200)
    dr.legend(figure, {"simulated": (SKY, "s"), "F on 5 and 20 df": BLUE, "5% point": (RED, "--")})
    density = stats.f.pdf(grid, 5, 20)

    def draw(rho: float, pattern: str, rng: np.random.Generator) -> None:
        sigma = _equal(6, rho) if "all" in pattern else np.kron(np.eye(2), _equal(3, rho))
        values, vectors = np.linalg.eigh(sigma)
        root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
        f = block_f(root @ rng.normal(size=(8000, 6, 5)))
        dr.cells(left, dr.shades(sigma, -1.2, 1.2, "RdBu_r"))
        dr.histogram(right, f)
        right.plot(grid, density, color=BLUE)
        right.axvline(f_point(5, 20), color=RED, ls="--")
        dr.headline(right, f"false alarms {np.mean(f > f_point(5, 20)):.1%}")

    return draw


_BLOCK = np.array([7, 3, 2])
check = checker(
    coordinates=lambda: value(
        _rotation(3) @ _BLOCK,
        ([4, 6, 12], "Scale each row to length 1."),
        ([*linalg.helmert(3) @ _BLOCK, _BLOCK.mean()], "The last coordinate is √m times the mean."),
    ),
    variance=lambda: value(
        4 + 3 + 3 / 3, (4 + 3, "Subtract c as well."), (4 + 3 - 3 / 3, "c is negative.")
    ),
    last_variance=lambda: value(
        4.0, (7, "The covariances count too."), (8, "That is for the first m − 1 coordinates.")
    ),
    paired=lambda: value(
        stats.ttest_rel(*maize_pairs()).statistic ** 2,
        (stats.ttest_ind(*maize_pairs()).statistic ** 2, "That ignores the pairing."),
    ),
)
