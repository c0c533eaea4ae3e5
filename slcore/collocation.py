"""The paper's method: Chebyshev collocation, with the conditions as rows of the matrix."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebder, chebval, chebvander
from scipy.fft import dct

from . import chebyshev
from .chart import Chart
from .chebyshev import EPS, Array, fejer, first_sign, locate
from .eigenfunction import Eigenfunction
from .errors import InputError, LimitError
from .estimates import Estimates
from .problem import Problem, robin, sample
from .window import Window

MAX_DEGREE = 3000  # about 15 s and 650 MB
RESOLVED = 1e-11  # an eigenvector's last coefficients need never be smaller than this


class Polynomial(NamedTuple):
    """A Chebyshev series on the whole domain."""

    edges: Array
    series: Array

    def __call__(self, u: Array, derivative: bool) -> Array:
        series = chebder(self.series) * 2 / np.ptp(self.edges) if derivative else self.series
        return chebval(locate(self.edges, u)[1], series)


class Solution(NamedTuple):
    """The lowest eigenpairs on one grid."""

    chart: Chart
    estimates: Estimates
    series: Array  # one column for each eigenfunction

    def eigenfunction(self, index: int) -> Eigenfunction:
        curve = Polynomial(np.array(self.chart.problem.domain), self.series[:, index])
        window = Window(self.chart.core, self.chart.springs, 0.0)
        return Eigenfunction(self.chart, window, curve, self.estimates.values[index])


def matrices(problem: Problem, degree: int) -> tuple[Array, Array, Array]:
    """The grid x, and the A and diag(B) of the paper's equation 8, A y = λ B y.

    The first and last rows hold the two conditions.
    """
    a, b = problem.domain
    x, (p, q, w) = _on_grid(problem, degree)
    first, second = chebyshev.differentiation(degree)
    first, second = first * (2 / (b - a)), second * (2 / (b - a)) ** 2
    drift = first @ (p - p[0]) / p
    operator, weight = -second - drift[:, None] * first + np.diag(q / p), w / p
    for row, condition in ((0, problem.left), (-1, problem.right)):
        c, d = robin(condition)
        operator[row], weight[row] = d * first[row], 0
        operator[row, row] += c
    return x, operator, weight


def _on_grid(problem: Problem, degree: int) -> tuple[Array, Array]:
    a, b = problem.domain
    x = a + (b - a) * (1 + chebyshev.points(degree)) / 2
    inset = np.maximum(EPS * abs(x[[0, -1]]), 1e-30 * (b - a))  # an end itself may hold a jump
    return x, sample(problem, np.clip(x, a + inset[0], b - inset[1]))


def solve(chart: Chart, count: int, degree: int | None, tol: float) -> Solution:
    """The lowest `count` eigenpairs at this degree, or at one found by refinement."""
    if not chart.regular or chart.cyclic or not chart.density.all():
        raise InputError(
            "method='collocation' needs a finite domain with regular ends, separated conditions "
            "and w > 0; use method='auto'"
        )
    bottom, level = chart.level(np.array([0.5, count + 1.0]))
    shift = bottom - (level - bottom) / 30  # below the spectrum, by enough to spare the top
    if degree is not None:
        if not count < degree:
            raise InputError(
                f"degree={degree} gives only {degree - 1} eigenvalues, not index {count - 1}"
            )
        return _solve_once(chart, count, _allowed(degree), shift)[0]
    a, b = chart.problem.domain
    square = (level * chart.density - chart.barrier) * (chart.u - a) * (b - chart.u)
    waves = np.sqrt(square.max(initial=0))  # the degree at which the top mode begins to resolve
    goal = max(tol / 10, RESOLVED)
    spare = (11 * np.cbrt(waves) + 16) * (np.log(goal) / np.log(RESOLVED)) ** (2 / 3)
    degree = _allowed(int(max(waves + spare, count + 8)))
    last_tail = np.inf
    while True:
        solution, tail = _solve_once(chart, count, degree, shift)
        stalled = tail > last_tail / 4 and degree > 4 * waves + 400  # as with a jump or a kink
        met = tol > 10 * RESOLVED and not solution.estimates.missed(tol).any()
        if tail < RESOLVED or (tail < goal and met) or stalled or degree == MAX_DEGREE:
            return solution
        degree, last_tail = min(degree + degree // 4 + 8, MAX_DEGREE), tail


def _allowed(degree: int) -> int:
    if degree > MAX_DEGREE:
        raise LimitError(
            f"degree: collocation would need {degree}, past the limit of {MAX_DEGREE}; "
            "use method='auto'"
        )
    return degree


def _solve_once(chart: Chart, count: int, degree: int, shift: float) -> tuple[Solution, float]:
    _, operator, weight = matrices(chart.problem, degree)
    # (A - σB)⁻¹B y = y/(λ - σ). The two zero columns of B drop out, and with them the two
    # infinite eigenvalues. Inverting also keeps the huge norm of A out of the small eigenvalues.
    operator -= shift * np.diag(weight)
    scale = 1 / abs(operator).max(axis=1)
    inverse = np.linalg.solve(operator * scale[:, None], np.diag(weight * scale)[:, 1:-1])
    mu, vectors = np.linalg.eig(inverse[1:-1])
    values = shift + 1 / mu
    order = np.argsort(values.real)[:count]
    values, vectors = values[order], vectors[:, order]
    series = chebyshev.coefficients(inverse @ (vectors.real + vectors.imag))
    tails = abs(series[-max(4, degree // 100) :]).max(axis=0) / abs(series).max(axis=0)

    errors, sizes, series = _assess(chart, values, series, tails)
    return Solution(chart, Estimates(values.real, errors, sizes), series), tails.max()


def _assess(chart: Chart, values: Array, series: Array, tails: Array) -> tuple[Array, Array, Array]:
    """The errors and sizes of the eigenvalues, and the series normalised and signed."""
    (a, b), degree = chart.problem.domain, len(series) - 1
    nodes, weights = fejer(2 * degree + 64)
    p, q, w = chart.sample(a + (b - a) * (1 + nodes) / 2) * weights * (b - a) / 2
    y = _at_nodes(series, len(nodes))
    scale = np.array([first_sign(column) for column in y.T]) / np.sqrt(w @ y**2)
    series, square = series * scale, (y * scale) ** 2
    motion = (_at_nodes(chebder(series), len(nodes)) * 2 / (b - a)) ** 2

    # The Rayleigh quotient of the vector is far closer to the truth than the eigenvalue is, so
    # their difference measures the error, rounding included.
    springs = np.where(np.isinf(chart.springs), 0, chart.springs)
    at_ends = (chebvander([-1, 1], degree) @ series) ** 2
    quotient = p @ motion + q @ square + springs @ at_ends
    sizes = np.maximum(p @ motion + abs(q) @ square + abs(springs) @ at_ends, chart.spacing)
    errors = 2 * abs(values - quotient)
    errors += sizes * (EPS * (8 + np.sqrt(degree)) + (degree * tails) ** 2)

    # Detail in p, q or w that the grid cannot see; the mesh has found it all.
    exact = chart.core.values.swapaxes(0, 1).reshape(3, -1)
    seen = chebyshev.coefficients(_on_grid(chart.problem, degree)[1].T)
    unseen = abs(chebval(2 * (chart.u - a) / (b - a) - 1, seen) - exact)
    unseen *= unseen > 1e-13 * abs(exact).max(axis=1, keepdims=True)
    peak = square.max(axis=0)
    errors += (unseen @ chart.du) @ [motion.max(axis=0), peak, abs(values) * peak]

    # An unresolved mode may be out of order, and then so is each one above it.
    lost = np.logical_or.accumulate(errors > 0.1 * sizes / np.arange(1, len(values) + 1))
    return np.maximum(errors, sizes * lost), sizes, series


def _at_nodes(series: Array, count: int) -> Array:
    """The values of Chebyshev series at `fejer(count)`'s nodes."""
    return (dct(series, type=3, n=count, axis=0)[::-1] + series[0]) / 2
