"""Carries solutions across panels, for many λ at once, at a cost that does not grow with λ.

On a panel, scaled to [-1, 1], the equation is the system y' = a v, v' = g y. Where solutions
oscillate or grow fast, y = exp ∫ a R and R solves the Riccati equation R' + a R² = g. That has
slowly varying solutions, found from WKB's R = ±√(g/a) by defect correction (Agocs and Barnett,
arXiv:2212.06924). Elsewhere the system is solved directly on the nodes. A panel on which neither
reaches rounding level is halved.
"""

from typing import Any, NamedTuple

import numpy as np

from .chebyshev import (
    EPS,
    ORDER,
    SERIES_TO_DERIVATIVE,
    TO_DERIVATIVE,
    TO_ENDS,
    TO_INTEGRAL,
    TO_SERIES,
    TO_TAIL,
    WEIGHTS,
    Array,
    Integers,
)
from .errors import LimitError
from .mesh import Mesh, Sampler

# In terms of the largest |a g| on a panel, which is its wave number squared:
FAST = 12.0**2  # the least for which the Riccati series is worth trying
SLOW_WAVE = 8.0**2  # the most that the nodes can follow
SLOW_GROWTH = 2.0**2  # faster growth than this would cost the direct solve its last digits
MAX_PIECES = 60_000  # in one round of halving; this bounds the memory
CHUNK = 256  # direct solves done together, which keeps their matrices in cache
_TO_DERIVATIVE, _TO_TAIL, _TO_ENDS = (m.astype(complex) for m in (TO_DERIVATIVE, TO_TAIL, TO_ENDS))


class Pieces(NamedTuple):
    """Panels solved for one λ each; every field has one entry a piece."""

    owner: Integers  # which λ
    left: Array
    right: Array
    matrix: Array  # takes (y, p y') from left to right, once multiplied by exp(gain)
    gain: Array
    zeros: Array  # how often the solution that starts from y = 0 vanishes again
    scale: Array  # a typical p y'/y at the left edge
    mass: Array  # ∫ w y² for a solution with scale · y² + (p y')²/scale = 1 there
    size: Array  # the same for (|λ| w + |q|) y²
    doubt: Array  # the same for the uncertainty in λ w - q
    fast: Any  # solved by the Riccati equation?
    # Two solutions on the nodes, shape (pieces, 2, 2, ORDER). If fast, y'/y and p y'/y for each;
    # if not, y and p y' for the two that start from (1, 0) and (0, 1).
    solutions: Any


def cross(mesh: Mesh, sample: Sampler, levels: Array, keep: bool = False) -> Pieces:
    """Pieces that cover the mesh for each level, in order. `keep` retains the solutions."""
    owner, panel = np.divmod(np.arange(len(levels) * len(mesh.left)), len(mesh.left))
    parts: list[list[Any]] = []
    while True:
        good, pieces = _attempt(mesh.take(panel), owner, levels[owner], keep)
        if good.all() and not parts:
            return pieces
        parts.append([field[good] for field in pieces])
        if good.all():
            whole = Pieces(*map(np.concatenate, zip(*parts, strict=True)))
            order = np.lexsort((whole.left, whole.owner))
            return Pieces(*(field[order] for field in whole))
        parents, child = np.unique(panel[~good], return_inverse=True)
        if 2 * len(child) > MAX_PIECES:
            raise LimitError(f"indices: the phase method would need over {MAX_PIECES} panels")
        mesh = mesh.halve(parents, sample)
        owner, panel = np.tile(owner[~good], 2), np.concatenate([child, child + len(parents)])


