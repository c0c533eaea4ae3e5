"""Panels on which the coefficients are polynomials, to rounding."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from .chebyshev import EPS, ORDER, TO_SERIES, TO_TAIL, WEIGHTS, Array, Integers, spread
from .errors import InputError, LimitError

Sampler = Callable[[Array], Array]  # u -> p, q and w, stacked

PROBES = 4096  # evenly spaced points that look for features between the nodes
MAX_PANELS = 20_000
RESOLVED = 1e-14  # the misfit, relative to a coefficient's size on the panel, left by rounding
NEGLIGIBLE = 1e-17  # a misfit whose integral is relatively this small cannot move an eigenvalue
P_RANGE, Q_RANGE = 1e3, 1e4  # a panel with a wider range would lose its small values in rounding
ABRUPT = 2.0**-12  # a jump or kink is where bisection goes below this fraction of the interval


class Mesh(NamedTuple):
    """Panels from left to right; each field has one entry a panel."""

    left: Array
    right: Array
    unit: Array  # the natural length of the stretch that the panel belongs to
    degree: Integers  # the degree that holds the coefficients to nine digits
    misfit: Array  # the mean error that remains in 1/p, q and w: shape (panels, 3)
    values: Array  # p, q and w at the nodes: shape (panels, 3, ORDER)

    @property
    def edges(self) -> Array:
        return np.append(self.left, self.right[-1])

    def take(self, which: Array) -> "Mesh":
        return Mesh(*(field[which] for field in self))

    def cut(self, parent: Integers, left: Array, right: Array, sample: Sampler) -> "Mesh":
        """The panels [left, right], each of which lies within the panel `parent`."""
        values = sample(spread(left, right)).swapaxes(0, 1)
        return Mesh(
            left, right, self.unit[parent], self.degree[parent], self.misfit[parent], values
        )

    def halve(self, which: Integers, sample: Sampler) -> "Mesh":
        """The left halves of the chosen panels, then their right halves."""
        return self.cut(np.tile(which, 2), *halves(self.left[which], self.right[which]), sample)

    def refine(self, chosen: Array, sample: Sampler) -> "Mesh":
        """This mesh, with the panels in the mask `chosen` halved."""
        return join([self.take(~chosen), self.halve(np.flatnonzero(chosen), sample)])


def halves(left: Array, right: Array) -> tuple[Array, Array]:
    middle = (left + right) / 2
    return np.concatenate([left, middle]), np.concatenate([middle, right])


def join(meshes: list[Mesh]) -> Mesh:
    """One mesh from several that do not overlap."""
    whole = Mesh(*map(np.concatenate, zip(*meshes, strict=True)))
    return whole.take(np.argsort(whole.left))


def resolve(
    sample: Sampler,
    edges: Array,
    unit: float,
    position: Callable[[Array], Array],
    floor: float = 0.0,
) -> Mesh:
    """Bisect between `edges` until p, 1/p, q and w are resolved.

    Detail in q far below `floor` times w is ignored. `position` maps u to x, for error messages.
    """
    mesh, breaks = _bisect(sample, edges, unit, position, floor)
    if breaks.size:  # start again from the jumps and kinks, without the panels that led to them
        mesh, _ = _bisect(sample, np.union1d(edges, breaks), unit, position, floor)
    if len(mesh.left) > 1:
        sample(mesh.left[1:])  # p must be positive on the edges too
        _refuse_poles(sample, mesh, position)
    return mesh


def zoom_on_wells(mesh: Mesh, sample: Sampler) -> Mesh:
    """Halve the panels around each minimum of q/w until the nodes there see its lowest states."""
    while mesh.values[:, 1].any() and len(mesh.left) < MAX_PANELS:
        p, q, w = mesh.values.swapaxes(0, 1).reshape(3, -1)
        width = mesh.right - mesh.left
        rises = np.diff(np.pad(q / w, 1, "reflect"))
        rise = np.maximum(-rises[:-1], rises[1:]) - 1e-9 * abs(q / w)
        phase = np.sqrt(rise * w / p) * np.outer(width, WEIGHTS / 2).ravel()
        hidden = (rises[:-1] < 0) & (rises[1:] >= 0) & (phase > 2 * np.pi) & np.isfinite(phase)
        coarse = hidden.reshape(-1, ORDER).any(axis=1) & (
            width > 1e-12 * np.maximum(abs(mesh.left), 1e-9 * mesh.unit)
        )
        if not coarse.any():
            break
        mesh = mesh.refine(coarse, sample)
    return mesh


def _bisect(
    sample: Sampler, edges: Array, unit: float, position: Callable[[Array], Array], floor: float
) -> tuple[Mesh, Array]:
    """The mesh, and the edges of the last panels on the way to each jump or kink."""
    left, right = edges[:-1], edges[1:]
    done: list[Mesh] = []
    breaks = [np.empty(0)]
    typical = None
    while True:
        count = len(left) + sum(len(mesh.left) for mesh in done)
        if count > 5 * MAX_PANELS or len(left) > MAX_PANELS + len(edges):
            raise LimitError(
                f"p, q and w cannot be resolved near x = {position(left[len(left) // 2]):.6g} "
                f"within the limit of {MAX_PANELS} panels: they oscillate too fast, or are noisy"
            )
        width = right - left
        ulp = np.maximum(EPS * np.maximum(abs(left), abs(right)), 2.0**-110 * unit)
        f = _with_reciprocal(sample(spread(left, right)))  # rows p, 1/p, q, w
        high, low, size = f.max(axis=2), f.min(axis=2), abs(f)
        scale = size.max(axis=2)
        flat = high[0] <= P_RANGE * low[0]
        flat &= scale[2] <= Q_RANGE * (size[2].min(axis=1) + low[0] * (ORDER / width) ** 2)

        # The misfit allowed: rounding in f, an integral too small to matter, and rounding in x.
        typical = size.mean(axis=2) if typical is None else typical
        slack = np.minimum(scale, typical)
        slack[2] = low[0] / unit**2
        scale[2] += slack[2] + floor * low[3]
        allowed = RESOLVED * scale + 1e-300
        allowed += (NEGLIGIBLE * unit * slack + 4 * ulp * (high - low)) / width
        series = f @ TO_SERIES
        tail = abs(series[..., -4:]).max(axis=2)
        if done and (rough := ((tail > allowed) & (tail < 1e-5 * scale)).any(axis=0)).any():
            allowed[:, rough] += 10 * _noise(sample, left[rough], right[rough])
        if len(left) > MAX_PANELS // 4 + 2 * len(edges):
            allowed += 1e-10 * scale * unit / width  # settle for less; the misfit reports it

        stuck = width < 16 * ulp
        good = stuck | (flat & (tail <= allowed).all(axis=0))
        misfit = np.zeros_like(tail)
        probes = 2 ** np.ceil(np.log2(np.maximum(PROBES * width / (edges[-1] - edges[0]), 64)))
        for number in set(probes[good].tolist()):
            i = np.flatnonzero(good & (probes == number))
            error = _probe(sample, left[i], right[i], ulp[i], series[:, i], int(number))
            good[i] = stuck[i] | (error.max(axis=2) <= 8 * allowed[:, i]).all(axis=0)
            misfit[:, i] = error.mean(axis=2) / 3  # errors of both signs cancel in part
        misfit[misfit < RESOLVED * scale] = 0

        needed = (abs(series) > 1e-9 * scale[..., None] + allowed[..., None]).any(axis=0)
        degree = (needed * np.arange(ORDER)).max(axis=1)
        values = f[[0, 2, 3]].swapaxes(0, 1)
        mesh = Mesh(left, right, np.full(len(left), unit), degree, misfit[1:].T, values)
        if not done and good.all():
            return mesh, breaks[0]
        if done:
            found = np.tile(good.reshape(2, -1).all(axis=0), 2) & (width < ABRUPT * unit)
            breaks += [left[found], right[found]]
        done.append(mesh.take(good))
        if good.all():
            return join(done), np.concatenate(breaks)
        left, right = halves(left[~good], right[~good])
        typical = np.tile(typical[:, ~good], 2)


def _noise(sample: Sampler, left: Array, right: Array) -> Array:
    """Noise, unlike detail, is as large on two slivers of a panel as on the whole."""
    start = spread(left, right, np.array([-0.41, 0.58])).ravel()
    slivers = sample(spread(start, start + np.repeat(right - left, 2) / 4096))
    return abs(_with_reciprocal(slivers) @ TO_TAIL).max(axis=2).reshape(4, -1, 2).min(axis=2)


def _probe(
    sample: Sampler, left: Array, right: Array, ulp: Array, series: Array, count: int
) -> Array:
    """The errors of each panel's series at evenly spaced points."""
    grid, to_grid = _probes(count)
    u = spread(left, right, grid)
    inset = np.minimum(2 * ulp, (right - left) / 2)  # an edge may hold a jump
    u[:, 0], u[:, -1] = left + inset, right - inset
    error, series = _with_reciprocal(sample(u)), series.reshape(-1, ORDER)
    size = abs(series)  # the terms that are only rounding need not be summed
    terms = np.flatnonzero((size > EPS * size.max(axis=1, keepdims=True)).any(axis=0))[-1] + 1
    error -= (series[:, :terms] @ to_grid[:terms]).reshape(error.shape)
    return np.abs(error, out=error)


