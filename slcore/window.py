"""The finite part of a chart that the engines work on.

Outside it, eigenfunctions below a given level are negligible or follow a known power.
"""

from typing import NamedTuple

import numpy as np

from .chart import Chart
from .chebyshev import Array
from .mesh import Mesh

LEAK = 1e-19  # the relative effect on an eigenvalue of stopping at the window's edge
DEEP_LEAK = 1e-40  # the same for eigenfunctions, which should be right point by point


class Window(NamedTuple):
    """A mesh, the spring at each of its edges (see `Chart`), and the leak that was reached."""

    mesh: Mesh
    springs: tuple[float, float]
    leak: float


def window_for(chart: Chart, level: float, deep: bool = False) -> Window:
    """The window for eigenvalues up to `level`; a `deep` one serves their eigenfunctions."""
    square = chart.barrier - level * chart.density
    if chart.regular and (deep or chart.cyclic or max(square[0], square[-1]) <= 0):
        return Window(chart.core, chart.springs, 0.0)
    # A dip between two samples may be a well, so it counts as lower than its samples.
    before, here, after = square[:-2], square[1:-1], square[2:]
    dip = (here < before) & (here <= after)
    here[dip] = (2 * here - np.maximum(before, after))[dip]
    (low, left, leak), (high, right, more) = (
        _edge(chart, side, square, level, deep) for side in (0, 1)
    )
    return Window(chart.mesh_between(low, high), (left, right), leak + more)


def _edge(chart: Chart, side: int, square: Array, level: float, deep: bool) -> tuple[float, ...]:
    """Where the window stops on one side, the spring there, and the leak."""
    tail, spring, outward = chart.tails[side], chart.springs[side], 2 * side - 1
    u, p, density, square = (a[::outward] for a in (chart.u, chart.p, chart.density, square))

    # Stopping with y = 0 leaks p y², which decays from the last place where y could oscillate, or
    # from the far end if a spring there can hold a state.
    start = np.flatnonzero(square <= 0).max(initial=0 if min(chart.springs) < 0 else -1)
    if start < 0:
        start = np.argmin(square / density)
    rate = np.sqrt(np.maximum(square[start:], 0))
    decay = np.cumsum(np.minimum(rate[1:], rate[:-1]) * abs(np.diff(u[start:])))
    leak, springs = np.append(np.ones(start + 1), np.exp(-2 * decay)), np.full(len(u), np.inf)
    if deep:
        leak[start:] *= np.maximum(p[start] / p[start:], 1)  # the decay of y², if that is less
    target = DEEP_LEAK if deep else LEAK

    if tail is None:
        if deep or spring < 0 or leak[-1] > target:
            return chart.core.edges[-side], spring, 0.0
    elif tail.rate is not None:
        part = slice(-len(tail.depth), None)
        p, q, _ = tail.values
        inertia = _beyond(max(abs(level), chart.spacing) * density[part] * tail.unit**2)
        if np.isfinite(spring):  # the end's own condition leaks the rest of ∫ q, ∫ λw and ∫ 1/p
            leak[:], springs[:] = 1, spring
            leak[part] = _beyond(inertia * p + abs(q) * tail.unit**2) / p[0]
            leak[part] += (spring != 0) * p[0] / p
        else:  # the power law's condition leaks as much as the equation differs from its limit
            defect = np.minimum(tail.defect + inertia, 1)
            leak[part] = defect if deep and defect[-1] < 1e-9 else leak[part] * defect
            springs[part] = np.where(defect < 1, tail.rate * p / tail.unit, np.inf)
    stop = np.flatnonzero(leak <= target).min(initial=len(u) - 1)
    return u[stop], springs[stop], leak[stop]


def _beyond(f: Array) -> Array:
    """The largest value from each place onward."""
    return np.maximum.accumulate(f[::-1])[::-1]
