"""A model made of factors, reduced to its occupied cells and handed to the engine."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import combinations
from math import prod

import numpy as np

from doe_teach.core.checks import Array, listing
from doe_teach.core.effects import effect_basis
from doe_teach.core.least_squares import (
    Projection,
    centred,
    check_size,
    group_means,
    project,
    rounding_noise,
)
from doe_teach.core.tidy import Factor, Plots, cross

Term = tuple[int, ...]
"""The positions of a term's factors, in increasing order: (0,) is A and (0, 1) is A:B."""


def parts(term: Term) -> list[Term]:
    """The lower-order terms inside a term: A and B for A:B."""
    return [part for size in range(1, len(term)) for part in combinations(term, size)]


class Model:
    """Cell counts, cell means and the scatter within cells: all that any fit needs.

    ``weights`` is "equal", "counts", or an array with an axis for each factor (of length 1
    where the weights do not depend on that factor).
    """

    def __init__(self, plots: Plots, terms: Sequence[Term], weights: str | Array) -> None:
        self.terms, self.weights = list(terms), weights
        self.cell = cross(plots.factors)
        self.counts = np.bincount(self.cell).astype(float)
        member = np.empty(len(self.counts), dtype=np.intp)
        member[self.cell] = np.arange(len(self.cell))
        self.factors = [Factor(f.name, f.levels, f.codes[member]) for f in plots.factors]
        self.y, self.offset = centred(plots.y)
        self.means = group_means(self.y, None, self.cell)
        self.within = float(np.sum((self.means[self.cell] - self.y) ** 2))
        self.noise = rounding_noise(plots.y)
        self._bases: dict[Term, Array] = {}

    def shape(self, term: Term) -> tuple[int, ...]:
        return tuple(len(self.factors[f].levels) for f in term)

    def name(self, term: Term) -> str:
        return ":".join(str(self.factors[f].name) for f in term)

    @property
    def names(self) -> list[Hashable]:
        return [factor.name for factor in self.factors]

    def position(self, term: Term) -> Array:
        """Where each cell lies in the term's flattened table of levels."""
        return np.ravel_multi_index([self.factors[f].codes for f in term], self.shape(term))

    def replication(self, term: Term) -> Array:
        """The number of plots at each combination of the term's levels."""
        shape = self.shape(term)
        return np.bincount(self.position(term), self.counts, prod(shape)).reshape(shape)

    def margin(self, term: Term) -> Array:
        """The weights, summed over the factors outside the term."""
        if isinstance(self.weights, str):
            return self.replication(term) if self.weights == "counts" else np.ones(self.shape(term))
        others = tuple(f for f in range(len(self.factors)) if f not in term)
        return np.broadcast_to(self.weights.sum(others), self.shape(term))

    def basis(self, term: Term) -> Array:
        """The term's own effect, with a row for each combination of its levels."""
        if term not in self._bases:
            size = prod(self.shape(term))
            check_size(size, size, f"The term {self.name(term)}")
            self._bases[term] = effect_basis(self.margin(term))
        return self._bases[term]

    def fit(self, terms: Sequence[Term], means: Array | None = None) -> Projection:
        """Project the cell means on the general mean plus these terms.

        A term whose parts are all present spans, with them, just its indicators, whatever the
        weights. The largest such term is absorbed. Any other term brings its own effect.
        """
        present = set(terms)
        whole = {t for t in present if present.issuperset(parts(t))}
        outer = sorted(whole - {part for t in whole for part in parts(t)})
        groups = sorted((cross([self.factors[f] for f in t]) for t in outer), key=np.max)
        absorbed = groups.pop() if groups else np.zeros(len(self.counts), dtype=np.intp)
        partial = sorted(present - whole)
        width = sum(int(g.max()) + 1 for g in groups) + sum(self.basis(t).shape[1] for t in partial)
        check_size(len(absorbed), width, f"The model {listing(map(self.name, terms))}")
        columns = [np.empty((len(absorbed), 0))]
        columns += [g[:, None] == np.arange(g.max() + 1) for g in groups]
        columns += [self.basis(t)[self.position(t)] for t in partial]
        y = self.means if means is None else means
        return project(y, np.hstack(columns), self.counts, absorbed)

    @cached_property
    def full(self) -> Projection:
        return self.fit(self.terms)

    @cached_property
    def balanced(self) -> bool:
        """Whether every cell of the whole grid has the same count and the same weight."""
        complete = len(self.counts) == prod(len(f.levels) for f in self.factors)
        even = isinstance(self.weights, str) or np.ptp(self.weights) == 0
        return bool(complete and even and np.ptp(self.counts) == 0)

    def distance(self, first: Array, second: Array) -> float:
        """The squared distance, over all plots, between two sets of cell values."""
        return float(self.counts @ (first - second) ** 2)

    def gain(self, larger: Projection, smaller: Projection) -> tuple[int, float]:
        """Degrees of freedom and Q_r − Q_a, found as a distance so that no digits cancel."""
        return larger.rank - smaller.rank, self.distance(larger.fitted, smaller.fitted)

    def test(self, term: Term, means: Array | None = None) -> tuple[int, float]:
        """What the term adds to all the other terms."""
        if self.balanced:  # the terms are orthogonal, so the others make no difference
            lower = parts(term) if len(term) < 3 else []
            return self.gain(self.fit([*lower, term], means), self.fit(lower, means))
        full = self.full if means is None else self.fit(self.terms, means)
        return self.gain(full, self.fit([t for t in self.terms if t != term], means))

    def residual(self, fit: Projection) -> tuple[int, float]:
        return len(self.y) - fit.rank, self.within + self.distance(self.means, fit.fitted)
