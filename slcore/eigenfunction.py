"""An eigenfunction as a function of x, whichever engine made it."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .chart import Chart
from .chebyshev import EPS, Array, spread
from .errors import InputError
from .tail import Tail
from .window import Window


class Curve(Protocol):
    """A piecewise smooth function of the chart's coordinate u."""

    @property
    def edges(self) -> Array: ...

    def __call__(self, u: Array, derivative: bool) -> Array: ...


class Eigenfunction:
    """y(x) and y.derivative(x), with ∫ w y² = 1 and y positive just right of the left end."""

    def __init__(self, chart: Chart, window: Window, curve: Curve, value: float) -> None:
        self._chart, self._window, self._curve, self._value = chart, window, curve, value

    def __call__(self, x: ArrayLike) -> Any:
        return self._evaluate(x, False)

    def derivative(self, x: ArrayLike) -> Any:
        """y'(x). Where p jumps, this is the derivative on the right."""
        return self._evaluate(x, True)

    def _evaluate(self, points: ArrayLike, derivative: bool) -> Any:
        x = inside(points, self._chart.problem.domain)
        u, factor, edges = x.flatten(), np.ones(x.size), self._curve.edges
        with np.errstate(all="ignore"):
            for side, tail in enumerate(self._chart.tails):
                if tail and tail.depth_of(edges[-side]) < 0:
                    factor[tail.outward * (x.ravel() - edges[-side]) > 0] = 0  # it ends in the core
                elif tail:
                    far = tail.depth_of(x.ravel()) > 0
                    u[far], factor[far] = self._in_tail(side, tail, x.ravel()[far], derivative)
            y = self._curve(np.clip(u, edges[0], edges[-1]), derivative) * factor
        return y.reshape(x.shape)[()]

    def _in_tail(self, side: int, tail: Tail, x: Array, derivative: bool) -> tuple[Array, Array]:
        """Where to evaluate the curve, and what to multiply it by.

        Past the window, y follows its power law, or else is zero.
        """
        depth = tail.depth_at(x)
        limit = tail.depth_of(self._curve.edges[-side])
        rate = tail.rate if tail.rate and np.isinf(self._chart.springs[side]) else 0.0
        if np.isinf(self._window.springs[side]):
            rate = np.inf
        elif derivative and rate == 0:
            limit *= 2 / 3  # nearer the edge, y' feels the flux that the window leaves out
            rate = 0.0 if tail.finite else 2.0
        elif derivative:
            rate += tail.growth
        factor = np.where((depth > limit) & (rate != 0), np.exp(-rate * (depth - limit)), 1)
        depth = np.minimum(depth, limit)
        return tail.coordinate(depth), factor * np.exp(-tail.growth * depth * derivative)

    def _extent(self) -> Array:
        """The range of x outside which w y² is too small to see."""
        chart, edges = self._chart, self._curve.edges
        u = spread(edges[:-1], edges[1:]).ravel()
        with np.errstate(all="ignore"):
            weight = abs(self._curve(u, False)) * np.sqrt(chart.problem.w(chart.position(u)))
            weight[~np.isfinite(weight)] = 0
            seen = chart.position(u[weight >= 1e-3 * weight.max()][[0, -1]])
        return np.where(np.isfinite(chart.problem.domain), chart.problem.domain, seen)


def inside(points: ArrayLike, domain: tuple[float, float]) -> Array:
    """The points as an array, if they lie in the domain to within rounding."""
    try:
        x = np.asarray(points, float)
    except (TypeError, ValueError):
        raise InputError(f"x must be real numbers, not {points!r}") from None
    nearest = np.clip(x, *domain)
    if not (nearest == x).all():
        size = max(abs(end) if np.isfinite(end) else 0 for end in domain)
        if (stray := (nearest != x) & ~np.isclose(nearest, x, 0, 4 * EPS * size)).any():
            raise InputError(
                f"x = {x[stray][0]:g} is outside the domain ({domain[0]:g}, {domain[1]:g})"
            )
    return np.asarray(nearest)
