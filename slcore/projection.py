"""The integral ∫ w f y, by quadrature."""

import re

import numpy as np

from .chart import Chart
from .chebyshev import EPS, Array, fejer, spread
from .coefficient import Coefficient
from .eigenfunction import Curve
from .errors import InputError, LimitError, SlcoreError
from .mesh import halves, resolve

MAX_PANELS = 200_000  # enough for an index of some 500,000


def project(chart: Chart, y: Curve, value: float, f: Coefficient) -> float:
    """For the eigenfunction y of this eigenvalue, on panels that each hold a few of its waves."""
    edges = _edges(chart, y.edges, f)
    left, right, total = edges[:-1], edges[1:], 0.0
    nodes, weights = fejer(64)
    while left.size:
        if left.size > MAX_PANELS:
            raise LimitError("project: the index is past the limit of about 500,000")
        p, q, w = chart.sample(spread(left, right, fejer(8)[0]))
        square = (value * w - q) / p * ((right - left)[:, None] / 2) ** 2
        long = abs(square).max(axis=1) > 12**2
        # Under a barrier, y is largest at an edge; if it is negligible there, so is the panel.
        under = long & (square.max(axis=1) < 0)
        height = abs(y(left[under], False)) + abs(y(right[under], False))
        long[under] = height * np.sqrt((w.max(axis=1) * (right - left))[under]) > EPS
        u = spread(left[~long], right[~long], nodes)
        integrand = _weighted(chart, f, u, 1) * y(u.ravel(), False).reshape(u.shape)
        total += (right - left)[~long] / 2 @ integrand @ weights
        left, right = halves(left[long], right[long])
    return float(total)


def _weighted(chart: Chart, f: Coefficient, u: Array, power: float) -> Array:
    """f times a power of w."""
    domain = chart.problem.domain
    x = np.clip(chart.position(u), *np.nextafter(domain, domain[::-1]))
    values = f.beside(x)
    if not np.isfinite(values).all():
        raise InputError(f"f is not finite at x = {x[~np.isfinite(values)][0]:.6g}")
    return values * chart.sample(u)[2] ** power


def _edges(chart: Chart, edges: Array, f: Coefficient) -> Array:
    """These edges, and as many more as resolve √w f; √w y is of order 1 throughout."""
    marks = np.array(f.marks)
    marks = marks[(chart.problem.domain[0] < marks) & (marks < chart.problem.domain[1])]
    for tail in filter(None, chart.tails):
        far = tail.depth_of(marks) > 0
        marks[far] = tail.coordinate(tail.depth_at(marks[far]))
    edges = np.union1d(edges, marks[(edges[0] < marks) & (marks < edges[-1])])
    scale = abs(_weighted(chart, f, spread(edges[:-1], edges[1:]), 0.5)).max() or 1.0

    unit = edges[-1] - edges[0]

    def as_problem(u: Array) -> Array:
        """Coefficients with √w f for q; this p makes the mesh ignore detail below its rounding."""
        one = np.ones_like(u)
        return np.array([unit**2 * one, _weighted(chart, f, u, 0.5) / scale, one])

    try:
        return resolve(as_problem, edges, unit, chart.position).edges
    except SlcoreError as error:  # the mesh knows f as q
        raise type(error)(re.sub(r"^(p, q and w|q)\b", "f", str(error))) from None
