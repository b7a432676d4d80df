"""The lessons' closed formulas over whole batches of tables, fast enough for a slider.

A batch has shape (…, m, r). The tests hold these to `doe.anova`.
"""

from itertools import permutations

import numpy as np
from scipy import special

from doe_teach.core.checks import Array


def sums_of_squares(y: Array) -> tuple[Array, Array, Array]:
    """S_A (rows), S_B (columns) and S_E of each table."""
    m, r = y.shape[-2:]
    rows, columns = y @ np.full(r, 1 / r), np.full(m, 1 / m) @ y
    correction = m * r * rows.mean(axis=-1) ** 2
    s_a = r * np.einsum("...i,...i", rows, rows) - correction
    s_b = m * np.einsum("...j,...j", columns, columns) - correction
    return s_a, s_b, np.einsum("...ij,...ij", y, y) - correction - s_a - s_b


def one_way_f(y: Array) -> Array:
    m, r = y.shape[-2:]
    s_a, s_b, s_e = sums_of_squares(y)
    return s_a / (m - 1) / ((s_b + s_e) / (m * (r - 1)))


def block_f(y: Array) -> Array:
    s_a, _, s_e = sums_of_squares(y)
    return (y.shape[-1] - 1) * s_a / s_e


def f_point(df1: float, df2: float) -> float:
    """The upper 5% point of F."""
    return float(special.fdtri(df1, df2, 0.95))


def indicators(m: int, r: int) -> Array:
    """The design matrix of an m × r table read row by row: its rows' columns, then its columns'."""
    return np.c_[np.eye(m).repeat(r, axis=0), np.tile(np.eye(r), (m, 1))]


def orders(m: int) -> Array:
    return np.array(list(permutations(range(m))))


def all_totals(y: Array) -> Array:
    """The treatment totals of every arrangement of one table, with its first block fixed."""
    totals, every = y[None, :, 0], orders(len(y))
    for block in y.T[1:]:
        totals = (totals[:, None] + block[every]).reshape(-1, len(y))
    return totals
