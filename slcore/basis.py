"""The polynomials that the Galerkin engine uses on each panel, and functions made of them."""

from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander

from .chart import Chart
from .chebyshev import Array, first_sign, locate, spread
from .estimates import Estimates

MAX_TABLE = 2e6  # the most values of the basis that are kept between calls


@lru_cache(maxsize=64)
def to_legendre(degree: int) -> tuple[Array, Array]:
    """Legendre series of the basis and its slopes: 1, a ramp, and integrals of Legendre."""
    shapes, slopes = np.zeros((2, degree + 1, degree + 1))
    shapes[0, 0], shapes[1, :2], slopes[1, 0] = 1, 0.5, 0.5
    j = np.arange(2, degree + 1)
    slopes[j, j - 1] = np.sqrt(j - 0.5)
    shapes[j, j] = 1 / np.sqrt(4 * j - 2)
    shapes[j, j - 2] = -shapes[j, j]
    return shapes, slopes


@lru_cache(maxsize=64)
def tabulate(degree: int) -> tuple[Array, Array, Array, Array]:
    """Gauss nodes and weights, with the basis and its derivative there.

    Library weights are good to only 1e-13, so they are made here, in extended precision where the
    machine has it. The 16 spare nodes integrate the coefficients.
    """
    n = degree + 16
    nodes = -np.cos(np.pi * (np.arange(n, dtype=np.longdouble) + 0.75) / (n + 0.5))
    for _ in range(5):
        table = legvander(nodes, n)
        nodes -= table[:, n] * (1 - nodes**2) / (n * (table[:, n - 1] - nodes * table[:, n]))
    table = legvander(nodes, n - 1)
    weights = 1 / (table**2 @ (np.arange(n) + 0.5))
    table = table[:, : degree + 1].astype(float)
    shapes, slopes = (table @ terms.T for terms in to_legendre(degree))
    return nodes.astype(float), weights.astype(float), shapes, slopes


class Family:
    """The eigenfunctions of one matrix solve. `unknowns` has the shape (panels, basis, modes)."""

    def __init__(self, chart: Chart, edges: Array, unknowns: Array, estimates: Estimates) -> None:
        self.edges, self.unknowns, self.degree = edges, unknowns, unknowns.shape[1] - 1
        nodes, weights, self.shapes, _ = tabulate(self.degree)
        self.u = spread(edges[:-1], edges[1:], nodes)
        p, _, w = chart.sample(self.u)
        self.root_p, self.root_w = np.sqrt(p), np.sqrt(w * np.outer(np.diff(edges), weights))
        values, errors, _ = estimates
        tied = (np.diff(values) < 2 * np.minimum(errors[1:], errors[:-1])) & (chart.cyclic == 0)
        self.group = np.cumsum(np.append(0, ~tied))
        self.table: Any = np.empty(0), None, None, []

    def member(self, index: int) -> "Series":
        """One eigenfunction, with its first lobe positive.

        Rounding cannot tell apart the states of equal, distant wells. Of their mixtures, take those
        with the right zeros: one function for each well, moving together as beads on a string.
        """
        twins = np.flatnonzero(self.group == self.group[index])
        wells = self.unknowns[..., twins]
        if len(twins) > 1:  # localise them, as eigenvectors of position
            y = (self.root_w[..., None] * (self.shapes @ wells)).reshape(self.u.size, -1)
            wells = wells @ np.linalg.eigh((y.T * self.u.ravel()) @ y)[1]
        angle = np.pi * (index - twins[0] + 1) / (len(twins) + 1)
        total, sign = np.zeros(wells.shape[:2]), np.sqrt(2 / (len(twins) + 1))
        for number, well in enumerate(wells.transpose(2, 0, 1), 1):
            lobes = (self.root_p * (well @ self.shapes.T)).ravel()
            sign *= first_sign(lobes)
            total += sign * np.sin(number * angle) * well
            sign *= first_sign(lobes[::-1])
        return Series(self, total)

    def evaluate(self, series: Array, u: Array) -> Array:
        """Legendre series, one for each panel, at u."""
        if len(u) * self.degree > MAX_TABLE:
            parts = np.array_split(u, int(len(u) * self.degree / MAX_TABLE) + 2)
            return np.concatenate([self.evaluate(series, part) for part in parts])
        # The members are usually wanted at the same points, so keep the basis at the last ones.
        points, panel, table, bounds = self.table
        if not np.array_equal(u, points):
            panel, place = locate(self.edges, u)
            table = np.ascontiguousarray(legvander(place, self.degree))
            bounds = np.flatnonzero(np.diff(panel, prepend=-1, append=-1)).tolist()
            self.table = u.copy(), panel, table, bounds
        if len(bounds) > 32:
            return np.vecdot(table, series[panel])
        result = np.empty(len(u))
        for start, stop in pairwise(bounds):  # each run of points within one panel
            result[start:stop] = table[start:stop] @ series[panel[start]]
        return result


class Series(NamedTuple):
    """One member of a family, as a function of u."""

    family: Family
    unknowns: Array

    @property
    def edges(self) -> Array:
        return self.family.edges

    def __call__(self, u: Array, derivative: bool) -> Array:
        series = self.unknowns @ to_legendre(self.family.degree)[derivative]
        if derivative:
            series *= 2 / np.diff(self.edges)[:, None]
        return self.family.evaluate(series, u)
