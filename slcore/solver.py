"""`solve`: checks a request, hands it to a method, and warns where the tolerance is missed."""

import math
import numbers
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from . import auto, collocation, counting
from .chart import Chart
from .chebyshev import Array, Integers
from .coefficient import constant, pair
from .eigenfunction import Eigenfunction
from .errors import AccuracyWarning, InputError, LimitError
from .estimates import Estimates
from .problem import Problem
from .spectrum import Spectrum

MAX_COUNT = 2 * 10**7  # eigenvalues in one call: about 1.2 GB
MAX_INDEX = 10**12  # here neighbours still differ in the twelfth digit


def solve(
    problem: Problem,
    indices: int | Iterable[int] | None = None,
    *,
    between: Sequence[float] | None = None,
    method: str = "auto",
    tol: float = 1e-12,
    degree: int | None = None,
) -> Spectrum:
    """Eigenvalues of a problem, with error estimates and eigenfunctions.

    indices  n for the lowest n, or a sequence of indices, which count from 0
    between  (low, high), in place of `indices`: every eigenvalue in that closed range
    method   "auto", or "collocation" for the paper's method
    tol      an AccuracyWarning names each eigenvalue whose error estimate exceeds tol |λ|. Near 0,
             |λ| gives way to 1% of the terms that cancel in it, ∫ p y'² + |q| y², or of the
             spacing of the eigenvalues.
    degree   for collocation: solve once on degree + 1 points, without refinement
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem must be a slcore.Problem, not of type {type(problem).__name__}")
    if (indices is None) == (between is None):
        raise InputError("give either indices, such as 10 or [0, 5], or between=(low, high)")
    if method not in ("auto", "collocation"):
        raise InputError(f"method must be 'auto' or 'collocation', not {method!r}")
    if not 0 < (tol := constant(tol, "tol")) < 1:
        raise InputError(f"tol must lie between 0 and 1, not {tol:g}")
    if degree is not None and method != "collocation":
        raise InputError("degree applies only to method='collocation'")
    if degree is not None and not (isinstance(degree, numbers.Integral) and degree >= 2):
        raise InputError(f"degree must be a whole number, 2 or more, not {degree!r}")

    with np.errstate(all="ignore"):
        if between is None:
            wanted, chart = as_indices(indices), Chart(problem)
        else:
            low, high = pair(between, "between")
            if not low <= high:
                raise InputError(f"between=({low:g}, {high:g}) is reversed")
            chart = Chart(problem)
            wanted = as_indices(counting.indices_between(chart, low, high))
        increasing = bool((wanted[1:] > wanted[:-1]).all())
        distinct = wanted if increasing else np.unique(wanted)
        estimates, build = _run(chart, distinct, method, tol, degree)

    pick: Any = slice(None) if increasing else np.searchsorted(distinct, wanted)
    if between is not None:
        values, errors, _ = estimates
        pick = (values + errors >= low) & (values - errors <= high)
    wanted, estimates = distinct[pick], Estimates(*(field[pick] for field in estimates))
    if (missed := estimates.missed(tol)).any():
        warnings.warn(
            _advice(wanted[missed], estimates.errors[missed].max(), tol, method), AccuracyWarning, 2
        )
    for array in (wanted, *estimates):
        array.flags.writeable = False  # the eigenfunctions are built from them later
    return Spectrum(wanted, estimates.values, estimates.errors, build)


def _run(
    chart: Chart, indices: Integers, method: str, tol: float, degree: int | None
) -> tuple[Estimates, Callable[[int], Eigenfunction]]:
    if method == "collocation" and indices.size:
        solution = collocation.solve(chart, int(indices[-1]) + 1, degree, tol)
        checked = counting.check_indices(chart, solution.estimates)
        return Estimates(*(field[indices] for field in checked)), solution.eigenfunction
    estimates = Estimates(*np.empty((3, 0)))
    if indices.size:
        estimates = auto.eigenvalues(chart, indices, tol)
    return estimates, auto.Eigenfunctions(chart, indices, estimates)


def as_indices(indices: Any) -> Integers:
    """A count, or a sequence of indices, as a checked array."""
    array: Array
    if isinstance(indices, numbers.Real) and not isinstance(indices, bool):
        count: Any = indices
        if not (0 <= count < math.inf and count == int(count)):
            raise InputError(f"indices: a count must be a whole number, 0 or more, not {count!r}")
        indices = range(int(count))
    if isinstance(indices, str) or not np.iterable(indices):
        raise InputError(f"indices must be a count or a sequence of whole numbers, not {indices!r}")
    if isinstance(indices, range):
        if indices[MAX_COUNT:]:
            raise LimitError(f"indices: more than {MAX_COUNT:,} at once is past the limit")
        array = np.arange(indices.start, indices.stop, indices.step)
    else:
        try:
            array = np.array(indices if isinstance(indices, np.ndarray) else list(indices))
            array = array.astype(float) if array.dtype == object else array
        except (TypeError, ValueError, OverflowError):
            array = np.empty(())
    if array.ndim != 1 or array.dtype.kind not in "iuf":
        raise InputError("indices must be a flat sequence of whole numbers")
    if array.dtype.kind == "f" and (array != np.floor(array)).any():
        raise InputError(f"indices must be whole numbers, not {array[array != np.floor(array)][0]}")
    if array.min(initial=0) < 0:
        raise InputError(f"indices count from 0 and cannot be negative, as {array.min()} is")
    if array.max(initial=0) > MAX_INDEX:
        raise LimitError(f"indices: {array.max():.3g} is past the limit of {MAX_INDEX:.0e}")
    return array.astype(np.int64, copy=False)


def _advice(indices: Integers, worst: float, tol: float, method: str) -> str:
    indices = np.unique(indices)
    runs = np.split(indices, np.flatnonzero(np.diff(indices) > 1)[:8] + 1)
    names = [f"{run[0]}" if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs]
    if tol < 1e-13:
        cure = "That is near rounding level: loosen tol."
    elif method == "collocation":
        cure = "Use method='auto', or another degree: a high one resolves more but rounds worse."
    else:
        cure = (
            "The likely cause is rounding or underflow in p, q or w: move a singular point or a "
            "narrow feature to x = 0, rewrite a formula that cancels, or loosen tol."
        )
    where = f"at indices {', '.join(names)}"
    return f"tol={tol:g} is missed {where}; the absolute errors may reach {worst:.1e}. {cure}"
