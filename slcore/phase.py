"""The engine for high indices: carry the Prüfer angle in from both ends, and match.

The angle of (p y', y) gains π at each zero of y. So the two angles add up to (k + 1)π exactly at
the eigenvalue of index k, and to less below it: no level can be skipped or repeated.
"""

from typing import NamedTuple

import numpy as np

from .chart import Chart
from .chebyshev import EPS, Array, Integers
from .errors import LimitError
from .estimates import Estimates
from .roots import Residual, find_roots
from .transfer import Pieces, cross
from .window import Window, window_for

BATCH = 4096  # pairs of a level and a panel that are worked on together; this bounds the memory
MAX_WORK = 1e7  # such pairs in one request: some minutes


class Match(NamedTuple):
    """The two sweeps for each level, joined where the solution is largest."""

    turns: Array  # the angles add up to 2π turns + angle
    angle: Array
    slope: Array  # roughly, the derivative of that sum with respect to λ
    error: Array  # how far rounding may have moved an eigenvalue here
    size: Array
    joint: Integers  # the edge where they are joined
    states: Array  # (y, p y' inward) of each sweep, normalised: shape (2, levels, edges, 2)
    logs: Array  # the logarithm of the joined solution's amplitude at each edge

    def excess(self, indices: Integers | int) -> Array:
        """Positive above the eigenvalue of each index, and negative below it."""
        return (2 * self.turns - indices - 1) * np.pi + self.angle


def join_sweeps(pieces: Pieces, springs: tuple[float, float]) -> Match:
    """Sweep across the pieces from each end, for all their levels at once."""
    # One row for each level, padded on the right with pieces that do nothing.
    counts = np.bincount(pieces.owner)
    rows, column = np.arange(len(counts)), np.arange(counts.max() + 1)
    real = column < counts[:, None]
    at = np.minimum(column, counts[:, None] - 1) + (np.cumsum(counts) - counts)[:, None]
    link, inner = at[:, :-1], real[:, :-1]

    # In the variables (√scale y, p y'/√scale) the matrices are of order 1. The sweep from the
    # right is the sweep from the left in a mirror, which swaps the diagonal.
    balance = pieces.scale[at][..., None] ** (0.5, -0.5)
    matrix = pieces.matrix[link] * balance[:, 1:, :, None] / balance[:, :-1, None, :]
    matrix[~inner] = np.eye(2)
    matrix = np.array([matrix, matrix[:, ::-1, ::-1, ::-1].mT])
    gain, zeros = pieces.gain[link] * inner, np.where(inner, pieces.zeros[link], -0.5)
    zeros = np.array([zeros, zeros[:, ::-1]])

    states, growth = np.empty((2, *at.shape, 2)), np.ones((2, *at.shape))
    for side, spring in enumerate(springs):
        states[side, :, 0] = 0, 1
        if spring < np.inf:
            start = balance[:, -side] * (1, spring)
            states[side, :, 0] = start / np.hypot(*start.T)[:, None]
    for j in column[:-1]:
        state = (matrix[:, :, j] * states[:, :, j, None]).sum(axis=3)
        # Rounding can cancel a decaying solution exactly; any direction will do after that.
        state[..., 0] += 1e-300
        growth[:, :, j + 1] = np.hypot(state[..., 0], state[..., 1])
        states[:, :, j + 1] = state / growth[:, :, j + 1, None]
    growth = np.log(growth)

    # Whole turns. A solution that enters a piece with its angle in [0, π) leaves within π after
    # the one that enters at 0, and that one's angle is known from its zeros.
    angles = np.arctan2(states[..., 0], states[..., 1])
    lead = np.arctan2(matrix[..., 0, 1], matrix[..., 1, 1])
    lead += 2 * np.pi * np.rint(((zeros + 0.5) * np.pi - lead) / (2 * np.pi))
    turns = np.zeros_like(angles)
    middle = (np.floor(angles[..., :-1] / np.pi) + 0.5) * np.pi + lead
    turns[..., 1:] = np.rint((middle - angles[..., 1:]) / (2 * np.pi)).cumsum(axis=2)
    for field in (states, growth, angles, turns):
        field[1] = field[1, :, ::-1].copy()

    # Each sweep can be trusted for as long as it grows, so join them where their product peaks.
    # The last edge counts too if a barrier ends there, since a spring may hold a state against it.
    present = real | ((column == counts[:, None]) & (pieces.fast & (pieces.zeros == 0))[at])
    mass = pieces.mass[at] * present
    product = growth[0].cumsum(axis=1) - growth[1].cumsum(axis=1) + growth[1]
    joint = np.argmax(product + np.log(mass), axis=1)
    # Sum the amplitude outward from the joint: the gains near the ends may be huge.
    before, logs = column[:-1] < joint[:, None], np.zeros(at.shape)
    logs[:, :-1] -= ((growth[0, :, 1:] + gain) * before)[:, ::-1].cumsum(axis=1)[:, ::-1]
    logs[:, 1:] -= ((growth[1, :, :-1] + gain) * ~before).cumsum(axis=1)
    weight = np.exp(2 * np.minimum(logs, 300)) * present
    slope = (weight * mass).sum(axis=1)
    size, doubt = ((weight * f[at]).sum(axis=1) / slope for f in (pieces.size, pieces.doubt))
    error = EPS * (4 * size + 4 * np.sqrt((np.minimum(weight, 1) ** 2).sum(axis=1)) / slope) + doubt
    turns, angle = turns[:, rows, joint].sum(axis=0), angles[:, rows, joint].sum(axis=0)
    return Match(turns, angle, slope, error, size, joint, states / balance, logs)


