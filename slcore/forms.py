"""The integrals ∫ p y'² + q y² and ∫ w y², by quadrature on each panel of a window."""

import numpy as np
from scipy.linalg import eigh

from .basis import tabulate
from .chart import Chart
from .chebyshev import EPS, Array, Integers, spread
from .estimates import Estimates
from .window import Window


class Forms:
    """Works on unknowns of the shape (panels, degree + 1, functions). `span` is a typical λ."""

    def __init__(self, chart: Chart, window: Window, degree: int, span: float) -> None:
        self.mesh = mesh = window.mesh
        nodes, weights, self.shapes, self.slopes = tabulate(degree)
        self.half = (mesh.right - mesh.left)[:, None] / 2
        self.u, self.du = spread(mesh.left, mesh.right, nodes), weights * self.half
        self.p, self.q, self.w = chart.sample(self.u)
        # Each integral is a weighted sum of squares: of y' and y at the nodes, and y at the edges.
        # Where p and w are near 1e-280, y² would overflow, so y is scaled before it is squared.
        self.stiff = self.p * weights / self.half
        self.scale = (self.w + abs(self.q) / span) * self.du + 1e-300
        springs = np.where(np.isinf(window.springs), 0, window.springs)
        self.energy = self._weights(np.ones_like(self.p), self.q, springs)
        self.mass = self._weights(0 * self.p, self.w, np.zeros(2))

    def _weights(self, on_slope: Array, on_value: Array, on_edges: Array) -> Array:
        return np.concatenate(
            [on_slope.ravel(), (on_value * self.du / self.scale).ravel(), on_edges]
        )

    def _rows(self, unknowns: Array) -> Array:
        """What gets squared, one row a function: NumPy sums along rows without losing digits."""
        c, size = unknowns.transpose(0, 2, 1), self.p.size
        rows = np.empty((c.shape[1], 2 * size + 2))
        for start, table, scale in ((0, self.slopes, self.stiff), (size, self.shapes, self.scale)):
            part = (c @ table.T) * np.sqrt(scale)[:, None]
            rows[:, start : start + size] = part.swapaxes(0, 1).reshape(len(rows), size)
        rows[:, -2], rows[:, -1] = c[0, :, 0], c[-1, :, 0] + c[-1, :, 1]
        return rows

    def matrices(self) -> tuple[Array, Array]:
        """Each panel's stiffness and mass matrix."""
        slopes = np.sqrt(self.stiff)[..., None] * self.slopes
        shapes = np.sqrt(self.w * self.du)[..., None] * self.shapes
        stiffness = slopes.mT @ slopes  # NumPy does half the work for a product of this form
        if self.q.any():
            stiffness += (self.shapes.T * (self.q * self.du)[:, None]) @ self.shapes
        return stiffness, shapes.mT @ shapes

    def separate(self, cluster: Array) -> Array:
        """The best eigenfunctions that can be mixed from these (Rayleigh-Ritz)."""
        f = self._rows(cluster)
        return cluster @ eigh((f * self.energy) @ f.T, (f * self.mass) @ f.T)[1]

    def quotients(self, unknowns: Array) -> tuple[Estimates, Array]:
        """Rayleigh quotients, which square a vector's error, and the normalised unknowns.

        The errors here are those that come from the coefficients alone.
        """
        squares = self._rows(unknowns) ** 2
        norms = (squares * self.mass).sum(axis=1)
        values = (squares * self.energy).sum(axis=1) / norms
        squares /= norms[:, None]

        def effect(change: Array, power: int) -> Array:
            """What a change in 1/p, q and w does, with its parts added in the given norm."""
            weights = np.array([
                self._weights(change[0] * self.p, change[1], np.zeros(2)),
                self._weights(0 * self.p, change[2], np.zeros(2)),
            ])  # fmt: skip
            fixed, moving = (weights**power @ squares.T**power) ** (1 / power)
            return fixed + abs(values) * moving

        # Rounding in x adds up at random; what the mesh left unresolved may simply add up.
        steps = abs(np.diff([1 / self.p, self.q, self.w]))
        errors = effect(EPS * abs(self.u) * np.dstack([steps, steps[..., -1]]) / self.du, 2)
        if self.mesh.misfit.any():
            errors += effect(self.mesh.misfit.T[..., None], 1)
        return Estimates(values, errors, squares @ abs(self.energy)), unknowns / np.sqrt(norms)

    def tails(self, unknowns: Array, degrees: Integers) -> Array:
        """The energy in each panel's last three basis functions: shape (panels, functions)."""
        last = unknowns[np.arange(len(degrees))[:, None], degrees[:, None] - (0, 1, 2)]
        each = self.p / self.half + np.maximum(self.q, 0) * self.half / degrees[:, None] ** 2
        return ((np.sqrt(each.max(axis=1))[:, None, None] * last) ** 2).sum(axis=1)
