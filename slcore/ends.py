"""Finds the singular and infinite ends, and the core of the domain that lies between them."""

import numpy as np

from .chebyshev import EPS, Array
from .errors import LimitError
from .problem import Problem, evaluate

# Distances at which an infinite end is searched for structure: 256 to the octave.
DISTANCES = 2.0 ** np.arange(-70, 70, 1 / 256)
MAX_MARKS = 10_000
MAX_FEATURES = 64  # more extrema than this are an oscillation, or noise, that goes on for ever


def core(problem: Problem) -> tuple[Array, float, float]:
    """The edges of a finite stretch that holds every known feature, an origin, and a length."""
    a, b = problem.domain
    known = {*problem.breakpoints, *problem.p.marks, *problem.q.marks, *problem.w.marks}
    # A mark within rounding of an end, such as the π of sin(x - π), is that end.
    marks = sorted(x for x in known if min(x - a, b - x) > 1e-13 * abs(x))
    if len(marks) > MAX_MARKS:
        raise LimitError(f"breakpoints and knots: {len(marks)} is past the limit of {MAX_MARKS}")
    origin = a if a > -np.inf else b if b < np.inf else 0.0
    span, length = [a, b], b - a
    for side, way in enumerate((-1, 1)):
        if np.isinf(span[side]):
            length, extrema = _explore(problem, origin, way)
            marks = sorted({*marks, *extrema})
            span[side] = origin + way * max([length] + [1.5 * way * (x - origin) for x in marks])
    return np.array([span[0], *marks, span[1]], float), origin, length


def singular(problem: Problem, length: float) -> list[bool]:
    """For each end: is it infinite, or does p vanish or a coefficient blow up there?"""
    ends = np.array(problem.domain)
    finite = np.isfinite(ends)
    near = np.maximum(EPS * abs(ends[finite]), 1e-30 * length) * np.array([1, -1])[finite]
    values = abs(evaluate(problem, ends[finite] + np.array([[1.0], [1024.0]]) * near))
    values = np.concatenate([values, 1 / values[:1]])
    tame = (values[:, 0] <= values[:, 1] * (1 + 1e-6)) & np.isfinite(values[:, 0])
    tame[1] |= values[1, 0] * length**2 < 1e-9 * values[0, 0]  # q is rounding noise about 0
    finite[finite] = tame.all(axis=0)
    return list(~finite)


def _explore(problem: Problem, origin: float, direction: int) -> tuple[float, Array]:
    """Look from `origin` toward an infinite end: the natural length, and where the extrema are."""
    t = DISTANCES[1e-6 * abs(origin) < DISTANCES]
    values = evaluate(problem, origin + direction * t)
    extrema = np.unique(np.concatenate([_extrema(f) for f in values]))
    features = t[extrema]

    # The natural length is where the problem stops being a power law: where a log-slope of p or
    # w, or the dimensionless q t²/p, first moves by a quarter.
    t, (p, q, w) = t[::256], values[:, ::256]
    shape = np.array([np.diff(np.log2(p)), np.diff(np.log2(w)), (q * t**2 / p)[1:]])
    change = np.zeros(len(t) - 1)
    for row in shape:
        known = np.isfinite(row)
        if known.any():
            change = np.fmax(change, np.where(known, abs(row - row[known][0]), 0))
    if change.max() < 1e-200 or (change.max() < 1e-9 and not features.size):
        return abs(origin) or 1.0, origin + direction * features
    return t[np.argmax(change >= min(0.25, change.max() / 2))], origin + direction * features


def _extrema(f: Array) -> Array:
    """Positions of the local extrema that stand out from rounding."""
    rise = np.diff(f)
    moving = np.flatnonzero(abs(rise) > 1e-9 * abs(f[1:]) + 1e-290)
    moving = moving[np.isfinite(rise[moving])]
    turns = moving[:-1][np.diff(np.sign(rise[moving])) != 0] + 1
    return turns if len(turns) <= MAX_FEATURES else turns[:0]
