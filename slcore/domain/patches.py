"""Replaces a coefficient near a point where its own values cannot be used.

cancellation.py and poles.py find the two kinds of such points.
"""

from collections.abc import Callable
from typing import NamedTuple

from ..chebyshev import Array
from ..problem import Coefficient, Coefficients


class Patch(NamedTuple):
    """A function that stands in for one coefficient between `point` and `edge`."""

    row: int  # 0, 1 or 2 for p, q or w
    point: float
    edge: float
    function: Callable[[Array], Array | float]
    uncertainty: float = 0.0  # its relative effect on an eigenvalue


def patched(coefficients: Coefficients, patches: list[Patch]) -> Coefficients:
    """The coefficients with these patches."""

    def mend(f: Coefficient, own: list[Patch]) -> Coefficient:
        def function(x: Array) -> Array:
            values = f(x)
            for patch in own:
                low, high = sorted((patch.point, patch.edge))
                inside = (low <= x) & (x <= high)
                values[inside] = patch.function(x[inside])
            return values

        return Coefficient(function, f.name) if own else f

    return [mend(f, [p for p in patches if p.row == row]) for row, f in enumerate(coefficients)]
