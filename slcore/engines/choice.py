"""Chooses an engine for each eigenvalue.

Both engines are right at any index, so the choice concerns only speed. Where Galerkin's estimate
misses the tolerance, the phase engine tries too, and the smaller estimate wins.
"""

from contextlib import suppress
from functools import partial

import numpy as np

from ..chebyshev import Array, Integers
from ..domain import Layout
from ..errors import LimitError
from ..estimates import Estimates
from ..numerics import rows
from . import counting, galerkin, guess, phase, sequence

MATRIX_INDICES = 64  # below this index a matrix is the faster
SMOOTH_INDICES = 33  # or below this, if the phase has one smooth wave to follow above it
COUPLED_INDICES = 200  # or below this, where the phase engine has no slope to guide it
MATRIX_PANELS = 48  # on more panels than this, the phase engine is always the faster
SPARE_WAVES = 1.6  # the matrix is planned for this many half-waves more than its top index
PAST_KINK = 1.5  # a polynomial can follow λ from this multiple of the index of a kink
CLEARANCE = 0.25  # half-waves that it keeps away from a continuum


def eigenvalues(layout: Layout, indices: Integers, tol: float) -> Estimates:
    """Estimates for increasing indices."""
    switch = _switch(layout, indices)
    low = int(np.searchsorted(indices, switch))
    first = _by_matrix(layout, indices[:low])
    again = np.flatnonzero(first.missed(tol))
    answered = np.isfinite(first.errors).all()
    if low < len(indices) or not answered:
        counting.require(layout, int(indices[-1]))
    if again.size:
        try:
            first = _better(first, again, phase.solve(layout, indices[again], first.values[again]))
        except LimitError:
            if not answered:
                raise
    if low == len(indices):
        return first
    panels = layout.core.count + len(layout.points.x)
    helpful = low == switch == SMOOTH_INDICES and panels == 1
    solve = partial(phase.solve, layout, lowest=first.values if helpful else None)
    high = sequence.interpolate(solve, indices[low:], panels, _smooth_from(layout, indices[low:]))
    return rows.concatenate([first, high]) if low else high


def _switch(layout: Layout, indices: Integers) -> int:
    """The index from which the phase engine is tried first."""
    if layout.core.count > MATRIX_PANELS:
        return 0
    if layout.coupling:
        return COUPLED_INDICES
    value = layout.spacing * SMOOTH_INDICES**2
    no_turning_point = (2 * layout.survey.barrier < value * layout.survey.density).all()
    smooth = layout.regular and layout.core.count <= 2 and no_turning_point
    top, alone = int(indices[-1]), len(indices) == 1
    if smooth and (top >= MATRIX_INDICES or alone):
        return SMOOTH_INDICES
    # A few more rows in the matrix cost less than starting the other engine does.
    return top + 1 if top < 2 * MATRIX_INDICES and not alone else MATRIX_INDICES


def _smooth_from(layout: Layout, indices: Integers) -> float:
    """An index from which λ may be a smooth function of it, as far as the last one asked for.

    That function has a kink wherever λ passes the top of a barrier, or the potential at a wall.
    """
    _, q, w = layout.core.coefficients.reshape(3, -1)
    if len(indices) <= sequence.SAMPLES or not q.any() or w.min() <= 0:
        return 0
    potential = q / w
    beyond = [np.inf if tail else -np.inf for tail in layout.tails]  # only a wall counts as a peak
    padded = np.concatenate([beyond[:1], potential, beyond[1:]])
    peaks = potential[(potential > padded[:-2]) & (potential >= padded[2:])]
    passed = peaks[peaks < guess.with_half_waves(layout, indices[-1:] + 1.0)[0]]
    return PAST_KINK * guess.half_waves(layout, passed.max()) if passed.size else 0


def _by_matrix(layout: Layout, indices: Integers) -> Estimates:
    """Galerkin's estimates. The values and errors that it cannot give are NaN and infinite."""
    result = np.full((3, len(indices)), [[np.nan], [np.inf], [np.inf]])
    waves = indices[-1] + SPARE_WAVES if indices.size else 0
    if waves and layout.limit < np.inf:
        waves = min(waves, guess.half_waves(layout, layout.limit) - CLEARANCE)
    if waves > 0:
        count = int(min(indices[-1], waves + 1)) + 1
        with suppress(LimitError):
            lowest = galerkin.eigenvalues(layout, count, waves)
            reached = indices < count
            result[:, reached] = lowest.take(indices[reached])
            result[0, np.isinf(result[1])] = np.nan
    return Estimates(*result)


def _better(first: Estimates, positions: Integers, second: Estimates) -> Estimates:
    """The first estimates, with the second at those positions where their errors are smaller."""
    merged: Array = np.array(first)
    keep = first.errors[positions] < second.errors
    merged[:, positions] = np.where(keep, merged[:, positions], second)
    return Estimates(*merged)
