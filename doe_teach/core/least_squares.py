"""The one least-squares engine. Every sum of squares in the package comes from `project`."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from doe_teach.core.checks import EPS, Array, DesignError

MAX_COLUMNS = 2_500
MAX_ENTRIES = 30_000_000


@dataclass(frozen=True, eq=False)
class Projection:
    """The point of a model's space that is nearest to the data, and that space's dimension."""

    fitted: Array
    rank: int


def check_size(rows: int, columns: int, cause: str) -> None:
    if columns > MAX_COLUMNS or rows * columns > MAX_ENTRIES:
        raise DesignError(
            f"{cause} needs a {rows:,} × {columns:,} matrix; the limit is {MAX_COLUMNS:,} columns "
            f"and {MAX_ENTRIES:,} entries. Is a measurement or an identifier used as a factor?"
        )


def reduced_svd(columns: Array, counts: Array) -> tuple[Array, Array, Array]:
    """The SVD of √counts · columns, less the directions that are only rounding error.

    The entries of ``columns`` must be of order one: that is what makes "only" meaningful.
    """
    u, s, vt = linalg.svd(np.sqrt(counts)[:, None] * columns, full_matrices=False)
    rank = int(np.sum(s > 1e-11 * np.sqrt(counts.sum())))
    return u[:, :rank], s[:rank], vt[:rank]


def group_means(values: Array, counts: Array | None, groups: Array) -> Array:
    """Each group's mean, weighted by any counts. A second pass wins back what long sums lose."""
    sizes = np.bincount(groups, counts)

    def average(x: Array) -> Array:
        return np.bincount(groups, x if counts is None else counts * x) / sizes

    means = average(values)
    return means - average(means[groups] - values)  # in this order NumPy reuses the temporary


def project(y: Array, columns: Array, counts: Array, groups: Array | None = None) -> Projection:
    """Minimize Σ counts · (y − fitted)² over the span of the columns and the groups' indicators.

    The groups are absorbed: their means are taken out of y and of every column, so a factor
    with a thousand levels costs no more than one with two.
    """
    fitted, rank = np.zeros(len(y)), 0
    if groups is not None:
        fitted, rank = group_means(y, counts, groups)[groups], int(groups.max()) + 1
        columns = np.array(columns, dtype=float, order="F")
        for x in columns.T:
            x -= group_means(x, counts, groups)[groups]
    if columns.size:
        u, root = reduced_svd(columns, counts)[0], np.sqrt(counts)
        fitted = fitted + u @ (u.T @ (root * (y - fitted))) / root
        rank += u.shape[1]
    return Projection(fitted, rank)


def centred(y: Array) -> tuple[Array, float]:
    """y less its middle value, and that value. Subtracting a large offset this way is exact."""
    offset = float(np.partition(y, len(y) // 2)[len(y) // 2])
    return y - offset, offset


def rounding_noise(y: Array) -> float:
    """The largest sum of squares that rounding alone, in the data or the fit, could produce."""
    low, high = y.min(), y.max()
    return float(y.size * (0.75 * EPS * max(high, -low) + 32 * EPS * (high - low)) ** 2)
