"""The space of one effect (a main effect or an interaction) under a set of cell weights."""

import numpy as np

from doe_teach.core.checks import Array


def relative(weights: Array) -> Array:
    """Weights on a scale where sums cannot overflow, with every positive one still positive."""
    return np.where(weights > 0, np.maximum(weights / weights.max(), 1e-300), 0.0)


def effect_basis(weights: Array) -> Array:
    """Columns that span the tables whose weighted sum along every axis is zero.

    These are the constraints (1.4) and (3.2) of Yamamoto and Fujikoshi. Weight times effect has
    plain zero margins, so we solve that 0/1 system and divide by the weights afterwards. Solving
    for the heaviest cells keeps every ratio of weights at most 1, however uneven they are.
    """
    w = weights.ravel()
    order = np.argsort(-w, kind="stable")[: np.count_nonzero(w)]
    cells = np.arange(w.size).reshape(weights.shape)
    margins = []
    for axis in range(weights.ndim):
        line = np.broadcast_to(cells.min(axis, keepdims=True), weights.shape).ravel()
        margins.append(np.unique(line)[:, None] == line[order])
    echelon, pivots = _row_reduce(np.vstack(margins).astype(float))

    basis = np.eye(w.size)
    solved = order[pivots]
    basis[np.ix_(solved, order)] = -echelon * w[order] / w[solved, None]
    return np.delete(basis, solved, axis=1)


def _row_reduce(matrix: Array) -> tuple[Array, list[int]]:
    """The reduced row echelon form of a 0/1 matrix, and its pivot columns."""
    pivots: list[int] = []
    for j in range(matrix.shape[1]):
        top = len(pivots)
        if not matrix[top:, j].any():
            continue
        best = top + int(np.abs(matrix[top:, j]).argmax())
        matrix[[top, best]] = matrix[[best, top]]
        matrix[top] /= matrix[top, j]
        rows = np.setdiff1d(np.flatnonzero(matrix[:, j]), top)
        reduced = matrix[rows] - np.outer(matrix[rows, j], matrix[top])
        matrix[rows] = np.where(np.abs(reduced) < 1e-9, 0, reduced)
        pivots.append(j)
    return matrix[: len(pivots)], pivots
