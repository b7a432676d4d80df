"""Lesson 01: one-way ANOVA and power."""

import numpy as np
from matplotlib.figure import Figure
from scipy import stats

import doe_teach as doe
from doe_teach.teaching import drawing as dr
from doe_teach.teaching.controls import slider
from doe_teach.teaching.exercise import checker, value
from doe_teach.teaching.explorer import Draw, explorer
from doe_teach.teaching.simulation import f_point, one_way_f
from doe_teach.teaching.style import BLUE, GREY, INK, ORANGE, PALETTE, RED, SKY, picture

_GROUPS = ["control", "treatment 1", "treatment 2"]
_Y = doe.datasets.load("plant_growth")["weight"].to_numpy().reshape(3, 10)
_X = np.arange(3)[:, None] + np.linspace(-0.33, 0.33, 10)


@picture
def plants(figure: Figure) -> None:
    """Dry weights of ten plants in each of three groups. The groups overlap; their means differ."""
    ax = figure.subplots()
    dr.bar_frame(ax, _GROUPS, "dry weight", (3.3, 6.6))
    for x, y, colour in zip(_X, _Y, PALETTE, strict=False):
        ax.plot(x, y, "o", color=colour)
        ax.hlines(y.mean(), x[0], x[-1], color=colour)
        ax.text(x[-1] + 0.03, y.mean(), f"{y.mean():.2f}", va="center")


@picture
def split(figure: Figure) -> None:
    """Each plant's distance from the grand mean, split into a part between and a part within."""
    grand, means = np.full_like(_Y, _Y.mean()), _Y.mean(1, keepdims=True) + 0 * _Y
    pieces = {"total": (grand, _Y), "= between": (grand, means), "+ within": (means, _Y)}
    for ax, (name, (low, high)) in zip(dr.panels(figure, 1, 1, 1), pieces.items(), strict=True):
        dr.bar_frame(ax, ["ctrl", "trt1", "trt2"], "dry weight" * (name == "total"), (3.3, 6.6))
        ax.vlines(_X.ravel(), low.ravel(), high.ravel(), colors=list(np.repeat(PALETTE[:3], 10)))
        ax.plot(_X.T, low.T, color=INK, lw=1)
        ax.plot(_X.ravel(), _Y.ravel(), ".", color=GREY)
        ax.set_title(f"{name}: {np.sum((high - low) ** 2):.2f}")


@explorer(
    presets={
        f"Model {k}": {"spacing": spacing, "r": r, "a": 2.5, "sigma": 1.0}
        for k, (spacing, r) in enumerate([(1.0, 5), (0.7, 5), (0.7, 10)], 1)
    },
    spacing=slider("level spacing", 0, 1.5, 0.05, 1),
    r=slider("replicates r", 2, 20, 1, 5),
    a=slider("lowest point a", 1.5, 3.5, 0.1, 2.5),
    sigma=slider("noise σ", 0.3, 3, 0.1, 1),
)
def models(figure: Figure) -> Draw:
    """Four levels on a parabola, and the F of 3,000 simulated experiments with its exact curve."""
    left, right = dr.panels(figure, 1, 1.4)
    dr.frame(left, "setting x", "response y", (0, 5), (0, 17))
    dr.frame(right, "F", "density", (0, 25), (0, 0.5))
    keys = {"simulated": (SKY, "s"), "noncentral F": BLUE, "if no effect": (INK, ":")}
    dr.legend(figure, keys | {"5% point": (RED, "--")})
    grid, along = np.linspace(0.02, 25, 150), np.linspace(0, 5, 50)

    def draw(spacing: float, r: int, a: float, sigma: float, rng: np.random.Generator) -> None:
        x = 2.5 + spacing * np.array([-1.5, -0.5, 0.5, 1.5])
        means, df = 5 + (x - a) ** 2, (3, 4 * (r - 1))
        y = means[:, None] + sigma * rng.normal(size=(3000, 4, r))
        f, delta2 = one_way_f(y), r * 4 * means.var() / sigma**2
        left.plot(along, 5 + (along - a) ** 2, color=GREY, lw=1.5)
        left.plot(x.repeat(r), y[0].ravel(), "o", color=ORANGE, alpha=0.7)
        dr.headline(left, f"one experiment: F = {f[0]:.2f}")
        dr.histogram(right, f)
        if np.mean(f > 25) > 0.1:
            right.text(25, 0.4, f"{np.mean(f > 25):.0%} lie beyond 25 →", ha="right")
        right.plot(grid, stats.f.pdf(grid, *df), ":", color=INK, zorder=3)
        right.plot(grid, stats.ncf.pdf(grid, *df, np.clip(delta2, 1e-9, 500)), color=BLUE)
        right.axvline(f_point(*df), color=RED, ls="--")
        exact, simulated = doe.anova_power(means, sigma, r), np.mean(f > f_point(*df))
        dr.headline(right, f"δ² = {delta2:.1f}; power {exact:.3f}, simulated {simulated:.3f}")

    return draw


_MODEL_2 = (0.7 * np.array([-1.5, -0.5, 0.5, 1.5])) ** 2
check = checker(
    error_df=lambda: value(
        5 * (6 - 1), (29, "That is the total; take away the treatments'."), (4, "Those are S_A's.")
    ),
    f_by_hand=lambda: value(
        stats.f_oneway([1, 2, 3], [3, 4, 5], [5, 6, 7]).statistic,
        (4, "Either S_A lacks its factor r, or you did not divide by the df."),
    ),
    replicates=lambda: value(
        doe.replicates_needed(_MODEL_2, power=0.9),
        (doe.replicates_needed(_MODEL_2), "That reaches 80%, not 90%."),
    ),
    next_trial=lambda: value(
        doe.anova_power([0, 0, 0.5], np.sqrt(_Y.var(1, ddof=1).mean()), 10),
        (doe.anova_power([0, 0, 0.5], _Y.var(1, ddof=1).mean(), 10), "σ is the root of s²."),
    ),
)
