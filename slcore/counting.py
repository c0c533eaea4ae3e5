"""Questions that counting answers: does an index exist, is it right, and which lie in a range?"""

import numpy as np

from . import phase
from .chart import Chart
from .errors import InputError, LimitError
from .estimates import Estimates


def require(chart: Chart, index: int) -> None:
    """Refuse an index that has no eigenvalue."""
    top = np.array([chart.ceiling])
    if chart.ceiling == np.inf or (chart.crowded and chart.half_waves(top)[0][0] > 1.1 * index + 5):
        return
    try:
        count = phase.count_below(chart, chart.ceiling)
    except LimitError as error:
        raise LimitError(
            f"indices: index {index} is not clearly below the continuous spectrum, and the "
            f"eigenvalues cannot be counted, since {error}"
        ) from None
    if index < count:
        return
    if chart.crowded:
        raise LimitError(
            f"indices: index {index} is past the limit for this problem: floating point cannot "
            f"follow p, q and w far enough toward its ends for more than {count} eigenvalues"
        )
    there = {0: "no eigenvalues", 1: "only 1 eigenvalue"}.get(count, f"only {count} eigenvalues")
    edge = chart.threshold * (abs(chart.threshold) > 1e-13 * (chart.depth + chart.spacing))
    raise InputError(
        f"indices: index {index} does not exist: the problem has {there} below its continuous "
        f"spectrum, which starts at {edge + 0.0:.6g}"
    )


def check_indices(chart: Chart, lowest: Estimates) -> Estimates:
    """Another method's lowest eigenvalues, with infinite errors if it has missed a state."""
    values, errors, sizes = lowest
    resolved = np.flatnonzero(errors < 1e-3 * sizes / np.arange(1, len(values) + 1))
    for index in {0, resolved.max(initial=0)}:
        width = 10 * errors[index] + 1e-10 * sizes[index]
        below, above = (phase.count_below(chart, values[index] + step) for step in (-width, width))
        if not below <= index < above:
            return Estimates(values, np.full(len(values), np.inf), sizes)
    return lowest


def indices_between(chart: Chart, low: float, high: float) -> range:
    """A range of indices that holds every eigenvalue in [low, high], and perhaps a few more."""
    if chart.crowded and high >= chart.ceiling:
        raise InputError(
            f"between: there are infinitely many eigenvalues below {high:g}, or too many to reach"
        )
    bounds = np.array([low, high])
    widths = 1e-12 * (abs(np.nan_to_num(bounds)) + chart.spacing)
    bounds = np.minimum(bounds + widths * (-1, 1), chart.ceiling)
    first, last = (phase.count_below(chart, bound) for bound in bounds)
    # Joining the ends is one constraint, so it moves the count of a Neumann problem by at most 1.
    return range(max(first - abs(chart.cyclic), 0), last)
