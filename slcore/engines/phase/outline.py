"""A rough picture of the coefficients along a chain, for scales, joints and error estimates.

Only (y, p y') at the edges is at hand for each λ. But p y² + (p y')²/(p κ²) varies slowly, so
∫ f y² on a piece is about ∫ f/p times half of that, at either edge.
"""

from typing import NamedTuple

import numpy as np

from ...chebyshev import EPS, Array, Integers
from ...domain import Mesh
from ...numerics.floats import TINY
from ...numerics.panels import ORDER, WEIGHTS
from ...problem import Points
from .scaled import Scaled, Span


class Places(NamedTuple):
    """The number of links, and the positions of the pieces, the point terms and the barriers."""

    links: int
    pieces: Integers
    points: Integers
    barriers: Integers


def at_random(errors: Array) -> Array:
    """The root of the sum of squares, down each column, without overflow.

    np.hypot.reduce does the same, but is several times slower for hundreds of eigenvalues.
    """
    largest = abs(errors).max(axis=0) + TINY
    return largest * np.linalg.norm(errors / largest, axis=0)


class Outline:
    """Takes the pieces from left to right, and the `whole` mesh that they were cut from.

    extent       what multiplies `mean_squares` in ∫ |q| y² and ∫ |w| y²: shape (2, links)
    uncertainty  the same for the errors of q and w
    log_weight   at each edge, the logarithm of the mass there of a unit state
    """

    def __init__(
        self,
        mesh: Mesh,
        pieces: Scaled,
        is_short: Array,
        places: Places,
        span: Span,
        points: Points,
        whole: Mesh,
    ) -> None:
        self.places = places
        node = np.where(is_short, ORDER // 2, 0)  # at which each piece's scale is taken
        self._find_scales(mesh, pieces, node, span)
        self._find_edge_factors(pieces, node)
        self._find_extents(pieces, span, points)

        panels, self.jumps = whole.jumps()
        self.jumps *= EPS / 2 * abs(whole.left[panels, None])  # for the rounding of their places
        self.jump_at = places.pieces[np.searchsorted(mesh.left, whole.left[panels])]

    def _find_scales(self, mesh: Mesh, pieces: Scaled, node: Integers, span: Span) -> None:
        """Each edge takes its scale, p κ, from the piece that follows it.

        That must not vanish at a turning point, so κ² gets its variation added, and 1/unit².
        """
        p, q, w = mesh.values[np.arange(mesh.count), :, node].T
        square = pieces.a * (pieces.q - span.centre * pieces.w)
        least = np.ptp(square, axis=1) / mesh.half**2 * (node > 0) + mesh.unit**-2
        following = np.searchsorted(self.places.pieces, np.arange(self.places.links + 1))
        following = following.clip(max=mesh.count - 1)
        self._terms = np.array([p, q / p, w / p, least])[:, following, None]

    def scale(self, values: Array) -> Array:
        """A typical p y'/y at each edge: shape (links + 1, values)."""
        p, q, w, least = self._terms
        return p * np.sqrt(abs(q - values * w) + least)

    def _find_edge_factors(self, pieces: Scaled, node: Integers) -> None:
        """What multiplies y, and p y'/scale, at each edge: shape (edge, y or flux, links, 1)."""
        root = np.sqrt(pieces.a[:, :: ORDER - 1].T)  # of p in the middle over p at the edge
        self._factors = np.zeros((2, 2, self.places.links, 1))
        self._factors[:, 0, self.places.points] = 1
        self._factors[:, 0, self.places.pieces, 0] = 1 / root
        self._factors[:, 1, self.places.pieces, 0] = root / pieces.a[np.arange(len(node)), node]

    def _find_extents(self, pieces: Scaled, span: Span, points: Points) -> None:
        """Set `extent`, `uncertainty` and `log_weight`."""
        # Under a barrier, y is a thin layer at one edge, and not spread over the piece.
        least = (pieces.a * (pieces.q - span.high * pieces.w)).min(axis=1)
        part = pieces.flux_unit / np.maximum(2 * np.sqrt(np.maximum(least, 0)), 1)
        integrals = (abs(np.array([pieces.q, pieces.w])) * pieces.a) @ WEIGHTS
        in_p, in_q_and_w = pieces.uncertainty[:, 0], pieces.uncertainty[:, 1:].T
        at = self.places.pieces
        self.extent, self.uncertainty = np.zeros((2, 2, self.places.links))
        self.extent[:, at] = integrals * part
        self.extent[:, self.places.points] = 2 * abs(np.array([points.q, points.w]))
        self.uncertainty[:, at] = (2 * in_q_and_w + in_p * integrals) * part

        left, right = self.extent[1] * self._factors[:, 0, :, 0] ** 2
        weight = np.append(left, 0)
        end = at[-1] + 1 + (at[-1] in self.places.barriers)
        weight[end] = max(weight[end], right[at[-1]])  # a state may cling to the right end
        self.log_weight = np.log(weight)

    def mean_squares(self, scale: Array, start: Array, end: Array) -> Array:
        """About the mean of p y² on each link, over p in its middle; at a point, y²/2."""
        states = np.array([start, end])
        states[1][:, self.places.barriers] = end[:, self.places.barriers + 1]
        states *= self._factors
        states[:, 1] /= scale[:-1]
        return np.einsum("eflv,eflv->lv", states, states) / 4

    def jump_error(self, values: Array, start: Array, end: Array) -> Array | float:
        """How far λ is moved by the rounding of the places where the coefficients jump."""
        if not self.jump_at.size:
            return 0.0
        # Of two sweeps that meet at a high wall, the one from inside it has the true, tiny y.
        y, flux = np.minimum(abs(start[:, self.jump_at]), abs(end[:, self.jump_at - 1]))
        in_p, in_q, in_w = self.jumps.T[..., None]
        return at_random(in_p * flux * flux + (in_q + abs(values) * in_w) * y * y)