def _with_reciprocal(values: Array) -> Array:
    rows = values[[0, 0, 1, 2]]
    np.reciprocal(rows[1], out=rows[1])
    return rows


@cache
def _probes(count: int) -> tuple[Array, Array]:
    grid = np.linspace(-1, 1, count + 1)
    return grid, np.ascontiguousarray(chebvander(grid, ORDER - 1).T)


def _refuse_poles(sample: Sampler, mesh: Mesh, position: Callable[[Array], Array]) -> None:
    """Tell a pole from a jump: a million widths away, on both sides, it is far smaller."""
    width = mesh.right - mesh.left
    room = np.minimum(mesh.left - mesh.left[0], mesh.right[-1] - mesh.right)
    tiny = mesh.take(
        (width < 1e-12 * np.maximum(abs(mesh.left), 1e-18 * mesh.unit)) & (room > 1e6 * width)
    )
    if tiny.left.size:
        away = spread(tiny.left, tiny.right, np.array([-1e6, 1e6]))
        beside = abs(_with_reciprocal(sample(away))).max(axis=2)
        peak = abs(_with_reciprocal(tiny.values.swapaxes(0, 1))).max(axis=2)
        for row, panel in np.argwhere((peak > 1e5 * beside) & (beside > 0)):
            fault = ["p is unbounded", "p vanishes", "q is unbounded", "w is unbounded"][row]
            raise InputError(
                f"{fault} near x = {position(tiny.left[panel]):.6g}, inside the domain: "
                "treat each side of that point separately"
            )
