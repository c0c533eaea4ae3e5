"""`method="auto"`: chooses an engine for each eigenvalue and each eigenfunction."""

import warnings
from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from . import counting, galerkin, phase, sequence, wave
from .basis import Family
from .chart import Chart
from .chebyshev import Array, Integers
from .eigenfunction import Eigenfunction
from .errors import AccuracyWarning, LimitError
from .estimates import Estimates
from .window import Window, window_for

# Both engines are right at any index, so these only decide which is tried first. A matrix is the
# faster below SWITCH; on a smooth problem without turning points, only below SMOOTH_SWITCH.
SWITCH, SMOOTH_SWITCH = 200, 33
NOISY = 500  # a miss on more panels than this comes from the coefficients: a second try cannot help


def eigenvalues(chart: Chart, indices: Integers, tol: float) -> Estimates:
    """Estimates for increasing indices. Where one engine misses `tol`, the other is tried."""
    if chart.cyclic:
        return Estimates(*_by_matrix(chart, indices))
    switch = _switch(chart, int(indices[-1]))
    low = int(np.searchsorted(indices, switch))
    first = np.full((3, low), np.inf)
    with suppress(LimitError):
        first = _by_matrix(chart, indices[:low]) if low else first
    answered = np.isfinite(first[1]).all()
    if low < len(indices) or not answered:
        counting.require(chart, int(indices[-1]))
    again = np.flatnonzero(Estimates(*first).missed(tol))
    if again.size and not (answered and len(chart.mesh.left) > NOISY):
        try:
            second = phase.solve(chart, indices[again])
            first[:, again] = np.where(first[1, again] < second.errors, first[:, again], second)
        except LimitError:
            if not answered:
                raise
    if low == len(indices):
        return Estimates(*first)
    helpful = low == switch == SMOOTH_SWITCH and len(chart.core.left) == 1
    solve = partial(phase.solve, chart, lowest=first[0] if helpful else None)
    high = sequence.interpolate(solve, indices[low:], len(chart.core.left))
    return Estimates(*map(np.concatenate, zip(first, high, strict=True))) if low else high


def _switch(chart: Chart, top: int) -> int:
    """The index from which the phase is tried first."""
    simple = chart.regular and len(chart.core.left) <= 2 and top >= 2 * SMOOTH_SWITCH
    level = chart.spacing * SMOOTH_SWITCH**2
    return SMOOTH_SWITCH if simple and (2 * chart.barrier < level * chart.density).all() else SWITCH


def _by_matrix(chart: Chart, indices: Integers) -> Array:
    """Stacked estimates, which are infinite for the indices too near a continuum."""
    result = np.full((3, len(indices)), np.inf)
    waves = indices[-1] + 1.6
    if chart.ceiling < np.inf:  # stay clear of a continuum
        waves = min(waves, chart.half_waves(np.array([chart.ceiling]))[0][0] - 0.25)
    if waves > 0:
        count = int(min(indices[-1], waves + 1)) + 1
        level = chart.level(np.array([waves]))[0]
        reached = indices < count
        lowest = np.array(galerkin.solve(chart, count, level).estimates)
        result[:, reached] = lowest[:, indices[reached]]
    return result


class Eigenfunctions:
    """Builds the eigenfunctions of one spectrum, on demand.

    Shooting gives a function that is right even where it is tiny, but cannot separate a tight
    cluster. One matrix solve gives orthogonal vectors for a whole cluster, and is faster for many.
    """

    def __init__(self, chart: Chart, indices: Integers, estimates: Estimates) -> None:
        self.chart, self.indices, self.estimates = chart, indices, estimates

    @cached_property
    def _top(self) -> int:
        """The position of the highest index within reach of a matrix."""
        return int(np.searchsorted(self.indices, galerkin.MAX_INDEX, side="right")) - 1

    @cached_property
    def _matrix(self) -> tuple[Window, Family]:
        value, error, size = (field[self._top] for field in self.estimates)
        level = value + min(10 * error + 1e-6 * size, (self.chart.ceiling - value) / 2)
        count = int(self.indices[self._top]) + 1
        estimates, window, unknowns = galerkin.solve(self.chart, count, level, functions=True)
        return window, Family(self.chart, window.mesh.edges, unknowns, estimates)

    def __call__(self, index: int) -> Eigenfunction:
        chart, position = self.chart, np.searchsorted(self.indices, index)
        value, error, size = (field[position] for field in self.estimates)

        def good_to(digits: int) -> bool:
            """Shooting errs by error/gap, so is there no neighbour within 10^digits errors?"""
            usual_gap = min(size, chart.ceiling - value) / (index + 1)
            width = max(min(10.0**digits * error, usual_gap / 20), 2 * error)
            below, above = (phase.count_below(chart, value + step) for step in (-width, width))
            return above - below <= 1

        if index <= galerkin.MAX_INDEX:
            # With no barrier to tunnel through, the function is nowhere tiny.
            decay = np.sqrt(np.maximum(chart.barrier - value * chart.density, 0)) @ chart.du
            plain = chart.regular and decay < 5 and min(chart.springs) >= 0
            if chart.cyclic or (plain and self.indices[self._top] < SWITCH) or not good_to(11):
                window, family = self._matrix
                return Eigenfunction(chart, window, family.member(index), value)
        elif not good_to(4):
            raise LimitError(
                f"index {index} is in a tight cluster, whose eigenfunctions are limited to "
                f"index {galerkin.MAX_INDEX}"
            )
        elif not good_to(10):
            message = f"eigenfunction {index} has a close neighbour, and may have only 4 digits"
            warnings.warn(message, AccuracyWarning, stacklevel=3)
        window = window_for(chart, value, deep=True)
        return Eigenfunction(chart, window, wave.build(chart, window, value), value)