def _shoot(chart: Chart, levels: Array) -> tuple[Match, Window]:
    window = window_for(chart, levels.max())
    return join_sweeps(cross(window.mesh, chart.sample, levels), window.springs), window


def count_below(chart: Chart, level: float) -> int:
    """The number of eigenvalues below a level. A cyclic problem counts with Neumann ends."""
    if level / chart.spacing < -1e200:
        return 0
    return max(int(np.ceil(_shoot(chart, np.array([level]))[0].excess(0)[0] / np.pi)), 0)


def solve(chart: Chart, indices: Integers, lowest: Array | None = None) -> Estimates:
    """The eigenvalues of these indices, which must exist.

    On a smooth problem, WKB's phase errs by a series in odd powers of 1/index. Fitting that to the
    `lowest` eigenvalues, where they are known, makes the first guess right to rounding.
    """
    offset = np.isinf(chart.springs).sum() / 2 if chart.regular else 0.5
    waves = np.maximum(indices + offset, 0.25)
    if lowest is not None:
        known, powers = np.arange(len(lowest) // 2, len(lowest)), np.arange(1, 17, 2)
        excess = chart.half_waves(lowest[known])[0] - known - offset
        series = np.linalg.lstsq((known[0] / (known[:, None] + offset)) ** powers, excess)[0]
        waves += (known[0] / waves[:, None]) ** powers @ series
    mesh = chart.core if chart.regular else window_for(chart, chart.level(waves[-1:])[0]).mesh
    panels = len(mesh.left)
    if len(indices) * panels > MAX_WORK:
        raise LimitError(
            f"indices: {len(indices)} eigenvalues on {panels} panels, one by one, is past the "
            f"limit of {MAX_WORK:.0e} for their product; ask for fewer at a time"
        )
    step = min(BATCH // panels + 1, 128)
    batches = [slice(i, i + step) for i in range(0, len(indices), step)]
    return Estimates(*np.hstack([_solve_batch(chart, indices[b], waves[b]) for b in batches]))


def _solve_batch(chart: Chart, indices: Integers, waves: Array) -> Estimates:
    sizes, leak = np.empty(len(indices)), 0.0

    def residual(levels: Array, which: Integers) -> Residual:
        nonlocal leak
        match, window = _shoot(chart, levels)
        sizes[which], leak = match.size + 1 / match.slope, max(leak, window.leak)
        excess = match.excess(indices[which])
        # Across one smooth piece the slope is right but for its oscillating part.
        doubt = 2 / (indices[which] + 1) + abs(excess) if match.logs.shape[1] == 2 else 1.0
        return Residual(excess, match.slope, match.error, doubt)

    guess = chart.level(waves)
    values, errors = find_roots(residual, guess, -np.inf, chart.ceiling, chart.spacing, np.pi)
    errors += sizes * chart.doubt
    if leak > EPS:
        errors += sizes * np.array([window_for(chart, value).leak for value in values])
    return Estimates(values, errors, sizes)
