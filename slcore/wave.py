"""Eigenfunctions from the phase engine, at a cost that does not grow with the index."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from .chart import Chart
from .chebyshev import (
    ORDER,
    TO_DERIVATIVE,
    TO_ENDS,
    TO_INTEGRAL,
    TO_SERIES,
    WEIGHTS,
    Array,
    fejer,
    locate,
    spread,
)
from .phase import BATCH, join_sweeps
from .transfer import Pieces, cross
from .window import Window


class Wave(NamedTuple):
    """An eigenfunction that is, on each piece, the sum of two terms amplitude · exp(exponent)."""

    edges: Array
    # Chebyshev series, of the shape (pieces, 2 terms, ORDER):
    amplitudes: tuple[Array, Array]  # for y and for its derivative
    exponent: Array

    def __call__(self, u: Array, derivative: bool) -> Array:
        result = np.empty(len(u))
        for start in range(0, len(u), BATCH):
            piece, place = locate(self.edges, u[start : start + BATCH])
            table = chebvander(place, ORDER - 1)[:, :, None]
            terms = (
                self.amplitudes[derivative][piece] @ table * np.exp(self.exponent[piece] @ table)
            )
            result[start : start + BATCH] = terms.real.sum(axis=(1, 2))
        return result


def build(chart: Chart, window: Window, value: float) -> Wave:
    """The normalised eigenfunction of an eigenvalue."""
    pieces = cross(window.mesh, chart.sample, np.array([value]), keep=True)
    state = _at_edges(pieces, window)
    fast, half = pieces.fast, (pieces.right - pieces.left) / 2
    p, _, w = chart.sample(spread(pieces.left, pieces.right))

    # A slow piece has one term, with no exponent. Its square needs more nodes than it does.
    y, slope, exponent = np.zeros((3, len(half), 2, ORDER), complex)
    y[:, 0], flux = np.einsum("is,isfn->fin", state[:-1], pieces.solutions)
    slope[:, 0] = flux / p
    nodes, weights = fejer(3 * ORDER)
    finer = TO_SERIES @ chebvander(nodes, ORDER - 1).T
    values = y[:, 0].real @ finer
    mass = (w @ finer * values * values) @ weights

    # On a fast piece, the growing term takes its size from the right edge, the other from the left.
    rate, ratio = pieces.solutions[fast].transpose(2, 0, 1, 3)
    first, last = (ratio @ TO_ENDS).transpose(2, 1, 0)
    (y0, v0), (y1, v1) = state[:-1][fast].T, state[1:][fast].T
    growing = (v1 - last[1] * y1) / (last[0] - last[1])
    fading = (v0 - first[0] * y0) / (first[1] - first[0])
    size = np.stack([growing, fading], axis=1)[..., None]
    y[fast], slope[fast] = size, size * rate
    rate = rate * half[fast, None, None]
    total = (rate @ WEIGHTS)[..., None]
    exponent[fast] = rate @ TO_INTEGRAL - total * [[1], [0]]
    # Levin's method: ∫ w exp(2 ∫ rate) = [f exp(2 ∫ rate)], where f' + 2 rate f = w.
    system = TO_DERIVATIVE.T + 2 * rate[..., None] * np.eye(ORDER)
    f = np.linalg.solve(system, w[fast, None, :, None])[..., 0] @ TO_ENDS
    squares = (size**2 * f * np.exp(2 * total * [[-1, 0], [0, 1]])) @ [-1, 1]
    product = size.prod(axis=1) * w[fast] * np.exp(exponent[fast].sum(axis=1))
    mass[fast] = (squares.sum(axis=1) + 2 * product @ WEIGHTS).real

    to_series = TO_SERIES / np.sqrt(mass @ half)
    edges = np.append(pieces.left, pieces.right[-1])
    return Wave(edges, (y @ to_series, slope @ to_series), exponent @ TO_SERIES)


def _at_edges(pieces: Pieces, window: Window) -> Array:
    """(y, p y') at every edge, from the left sweep up to the joint and the right one after it."""
    match = join_sweeps(pieces, window.springs)
    ahead, behind, joint = match.states[0, 0], match.states[1, 0] * (1, -1), match.joint[0]
    balance = pieces.scale[min(joint, len(pieces.left) - 1)] ** np.array([0.5, -0.5])
    behind *= np.sign((ahead[joint] * balance) @ (behind[joint] * balance))
    return np.vstack([ahead[: joint + 1], behind[joint + 1 :]]) * np.exp(match.logs[0])[:, None]
