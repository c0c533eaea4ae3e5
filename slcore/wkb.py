"""The leading WKB approximation, for one stretch of oscillation with up to two turning points.

With the wave number k = √((λw - q)/p), the eigenvalue of index n solves ∫ k dx = (n + offset) π.
Each end of the stretch adds to the offset: 1/2 for y = 0, 1/4 for a turning point, and else 0.
"""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import airy

from .chart import Chart
from .chebyshev import EPS, Array, fejer, spread
from .eigenfunction import inside
from .errors import InputError
from .problem import Problem, sample
from .solver import as_indices

__all__ = ["eigenfunction", "eigenvalues"]

_NODES, _WEIGHTS = fejer(64)


def eigenvalues(problem: Problem, indices: int | Iterable[int]) -> Array:
    """WKB eigenvalues, for a count or a sequence of indices as in `slcore.solve`."""
    with np.errstate(all="ignore"):
        chart = _chart(problem)
        return np.array([_quantise(chart, index).level for index in as_indices(indices)])


def eigenfunction(problem: Problem, index: int) -> Callable[[ArrayLike], Any]:
    """The WKB eigenfunction: a sine wave, or near a turning point the uniform Airy form.

    Its scale makes the leading term of ∫ w y² equal to 1.
    """
    with np.errstate(all="ignore"):
        stretch = _quantise(_chart(problem), as_indices([index])[0])
        a, b = stretch.ends
        middle = (a + b) / 2
        mass = sum(stretch.integral(end, np.array([middle]), -1)[0] for end in (a, b)) / 2

    def y(points: ArrayLike) -> Any:
        x = inside(points, problem.domain)
        values, right = np.empty(x.shape), x > middle
        with np.errstate(all="ignore"):
            values[~right] = stretch.wave(0, x[~right])
            values[right] = (-1) ** index * stretch.wave(1, x[right])
        return (values / np.sqrt(mass))[()]

    return y


def _chart(problem: Problem) -> Chart:
    chart = Chart(problem)
    if chart.cyclic or any(tail.finite for tail in chart.tails if tail) or not chart.density.all():
        raise InputError("WKB needs separated conditions, w > 0, and no singular finite end")
    return chart


class _Stretch:
    """The interval on which solutions oscillate at one level."""

    def __init__(self, chart: Chart, level: float) -> None:
        self.problem, self.level = chart.problem, level
        self.edges = chart.core.edges
        self.ends, self.offsets = list(self.problem.domain), [0.25, 0.25]
        # Regular ends join the survey, since a turning point can lie very near one.
        regular = [end for end, tail in zip(self.ends, chart.tails, strict=True) if not tail]
        x = np.union1d(chart.position(chart.u), regular)
        allowed = np.flatnonzero(self.square(x) > 0)
        self.empty = not allowed.size
        if self.empty:
            return
        if np.ptp(allowed) >= allowed.size:
            raise InputError("WKB needs a single well, but there are more than two turning points")
        for side, (last, beyond) in enumerate(allowed[[0, -1], None] + [[0, -1], [0, 1]]):
            if 0 <= beyond < len(x):
                self.ends[side] = _root(lambda t: self.square(np.array([t]))[0], x[last], x[beyond])
            elif chart.tails[side]:
                raise InputError("WKB needs a turning point before each infinite end")
            else:
                self.offsets[side] = 0.5 * np.isinf(chart.springs[side])

    def square(self, x: Array) -> Array:
        p, q, w = sample(self.problem, x)
        return (self.level * w - q) / p

    def integral(self, start: float, x: Array, power: int = 1) -> Array:
        """|∫ |k| dx| from `start` to each x; for power -1, of w/(p |k|) instead."""
        # x = start + distance s² removes the square root at a turning point.
        cuts = np.sqrt(np.clip((self.edges - start) / (x[:, None] - start), 0, 1))
        cuts = np.sort(np.column_stack([np.nan_to_num(cuts), 0 * x, 0 * x + 1]), axis=1)
        cuts[cuts < 1e-3] = 0  # so near a turning point, k is mostly rounding
        row, column = np.nonzero(np.diff(cuts))
        left, right = cuts[row, column], cuts[row, column + 1]
        s, distance = spread(left, right, _NODES), (x - start)[row]
        p, q, w = sample(self.problem, start + distance[:, None] * s**2)
        k = np.sqrt(abs(self.level * w - q) / p)
        f = k if power == 1 else np.where(k > 0, w / (p * k), 0)
        return np.bincount(row, abs(distance) * (right - left) * ((f * s) @ _WEIGHTS), len(x))

    def half_waves(self) -> float:
        """The index that this level would have."""
        middle = np.array([sum(self.ends) / 2])
        phase = 0 if self.empty else sum(self.integral(end, middle)[0] for end in self.ends)
        return phase / np.pi - sum(self.offsets)

    def wave(self, side: int, x: Array) -> Array:
        """The solution that starts from one end of the stretch."""
        start, width = self.ends[side], self.ends[1] - self.ends[0]
        if self.offsets[side] == 0.25:  # the formula is 0/0 at the turning point itself
            x = np.where(abs(x - start) < 1e-8 * width, start + (1 - 2 * side) * 1e-8 * width, x)
        phase, square = self.integral(start, x), self.square(x)
        amplitude = (self.problem.p(x) ** 2 * abs(square)) ** -0.25
        if self.offsets[side] != 0.25:
            return amplitude * (np.sin(phase) if self.offsets[side] else np.cos(phase))
        z = (1.5 * phase) ** (2 / 3)
        bounded = np.minimum(-np.sign(square) * z, 200)  # Ai(200) is already 0
        return np.sqrt(np.pi) * amplitude * z**0.25 * airy(bounded)[0]


def _root(f: Callable[[float], float], a: float, b: float) -> float:
    return brentq(f, a, b, xtol=1e-18 * abs(b - a) + 1e-300, rtol=4 * EPS, disp=False)


def _quantise(chart: Chart, index: int) -> _Stretch:
    @cache
    def excess(level: float) -> float:
        return _Stretch(chart, level).half_waves() - index

    low = high = chart.level(np.array([index + 0.5]))[0]
    step = abs(chart.level(np.array([index + 0.75]))[0] - low) + 1e-9 * abs(low)
    for _ in range(60):
        if excess(low) > 0:
            low -= step
        elif excess(high) < 0:
            high = min(high + step, chart.ceiling)
        else:
            stretch = _Stretch(chart, _root(excess, low, high))
            if abs(stretch.half_waves() - index) < 1e-6 * (index + 1):
                return stretch
            break
        step *= 2
    raise InputError(f"WKB has no eigenvalue of index {index} for this problem")
