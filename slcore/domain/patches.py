"""Replaces a coefficient near a point where its own values cannot be used.

cancellation.py and poles.py find the two kinds of such points.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..chebyshev import Array
from ..numerics.panels import WEIGHTS, spread
from ..problem import Coefficient, Coefficients
from .mesh import Mesh


class Patch(NamedTuple):
    """A function that stands in for one coefficient between `point` and `edge`."""

    row: int  # 0, 1 or 2 for p, q or w
    point: float
    edge: float
    function: Callable[[Array], Array | float] | None  # None leaves the coefficient as it is
    uncertainty: float = 0.0  # its relative effect on any eigenvalue
    error: Callable[[Array], Array] | None = None  # or else its relative error at each x

    def covers(self, x: Array) -> Array:
        """Which x lie in the patch?"""
        low, high = sorted((self.point, self.edge))
        return (low <= x) & (x <= high)


def patched(coefficients: Coefficients, patches: list[Patch]) -> Coefficients:
    """The coefficients with these patches."""

    def mend(row: int, f: Coefficient) -> Coefficient:
        own = [(p.covers, p.function) for p in patches if p.row == row and p.function]

        def function(x: Array) -> Array:
            values = f(x)
            for covers, replacement in own:
                inside = covers(x)
                values[inside] = replacement(x[inside])
            return values

        return Coefficient(function, f.name) if own else f

    return [mend(row, f) for row, f in enumerate(coefficients)]


def with_errors(mesh: Mesh, patches: list[Patch], position: Callable[[Array], Array]) -> Mesh:
    """The mesh, with the patches' errors added to its misfit. `position` gives the x at each u."""
    for patch in patches:
        if patch.error:
            x = position(spread(mesh.left, mesh.right))
            inside, relative = patch.covers(x), np.zeros(x.shape)
            relative[inside] = patch.error(x[inside])
            values = mesh.coefficients[patch.row]
            misfit = mesh.misfit.copy()
            errors = relative * abs(values if patch.row else 1 / values)  # of 1/p, q or w
            misfit[:, patch.row] += errors @ WEIGHTS / 2
            mesh = mesh._replace(misfit=misfit)
    return mesh
