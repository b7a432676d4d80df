"""Lesson 02: randomized blocks."""

import numpy as np
from matplotlib.figure import Figure

import doe_teach as doe
from doe_teach.lessons.tables import barley_table
from doe_teach.teaching import drawing as dr
from doe_teach.teaching.controls import choice, slider
from doe_teach.teaching.exercise import checker, value
from doe_teach.teaching.explorer import Draw, explorer
from doe_teach.teaching.simulation import block_f, f_point, one_way_f
from doe_teach.teaching.style import BLUE, INK, ORANGE, picture


@picture
def parts(figure: Figure) -> None:
    """The barley table less its mean, as the sum of variety effects, site effects and residuals."""
    table = barley_table()
    y = table.to_numpy() - table.to_numpy().mean()
    rows, columns = y.mean(1, keepdims=True) + 0 * y, y.mean(0) + 0 * y
    pieces = {"data − mean": y, "= varieties": rows, "+ sites": columns}
    pieces["+ residuals"] = y - rows - columns
    for k, (ax, name) in enumerate(zip(dr.panels(figure, 1, 1, 1, 1), pieces, strict=True)):
        dr.board(ax, f"sum of squares {np.sum(pieces[name] ** 2):,.0f}")
        dr.label_board(ax, [] if k else list(table.index), list(table.columns))
        labels = dr.written(pieces[name].round(), "{:.0f}")
        dr.cells(ax, dr.shades(pieces[name], -70, 70, "RdBu_r"), labels, 12)
        ax.set_title(name)


@explorer(
    layout=choice("layout", ["systematic", "completely randomized", "randomized blocks"]),
    along=slider("slope along blocks", 0, 1, 0.1, 0.5),
    down=slider("slope between blocks", 0, 2, 0.1, 1),
)
def field(figure: Figure) -> Draw:
    """A sloping field with four identical varieties, and the estimate of D − A in 2,000 trials."""
    left, right = dr.panels(figure, 1, 1.6)
    dr.board(left, "plot (darker is more fertile)", "block")
    dr.label_board(left, range(1, 7), range(1, 5))
    dr.frame(right, "estimated difference, D − A", "density", (-5, 5), (0, 0.85))
    dr.legend(figure, {"the truth: no difference": (INK, "--")})

    def draw(layout: str, along: float, down: float, rng: np.random.Generator) -> None:
        soil = down * (np.arange(6)[:, None] - 2.5) + along * (np.arange(4) - 1.5)
        plots = np.tile(np.arange(24).reshape(6, 4), (2000, 1, 1))  # [trial, replicate, variety]
        if layout == "randomized blocks":
            plots = rng.permuted(plots, axis=2)
        elif layout == "completely randomized":
            plots = rng.permuted(plots.reshape(-1, 24), axis=1).reshape(plots.shape)
        y = (soil.ravel()[plots] + rng.normal(size=plots.shape)).transpose(0, 2, 1)
        loose = layout == "completely randomized"
        alarms = one_way_f(y) > f_point(3, 20) if loose else block_f(y) > f_point(3, 15)
        sown = np.array([*"ABCD"])[np.argsort(plots[0].ravel()) % 4].reshape(6, 4)
        dr.cells(left, dr.shades(soil, -6.5, 6.5), sown, 16)
        dr.headline(left, layout)
        estimates = y[:, 3].mean(1) - y[:, 0].mean(1)
        dr.histogram(right, estimates)
        right.axvline(0, color=INK, ls="--")
        summary = f"bias {estimates.mean():+.2f}, spread {estimates.std():.2f}"
        dr.headline(right, f"{summary}, false alarms {alarms.mean():.0%}")

    return draw


@explorer(
    spread=slider("spread of blocks", 0, 2, 0.1, 1), effect=slider("effect of D", 0.5, 3, 0.1, 1.5)
)
def what_blocks_buy(figure: Figure) -> Draw:
    """Power against the number of replicates, with and without blocks."""
    (ax,) = dr.panels(figure, 1)
    dr.frame(ax, "replicates r", "power", (1.6, 16.4), (0, 1.03), xticks=range(2, 17, 2))
    dr.legend(figure, {"in blocks": (BLUE, "o"), "no blocks": (ORANGE, "s")})
    sizes = range(2, 17, 2)

    def draw(spread: float, effect: float) -> None:
        means, loose = [0, 0, 0, effect], np.hypot(1, spread)
        blocked = [doe.anova_power(means, 1, r, blocks=True) for r in sizes]
        unblocked = [doe.anova_power(means, loose, r) for r in sizes]
        ax.plot(sizes, blocked, "o-", color=BLUE)
        ax.plot(sizes, unblocked, "s-", color=ORANGE)
        dr.headline(ax, f"at r = 6: {blocked[2]:.2f} in blocks, {unblocked[2]:.2f} without")

    return draw


def _f_1932(*terms: str) -> float:
    return float(
        doe.anova(doe.datasets.load("barley"), "yield_1932", terms).table.at["variety", "F"]
    )


_GAMMA = np.array([-2, 0, 2])
check = checker(
    error_df=lambda: value(
        (6 - 1) * (4 - 1), (6 * 3, "That is without blocks; they take r − 1 more.")
    ),
    covariance=lambda: value(
        -_GAMMA.var() / 2,
        (-_GAMMA.var() / 3, "Divide d² by m − 1."),
        (-_GAMMA.var(ddof=1) / 2, "d² is the plain mean of the squares: divide by m."),
        (0, "The two plots are drawn without replacement, so they are not independent."),
    ),
    bias=lambda: value(0.4 * 4, (0.4 * 5, "From plot 1 to plot 5 is four steps.")),
    next_year=lambda: value(
        _f_1932("site", "variety"), (_f_1932("variety"), "The sites are still in your error.")
    ),
)
