"""The package's one error, and the checks on plain arguments that raise it."""

from collections.abc import Iterable
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Seed = int | np.random.Generator | None
EPS = float(np.finfo(float).eps)


class DesignError(ValueError):
    """The data or the request cannot be analysed. The message says why, and what to do."""


def quoted(value: Any) -> str:
    """A label as the user would type it: 3, not np.int64(3)."""
    return repr(value.item() if isinstance(value, np.generic) else value)


def listing(items: Iterable[Any], most: int = 12) -> str:
    """Items joined for a sentence, cut short when there are many."""
    shown = [str(item) for item in islice(items, most + 1)]
    return ", ".join(shown[:most]) + (", …" if len(shown) > most else "")


def check_option(name: str, value: Any, valid: Iterable[str]) -> None:
    options = list(valid)
    if not isinstance(value, str) or value not in options:
        raise DesignError(f"{name} is {value!r}; choose from {listing(map(repr, options), 30)}.")


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise DesignError(
            f"{name} must be a whole number from {low} to {high:,}, not {quoted(value)}."
        )
    return int(value)


def between(name: str, value: Any, low: float, high: float) -> float:
    if not isinstance(value, Real) or not low < float(value) < high:
        raise DesignError(f"{name} must lie strictly between {low} and {high}, not {value!r}.")
    return float(value)


def numbers(name: str, values: Any, allow_nan: bool = False) -> Array:
    """A fresh float array of finite numbers (or NaN, where that marks a lost plot)."""
    try:
        if np.iscomplexobj(values):
            raise TypeError("some are complex")
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise DesignError(f"{name} must be a rectangular array of numbers: {error}") from None
    if array.size == 0 or array.ndim == 0:
        raise DesignError(f"{name} is empty or a single value; give an array of numbers.")
    bad = np.isinf(array) if allow_nan else ~np.isfinite(array)
    if bad.any():
        where = np.argwhere(bad)[0].tolist()
        raise DesignError(f"{name} has {array[tuple(where)]} at {where}; give finite numbers.")
    return array


def check_squarable(name: str, values: Array) -> None:
    """Refuse values whose squares would overflow or vanish in floating point."""
    size = max(np.nanmax(values), -np.nanmin(values))
    if size > 1e140 or 0 < size < 1e-140:
        raise DesignError(f"{name} has values of size {size:.0e}; rescale it, as squares fail.")


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise DesignError(
            f"rng must be None, a whole number from 0 up or a NumPy Generator, not {rng!r}."
        ) from None
