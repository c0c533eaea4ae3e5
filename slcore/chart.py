"""A problem laid out for the engines: one coordinate u, a mesh, and a semiclassical survey.

In the core of the domain u is x. Beyond it, u runs through a `Tail` to infinity. The equation
keeps its form, with p/x', q x' and w x' for coefficients.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np

from . import ends
from .chebyshev import WEIGHTS, Array, Integers, spread
from .errors import InputError, LimitError
from .mesh import Mesh, join, resolve, zoom_on_wells
from .problem import CYCLIC, Problem, checked, robin, sample
from .roots import Residual, find_roots
from .tail import Tail

MARGIN = 1e-13  # a state bound by less than this part of the well's depth is lost in rounding


class Chart:
    """The coordinate, mesh and semiclassical survey of one problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.cyclic = CYCLIC.get(str(problem.left), 0)
        self.tails: list[Tail | None] = [None, None]
        edges = self._lay_out()
        self.regular = not any(self.tails)
        self.length = edges[-1] - edges[0]
        if not 1e-140 < self.length < 1e140:
            raise LimitError("domain: its length is past the limits of 1e-140 and 1e140")
        core = resolve(self.sample, edges, self.length, self.position)
        self.core = self.mesh = zoom_on_wells(core, self.sample)
        self.springs = self._spring(0), self._spring(1)
        self.doubt = sum(tail.doubt for tail in self.tails if tail)

        # The survey: every sample so far, from left to right, with quadrature weights du.
        self.u, self.du, self.p, q, w, bend = self._survey()
        self.density, self.barrier = w / self.p, q / self.p + bend  # k² = λ density - barrier
        if not w.any():
            raise InputError("w is zero throughout the domain, so there are no eigenvalues")
        if not 1e-290 < self.spacing < 1e290:
            raise LimitError("p, w and domain put the eigenvalues past the range of floats")
        _, q, w = self.core.values.swapaxes(0, 1)
        self.floor = (q[w > 0] / w[w > 0]).min(initial=np.inf)

        # Eigenvalues are sought below the ceiling; unless `crowded`, only finitely many are there.
        lowest = min(filter(None, self.tails), key=lambda tail: tail.ceiling, default=None)
        self.threshold, self.crowded = (
            (lowest.ceiling, lowest.crowded) if lowest else (np.inf, True)
        )
        self.depth = 0.0 if self.crowded else max(self.threshold - self.floor, abs(self.threshold))
        self.ceiling = self.threshold - MARGIN * self.depth

    def _lay_out(self) -> Array:
        """Make the tails, and return the first edges of the core."""
        edges, origin, length = ends.core(self.problem)
        gaps = edges[1] - edges[0], edges[-1] - edges[-2]
        for side, singular in enumerate(ends.singular(self.problem, length)):
            if singular and self.cyclic:
                raise InputError(
                    f"left, right: {self.problem.left} ends must be finite and regular"
                )
            if singular:
                if np.isfinite(self.problem.domain[side]):
                    edges[-side] += (1 - 2 * side) * min(gaps[side], length) / 4
                self.tails[side] = Tail(self.problem, side, edges[-side], origin)
        return edges

    def _survey(self) -> Array:
        core = self.core
        u, du = spread(core.left, core.right), np.outer(core.right - core.left, WEIGHTS / 2)
        parts = [np.array([u, du, *core.values.swapaxes(0, 1), 0 * u]).reshape(6, -1)]
        for tail in filter(None, self.tails):
            du = np.append(0.5, np.ones(len(tail.depth) - 1)) * tail.step * tail.unit
            part = np.array([tail.coordinate(tail.depth), du, *tail.values, tail.bend])
            parts.insert(0 if tail.outward < 0 else 2, part[:, :: tail.outward])
        return np.hstack(parts)

    def _spring(self, side: int) -> float:
        """The problem's condition as p y' = spring · y, with y' inward; infinite for y = 0."""
        tail = self.tails[side]
        if self.cyclic:
            return 0.0
        c, d = robin((self.problem.left, self.problem.right)[side])
        if d == 0 or (tail and not tail.weak):
            return np.inf
        if c == 0:
            return 0.0
        end, inward = self.problem.domain[side], 1 - 2 * side
        beside = end + inward * max(abs(np.spacing(end)), 1e-60 * self.length)
        return -inward * c / d * (tail.end_p if tail else float(self.problem.p(beside)))

    def sample(self, u: Array) -> Array:
        """p, q and w in the coordinate u, stacked."""
        if self.regular:
            return sample(self.problem, u)
        values, core = np.empty((3, *u.shape)), np.ones(u.shape, bool)
        for tail in filter(None, self.tails):
            depth = tail.depth_of(u)
            if (inside := depth > 0).any():
                values[:, inside] = checked(
                    tail.position(depth[inside]), tail.sample(depth[inside])
                )
                core &= ~inside
        values[:, core] = sample(self.problem, u[core])
        return values

    def position(self, u: Array) -> Array:
        """The x at each u."""
        x = u
        for tail in filter(None, self.tails):
            depth = tail.depth_of(u)
            x = np.where(depth > 0, tail.position(depth), x)
        return x

    @cached_property
    def spacing(self) -> float:
        """The eigenvalue of one half-wave across the core: a natural unit for λ."""
        core = (self.core.left[0] <= self.u) & (self.u <= self.core.right[-1])
        root = np.sqrt(self.density) * self.du
        return float((np.pi / (root[core].sum() or root.sum())) ** 2)

    def half_waves(self, levels: Array) -> tuple[Array, Array]:
        """The WKB phase over π at each level, and its derivative."""
        k = np.sqrt(np.maximum(levels[:, None] * self.density - self.barrier, 0))
        slope = np.where(k > 0, self.density / k, 0) @ self.du / 2
        return k @ self.du / np.pi, slope / np.pi

    def level(self, half_waves: Array) -> Array:
        """The λ at which the WKB phase is this many half-waves, or else the ceiling."""

        def residual(levels: Array, which: Integers) -> Residual:
            waves, slope = self.half_waves(levels)
            excess = waves - half_waves[which]
            accuracy = np.where(abs(excess) < 0.02, 0.02 / slope, 0) + 1e-14 * abs(levels)
            return Residual(excess, slope, accuracy)

        if self.regular and not self.barrier.any():
            return self.spacing * half_waves**2
        potential = self.barrier[self.density > 0] / self.density[self.density > 0]
        bottom = min(potential.min(), self.ceiling)
        start = self.floor if self.floor < np.inf else bottom
        guess = np.clip(start + self.spacing * half_waves**2, bottom, self.ceiling)
        return find_roots(residual, guess, bottom, self.ceiling, self.spacing)[0]

    def mesh_between(self, low: float, high: float) -> Mesh:
        """The mesh on [low, high], carried into the tails as far as that needs."""
        for side, (tail, goal) in enumerate(zip(self.tails, (low, high), strict=True)):
            reached = self.mesh.edges[-side]
            if tail and (more := tail.outward * (goal - reached) / tail.unit) > 0:
                stops = [reached, goal]
                if more > 5:  # the first e-folds hold nearly all the length: probe them apart
                    stops.append(reached + 4 * tail.outward * tail.unit)
                for a, b in pairwise(sorted(stops)):
                    edges = np.linspace(a, b, int((b - a) / tail.unit / 3) + 2)
                    new = resolve(self.sample, edges, tail.unit, self.position, self.depth)
                    self.mesh = join([self.mesh, new])
        inside = np.flatnonzero((self.mesh.right > low) & (self.mesh.left < high))
        left, right = np.clip([self.mesh.left[inside], self.mesh.right[inside]], low, high)
        return self.mesh.cut(inside, left, right, self.sample)
