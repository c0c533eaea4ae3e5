"""Chebyshev grids, series and quadrature on [-1, 1]. Points run from left to right."""

from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev as series
from numpy.typing import NDArray
from scipy.fft import dct

Array = NDArray[Any]
Integers = NDArray[np.int64]
EPS = float(np.finfo(float).eps)


def points(degree: int) -> Array:
    """The degree + 1 Chebyshev points cos(jπ/degree), ends included: the paper's equation 7."""
    return np.sin(np.pi * np.arange(-degree, degree + 1, 2) / (2 * degree))


def differentiation(degree: int) -> tuple[Array, Array]:
    """The matrices that take values at `points(degree)` to first and second derivatives."""
    j = np.arange(degree + 1)
    # x_i - x_j as a product of sines, which does not cancel between close points.
    total = np.minimum(j[:, None] + j, 2 * degree - j[:, None] - j) * np.pi / (2 * degree)
    gap = 2 * np.sin(total) * np.sin((j[:, None] - j) * np.pi / (2 * degree))
    np.fill_diagonal(gap, np.inf)
    weight = (-1.0) ** j * np.where((j == 0) | (j == degree), 0.5, 1)
    first = weight / weight[:, None] / gap
    np.fill_diagonal(first, -first.sum(axis=1))  # a constant has derivative 0
    second = 2 * first * (np.diag(first)[:, None] - 1 / gap)
    np.fill_diagonal(second, 0)
    np.fill_diagonal(second, -second.sum(axis=1))
    return first, second


def coefficients(values: Array) -> Array:
    """Chebyshev coefficients of the polynomials with these values (axis 0) at `points`."""
    result = dct(values[::-1], type=1, axis=0) / (len(values) - 1)
    result[[0, -1]] /= 2
    return result


@cache
def fejer(count: int) -> tuple[Array, Array]:
    """Nodes and weights of Fejér's first rule, whose nodes avoid the ends."""
    moments = np.zeros(count)
    moments[::2] = 2 / (1 - np.arange(0, count, 2) ** 2)
    nodes = np.sin(np.pi * np.arange(1 - count, count, 2) / (2 * count))
    return nodes, dct(moments, type=3) / count


# Every panel of a mesh is sampled at the same nodes. The matrices below act on rows of values.
ORDER = 32
NODES, WEIGHTS = fejer(ORDER)
TO_SERIES = dct(np.eye(ORDER)[:, ::-1], type=2) / ORDER
TO_SERIES[:, 0] /= 2
_AT_NODES = series.chebvander(NODES, ORDER).T
SERIES_TO_DERIVATIVE = series.chebder(np.eye(ORDER), axis=1) @ _AT_NODES[:-2]
TO_DERIVATIVE = TO_SERIES @ SERIES_TO_DERIVATIVE
TO_INTEGRAL = series.chebint(TO_SERIES, lbnd=-1, axis=1) @ _AT_NODES  # from -1 to each node
TO_ENDS = TO_SERIES @ series.chebvander([-1.0, 1.0], ORDER - 1).T
TO_TAIL = TO_SERIES[:, -4:]  # the last coefficients, which are small once a function is resolved


def spread(left: Array, right: Array, nodes: Array = NODES) -> Array:
    """The nodes moved to each panel [left, right], one row a panel."""
    return left[:, None] + (right - left)[:, None] * ((1 + nodes) / 2)


def locate(edges: Array, u: Array) -> tuple[Integers, Array]:
    """The panel that holds each u, and its place there in [-1, 1]."""
    panel = np.clip(np.searchsorted(edges, u, side="right") - 1, 0, len(edges) - 2)
    return panel, 2 * (u - edges[panel]) / (edges[panel + 1] - edges[panel]) - 1


def first_sign(values: Array) -> float:
    """The sign of the first value that stands clear of rounding."""
    return float(np.sign(values[np.argmax(abs(values) > 1e-7 * abs(values).max())]))
