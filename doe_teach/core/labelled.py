"""Tables of cell values (weights, true means), lined up with a model's factors."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from doe_teach.core.checks import Array, DesignError, listing, numbers, quoted
from doe_teach.core.tidy import Factor


def cell_values(name: str, table: Any, factors: Sequence[Factor], main: Sequence[int]) -> Array:
    """An array with one axis for each factor, of length 1 for factors that the table omits.

    A Series or DataFrame is matched by label. A bare array has an axis for every factor, or for
    just the factors at the positions ``main``.
    """
    if isinstance(table, pd.DataFrame | pd.Series):
        axes, array = _by_label(name, table, factors, main)
    else:
        array = numbers(name, table)
        axes = list(main if array.ndim == len(main) else range(len(factors)))
        if array.shape != tuple(len(factors[f].levels) for f in axes):
            wanted = " × ".join(f"{len(factors[f].levels)} ({factors[f].name})" for f in axes)
            raise DesignError(f"{name} has shape {array.shape}; it must be {wanted}.")
    shape = [len(factor.levels) if f in axes else 1 for f, factor in enumerate(factors)]
    return array.transpose(np.argsort(axes)).reshape(shape)


def _by_label(
    name: str, table: pd.DataFrame | pd.Series, factors: Sequence[Factor], main: Sequence[int]
) -> tuple[list[int], Array]:
    if not all(axis.is_unique for axis in table.axes):
        raise DesignError(f"{name} repeats a label; give each cell once.")
    if isinstance(table, pd.DataFrame):
        table = table.stack(list(range(table.columns.nlevels)), future_stack=True)
    depth = table.index.nlevels
    index = pd.MultiIndex.from_arrays([table.index.get_level_values(k) for k in range(depth)])
    names = [factor.name for factor in factors]
    axes = []
    for k, label in enumerate(table.index.names):
        labels = set(index.get_level_values(k))
        fits = [f for f, factor in enumerate(factors) if labels >= set(factor.levels)]
        if label in names:
            fits = [names.index(label)]
        if len(fits) != 1 or fits[0] in axes:
            expected = listing(quoted(names[f]) for f in main or range(len(names)))
            raise DesignError(
                f"The labels on axis {k} of {name} do not identify one factor. Label it with all "
                f"of a factor's levels, and name the axes after the factors: {expected}."
            )
        axes.append(fits[0])
    grid = pd.MultiIndex.from_product([factors[f].levels for f in axes])
    found = index.get_indexer(grid)
    if (found < 0).any():
        raise DesignError(f"{name} has no value for the cell {listing(grid[found < 0], 4)}.")
    return axes, numbers(name, table.iloc[found]).reshape(grid.levshape)