def _attempt(mesh: Mesh, owner: Integers, level: Array, keep: bool) -> tuple[Any, Pieces]:
    count, half = len(level), (mesh.right - mesh.left) / 2
    p, q, w = mesh.values.swapaxes(0, 1)
    unit = p[:, ORDER // 2] / half  # v = p y'/unit
    a, per = p[:, ORDER // 2, None] / p, (half / unit)[:, None]
    q, w = q * per, w * per
    g, size = q - level[:, None] * w, abs(q) + abs(level[:, None]) * w
    square = a * g
    low, high, largest = square.min(axis=1), square.max(axis=1), size.max(axis=1)

    # The relative uncertainty of the coefficients: from rounding in x, and the mesh's misfit.
    ulps = EPS * np.maximum(abs(mesh.left), abs(mesh.right)) / half
    misfit = (mesh.misfit[:, 1] + abs(level) * mesh.misfit[:, 2]) * per[:, 0]
    blur = (misfit + ulps / 8 * (high - low)) / (largest + 1e-300)
    blur += mesh.misfit[:, 0] * p[:, 0] + ulps / 4 * (a.max(axis=1) - 1)
    allowed = 8 * EPS + 32 * blur

    good = np.zeros(count, bool)
    matrix, (gain, zeros) = np.zeros((count, 2, 2)), np.zeros((2, count))
    solutions = np.zeros((count, 2, 2, ORDER if keep else 0), complex)
    # For a slow piece, the rate is a constant; it must not vanish at a turning point.
    scale = np.maximum(np.sqrt(np.maximum(-low, high)), np.minimum(half / mesh.unit, 1))
    share = np.empty((count, ORDER))
    share[:] = 0.5 / scale[:, None]

    fast = (high < -FAST) | (low > FAST)
    if fast.any():
        i = slice(None) if fast.all() else fast
        good[i], ratio = _riccati(a[i], g[i], size[i], allowed[i])
        rate = a[i, None] * ratio
        (first, last), total = (ratio @ _TO_ENDS).transpose(2, 0, 1), rate @ WEIGHTS
        gain[i], zeros[i] = total[:, 0].real, np.floor(total[:, 0].imag / np.pi)
        grown = np.exp(total - total[:, :1].real) / (first[:, ::-1] - first)
        for row, end in enumerate((grown, grown * last)):
            matrix[i, row, 0] = (end[:, 0] * first[:, 1] + end[:, 1] * first[:, 0]).real
            matrix[i, row, 1] = -(end[:, 0] + end[:, 1]).real
        scale[i] = abs(first[:, 0])
        # Under a barrier the solution is a thin layer at one edge, not spread over the piece.
        share[i] = 0.5 / (abs(ratio[:, 0]) * np.where(g[i, :1] > 0, total[:, :1].real, 1))
        if keep:
            solutions[i] = np.stack(
                [rate / half[i, None, None], ratio * unit[i, None, None]], axis=2
            )

    slow = (low >= -SLOW_WAVE) & (high <= SLOW_GROWTH)
    for start in range(0, np.count_nonzero(slow), CHUNK):
        j = np.flatnonzero(slow)[start : start + CHUNK]
        y, v, matrix[j], tail = _direct(a[j], g[j])
        good[j] = (tail < 16 * allowed[j] * np.maximum(largest[j], 1)) | (ulps[j] > 1e-2)
        # By Sturm's comparison a short piece holds no zero, whatever a jump does to its nodes.
        zeros[j] = np.diff(np.signbit(y[:, 1])).sum(axis=1) * (low[j] < -0.01)
        if keep:
            solutions[j] = np.stack([y, v * unit[j, None, None]], axis=2)
            solutions[j, 1] /= unit[j, None, None]
    if (~fast & ~slow & (ulps > 0.5)).any():
        raise LimitError("indices: the solution varies faster than floating point can follow in x")

    matrix[:, 0, 1] /= unit
    matrix[:, 1, 0] *= unit
    mass, size = (w * share) @ WEIGHTS, (size * share) @ WEIGHTS
    return good, Pieces(
        owner, mesh.left, mesh.right, matrix, gain, zeros, scale * unit, mass, size, size * blur,
        fast, solutions,
    )  # fmt: skip


def _riccati(a: Array, g: Array, size: Array, allowed: Array) -> tuple[Any, Any]:
    """Has it converged? And the two slowly varying solutions of R' + a R² = g."""
    count, steep = len(g), np.flatnonzero(g[:, 0] > 0)
    root, sign = np.sqrt(abs(g / a)), np.where(g[:, :1] > 0, 1, 1j)
    if steep.size:  # elsewhere the second solution is the conjugate of the first
        sign = np.concatenate([sign, -sign[steep]])
        root, a, size, allowed = (np.concatenate([f, f[steep]]) for f in (root, a, size, allowed))
    # Each step differentiates the last, so drop the terms that are only rounding from the first.
    series = root @ TO_SERIES
    series[abs(series) < EPS * series[:, :1]] = 0
    ratio, defect = sign * root, sign * (series @ SERIES_TO_DERIVATIVE)
    weights, minus_half = WEIGHTS / (size * allowed[:, None]), -0.5 / a
    for step in range(0, 24, 2):
        for _ in range(2):  # a test costs as much as a step
            change = minus_half * defect / ratio
            ratio += change
            defect = change @ _TO_DERIVATIVE + a * change * change
        excess = np.vecdot(abs(defect), weights)
        # The series is asymptotic: give up on a panel once it falls behind a steady decline.
        if not ((excess > 1) & (excess < 1e15 * 0.2**step)).any():
            break
    tail = abs(ratio @ _TO_TAIL).max(axis=1)
    good = (excess <= 1) & (tail <= allowed * (size / (a * root)).max(axis=1))
    both = np.empty((count, 2, ORDER), complex)
    both[:, 0], both[:, 1] = ratio[:count], ratio[:count].conj()
    if steep.size:
        both[steep, 1] = ratio[count:]
        good[steep] &= good[count:]
    return good[:count], both


def _direct(a: Array, g: Array) -> tuple[Array, Array, Array, Array]:
    """y and v from (1, 0) and (0, 1), their values at the right edge, and the unresolved part."""
    twice = (TO_INTEGRAL.T * a[:, None]) @ (TO_INTEGRAL.T * g[:, None])
    start = np.stack([np.ones_like(a), a @ TO_INTEGRAL], axis=2)
    y = np.linalg.solve(np.eye(ORDER) - twice, start).mT  # y = start + ∫ a ∫ g y
    force = g[:, None] * y
    v = force @ TO_INTEGRAL + [[0], [1]]
    slope = a[:, None] * v
    matrix = np.stack([slope @ WEIGHTS, force @ WEIGHTS], axis=1) + np.eye(2)
    tails = [abs(f @ TO_TAIL).max(axis=2) / (1 + abs(f).max(axis=2)) for f in (force, slope)]
    return y, v, matrix, np.maximum(*tails).max(axis=1)
