"""The integrals ∫ w f ȳ of a function against eigenfunctions."""

import warnings
from itertools import groupby

import numpy as np

from ..chebyshev import Array
from ..errors import AccuracyWarning, ComplexError, InputError, LimitError, name_runs
from ..numerics import rows
from ..numerics.quadrature import Integral, integrate
from ..problem import Coefficient, Problem, Source, parameters_of, variable_of
from .eigenfunction import Eigenfunction, inside

GROUP = 64  # eigenfunctions that share their quadrature nodes
MAX_INDEX = 500_000  # the work grows with the number of waves
TOLERANCE = 1e-10  # relative to ∫ |w f y|
NOISE = 1e-14  # of an eigenfunction, for each of its waves
NOISE_PEAK = 10  # an integral's error estimate can reach this multiple of that noise
ALIVE = 1e-24  # a function lives on the panels that have this part of its largest mass
PROBING_PANELS = 128  # where the functions live, these look for narrow features of a callable
# Toward an infinite end, the integrand this far inside the last edge stands for all beyond it. The
# factor allows for a slow decay, and for a y that was cut off at that edge.
INSET, BEYOND = 1e-6, 1e4


def project(functions: list[Eigenfunction], source: Source) -> Array:
    """∫ w f ȳ for each eigenfunction y of one problem, with any point masses."""
    if not functions:
        return np.empty(0)
    f = _read(source, functions[0]._problem)
    distinct = sorted({y._index: y for y in functions}.values(), key=lambda y: y._index)
    indices = np.array([y._index for y in distinct])
    if indices[-1] > MAX_INDEX:
        raise LimitError(f"project: the index is past the limit of {MAX_INDEX:,}")
    try:
        found = _in_groups(distinct, f)
    except ComplexError:  # a real f, which is the usual one, takes half the work
        found = _in_groups(distinct, _ComplexFunction(f, "f"))

    allowed = (TOLERANCE + NOISE_PEAK * NOISE * indices) * found.magnitude
    if (missed := ~(found.error <= allowed)).any():
        warnings.warn(
            f"project has not converged at index {name_runs(indices[missed])}; the absolute errors "
            f"may reach {found.error[missed].max():.1e}. f may be noisy, too singular or too "
            "large.",
            AccuracyWarning,
            stacklevel=3,
        )
    return found.total[np.searchsorted(indices, [y._index for y in functions])]


def _read(source: Source, problem: Problem) -> Coefficient:
    """f as a function on the problem's domain, in its variable and with its parameters."""
    f = Coefficient(source, "f", parameters_of(problem))
    f.check_covers(problem.domain)
    names = f.variables | {variable_of(problem, default=min(f.variables, default="x"))}
    if len(names) > 1:
        raise InputError(f"f and the problem use {' and '.join(sorted(names))} for the variable")
    return f


