"""The engine for low indices: ∫ p y'v' + q y v = λ ∫ w y v, with polynomials on panels.

The matrices are symmetric, so there are no spurious values and order gives the index.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .chart import Chart
from .chebyshev import EPS, NODES, Array, Integers
from .errors import InputError, LimitError
from .estimates import Estimates
from .forms import Forms
from .mesh import Mesh
from .pencil import Pencil
from .window import Window, window_for

MAX_INDEX = 1500
MAX_ENTRIES = 1.5e7  # in the panels' matrices, all together; this bounds the memory
MAX_ROUNDS = 40
# The energy left in the last basis functions, relative to the whole. An eigenvalue errs by less.
FOR_VALUES, FOR_FUNCTIONS = 1e-15, 1e-23


class Modes(NamedTuple):
    """The lowest eigenpairs."""

    estimates: Estimates
    window: Window
    unknowns: Array  # shape (panels, degree + 1, modes)


def solve(chart: Chart, count: int, level: float, functions: bool = False) -> Modes:
    """The lowest `count` eigenpairs, which are expected below `level`, and two spare ones.

    Those that turn out to be too near a continuum get an infinite error.
    """
    if count > MAX_INDEX + 1:
        raise LimitError(
            f"indices: periodic conditions, and eigenfunctions in a tight cluster, need matrices, "
            f"which are limited to index {MAX_INDEX}"
        )
    goal, wanted = FOR_FUNCTIONS if functions else FOR_VALUES, np.arange(count + 2) < count
    waves = chart.half_waves(np.array([level]))[0]
    bottom = chart.level(np.minimum(waves / 2, 0.5))[0]
    window, degrees = _plan(chart, level, functions)
    for rounds_left in reversed(range(MAX_ROUNDS)):
        span = level - bottom if level > bottom else chart.spacing
        shift = span / 8 - bottom  # balances the rounding of the lowest and highest modes
        estimates, tails, unknowns, shift = _solve_once(chart, window, degrees, count, shift, span)
        values, errors, sizes = estimates
        clearance = 0 if chart.crowded else 1e-4 * (chart.ceiling - values[0])
        bound = wanted & (chart.ceiling - values > max(clearance, 0))
        top = values[bound].max(initial=level)
        if not rounds_left:
            break
        if top > level:  # the guess was low; but so high a value may be only an unresolved one
            bottom, waves = values[0], 2 * waves + count + 1
            top += min(top - bottom, chart.ceiling - top) / 20
            level = min(top, max(chart.level(waves)[0], level + span))
            window, degrees = _plan(chart, level, functions)
        elif values[0] + shift < span / 200:  # the shift was too near the lowest eigenvalue
            bottom = values[0]
        elif tails[:, bound].sum(axis=0).max(initial=0) > goal:
            rough = tails[:, bound].max(axis=1) > goal / len(tails)
            mesh, degrees = _refine(chart, window.mesh, degrees, rough)
            window = window._replace(mesh=mesh)
        else:
            break
    leak: Any = window.leak
    if leak > EPS:  # the lower modes leak less than the level that the window was made for
        leak = np.array([window_for(chart, value).leak for value in np.minimum(values, level)])
    errors += sizes * (leak + tails.sum(axis=0))
    errors[(values > level) | (wanted & ~bound)] = np.inf
    return Modes(estimates, window, unknowns)


def _max_degree(mesh: Mesh) -> int:
    """High degrees need the fewest unknowns, but each panel's matrix has the largest's size."""
    return 128 if len(mesh.left) <= 48 else 48


def _plan(chart: Chart, level: float, functions: bool) -> tuple[Window, Integers]:
    """Panels and degrees that should resolve every solution up to `level`."""
    window = window_for(chart, level, deep=functions)
    mesh, safety = window.mesh, 1.45 if functions else 1.0
    while True:
        p, q, w = mesh.values.swapaxes(0, 1)
        square = (level * w - q) / p * ((mesh.right - mesh.left)[:, None] / 2) ** 2
        # A polynomial of degree n oscillates at the rate n/√(1 - ξ²), and can fall at the rate n².
        waves = np.sqrt(np.maximum(square * (1 - NODES**2), 0).max(axis=1))
        layer = np.minimum(6 * np.maximum(-square, 0).max(axis=1) ** 0.25, 32)
        degrees = np.maximum(waves + safety * 6.7 * np.cbrt(waves), layer) + safety * (
            4 + 0.6 * mesh.degree
        )
        degrees = np.maximum(degrees + layer / 5 * (waves > 0), mesh.degree + 3)
        if degrees.sum() * 48 > MAX_ENTRIES:
            raise _too_large()
        if not (long := degrees > _max_degree(mesh)).any():
            return window._replace(mesh=mesh), np.ceil(degrees).astype(int)
        mesh = mesh.refine(long, chart.sample)


def _refine(chart: Chart, mesh: Mesh, degrees: Integers, rough: Array) -> tuple[Mesh, Integers]:
    """Raise the degree of the rough panels, or halve those whose degree is high already."""
    higher = np.where(rough, degrees + degrees // 4 + 6, degrees)
    split = rough & (higher > np.minimum(_max_degree(mesh), 56))
    return mesh.refine(split, chart.sample), np.repeat(
        np.where(split, degrees * 7 // 8, higher), 1 + split
    )


def _too_large() -> LimitError:
    return LimitError("indices: the matrices for this problem would be past the limit of 1 GB")


def _solve_once(
    chart: Chart, window: Window, degrees: Integers, count: int, shift: float, span: float
) -> tuple[Estimates, Array, Array, float]:
    """Estimates (without truncation), each panel's tail energy, the vectors and the shift used."""
    size = int(degrees.max() + 1) // 2 * 2  # so that fewer bases need tabulating
    if len(degrees) * (size + 16) * max(size, count) > MAX_ENTRIES:
        raise _too_large()
    forms = Forms(chart, window, size, span)
    stiffness, mass = forms.matrices()
    for attempt in range(60):
        try:
            pencil = Pencil(stiffness + shift * mass, mass, degrees, window.springs, chart.cyclic)
            break
        except np.linalg.LinAlgError:
            shift += span * 4.0**attempt
    else:
        raise InputError("the spectrum is unbounded below: q is too negative where w vanishes")
    mu, unknowns = pencil.lowest(count + 2)  # two more, to show the gap above the last

    # Rounding mixes the vectors of close eigenvalues, so solve again within each cluster.
    mixing, steps = 2 * EPS * mu[0] / mu**2, np.diff(1 / mu)
    apart = steps > 1e6 * mixing[1:]
    bounds = np.flatnonzero(np.concatenate([[True], apart, [True]]))
    for start, stop in pairwise(bounds.tolist()):
        if stop - start > 1:
            unknowns[..., start:stop] = forms.separate(unknowns[..., start:stop])
    between = np.concatenate([[np.inf], steps[apart], mixing[-1:]])
    gaps = np.repeat(np.minimum(between[:-1], between[1:]), np.diff(bounds))

    (values, errors, sizes), unknowns = forms.quotients(unknowns)
    errors += chart.doubt * sizes
    sizes = np.maximum(sizes, np.minimum(gaps, chart.spacing))
    errors += 6 * EPS * sizes + 10 * mixing**2 / np.maximum(gaps, 10 * mixing)
    tails = forms.tails(unknowns, degrees) / sizes
    order = np.argsort(values, kind="stable")
    estimates = Estimates(values[order], errors[order], sizes[order])
    return estimates, tails[:, order], unknowns[..., order], shift