def _in_groups(functions: list[Eigenfunction], f: Coefficient) -> Integral:
    """The integrals for eigenfunctions of increasing index."""
    groups = groupby(functions, key=lambda y: y._index // GROUP)
    with np.errstate(all="ignore"):
        return rows.concatenate([_project_group(list(group), f) for _, group in groups])


class _ComplexFunction(Coefficient):
    """An f whose values are complex, such as a wave packet or a Bloch wave."""

    def _as_numbers(self, values: Array) -> Array:
        return values.astype(complex)


class _Integrand:
    """w f ȳ for some eigenfunctions: shape (functions, *x.shape)."""

    def __init__(self, functions: list[Eigenfunction], f: Coefficient) -> None:
        self.functions, self.f, self.standard = functions, f, functions[0]._standard

    def conjugates(self, x: Array) -> Array:
        """ȳ times the integrating factor, which turns the standard form's w into the problem's."""
        log_scale = -self.standard.substitution.log_factor(x)
        return np.conj([y._mode.curve(x, False, log_scale) for y in self.functions])

    def weight(self, x: Array) -> Array:
        """w f, which is all that can have a break that the curves do not know of."""
        return self.standard.coefficients[2].beside(x) * self.f.beside(x)

    def __call__(self, x: Array) -> Array:
        flat = x.ravel()
        y = self.conjugates(flat)
        values = np.where(y == 0, 0, y * self.weight(flat))  # f may overflow where y has vanished
        return values.reshape(-1, *x.shape)


def _project_group(functions: list[Eigenfunction], f: Coefficient) -> Integral:
    """The integrals for eigenfunctions that share their quadrature nodes."""
    integrand = _Integrand(functions, f)
    edges, marked = _first_edges(integrand)
    noise = NOISE * (functions[-1]._index + 1)
    if len(functions) > 2:  # find the panels with the first and last functions alone
        pilot = _Integrand([functions[0], functions[-1]], f)
        _, edges, marked = integrate(pilot, pilot.weight, edges, marked, noise)
    found, edges, _ = integrate(integrand, integrand.weight, edges, marked, noise)

    at_points = _at_points(integrand)
    total = found.total + at_points.sum(axis=1)
    if not np.isfinite(total).all():
        raise InputError("f times an eigenfunction is not finite, or overflows")
    error = found.error + _beyond(integrand, edges)
    return Integral(total, error, found.magnitude + abs(at_points).sum(axis=1))


def _at_points(integrand: _Integrand) -> Array:
    """The terms of the point masses, and of any deltas in f: shape (functions, points)."""
    standard, f = integrand.standard, integrand.f
    x, _, masses = standard.points
    weights = masses * np.where(masses > 0, f(x), 0)
    if deltas := f.deltas(standard.domain):
        places, strengths = np.transpose(deltas)
        x = np.append(x, inside(places, standard.domain))
        weights = np.append(weights, strengths * standard.coefficients[2](places))
    return integrand.conjugates(x) * weights if x.size else np.empty((len(integrand.functions), 0))


def _beyond(integrand: _Integrand, edges: Array) -> Array:
    """About what lies between the outermost edges and any infinite end."""
    error = np.zeros(len(integrand.functions))
    for side in np.flatnonzero(np.isinf(integrand.standard.domain)):
        outer = edges[[-side]]
        way = outer - np.clip(0, edges[0], edges[-1])
        error += BEYOND * abs(integrand(outer - INSET * way) * way)[:, 0]
    return error


def _first_edges(integrand: _Integrand) -> tuple[Array, Array]:
    """Edges between which the curves are smooth, and the points where w f may be singular."""
    standard, f = integrand.standard, integrand.f
    own = {id(edges := y._mode.curve.edges): edges for y in integrand.functions}  # often shared
    edges = np.unique(np.concatenate(list(own.values())))
    ends = np.array(standard.domain)
    span = np.where(np.isfinite(ends), ends, edges[[0, -1]])
    marks = [g.landmarks((span[0], span[1])) for g in (f, standard.coefficients[2])]
    marked = np.unique(np.concatenate([*marks, ends[np.isfinite(ends)]]))
    probing = _probing_edges(integrand, edges) if f.formula is None else np.empty(0)
    return np.unique(np.concatenate([edges, span, marked, probing])), marked


def _probing_edges(integrand: _Integrand, edges: Array) -> Array:
    """Even panels across the stretch where the last, and so the widest, function lives."""
    middles = (edges[1:] + edges[:-1]) / 2
    y = abs(_Integrand(integrand.functions[-1:], integrand.f).conjugates(middles)[0])
    w = abs(integrand.standard.coefficients[2](middles))
    share = np.nan_to_num(y * y * w * np.diff(edges), posinf=0)
    alive = np.flatnonzero(share >= ALIVE * share.max())
    low, high = edges[max(alive[0] - 1, 0)], edges[min(alive[-1] + 2, len(edges) - 1)]
    return np.linspace(low, high, PROBING_PANELS + 1)[1:-1]
