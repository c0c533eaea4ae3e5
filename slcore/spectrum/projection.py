"""The integrals ∫ w f ȳ of a function against eigenfunctions."""

import warnings
from itertools import groupby

import numpy as np

from ..chebyshev import Array
from ..errors import AccuracyWarning, ComplexError, InputError, LimitError, name_runs
from ..numerics.quadrature import Integral, integrate
from ..problem import Coefficient, Source, parameters_of, variable_of
from .eigenfunction import Eigenfunction, inside

GROUP = 64  # eigenfunctions that share their quadrature nodes
MAX_INDEX = 500_000  # the work grows with the number of waves
TOLERANCE = 1e-10  # relative to ∫ |w f y|
NOISE = 1e-14  # of an eigenfunction, for each of its waves
PROBING_PANELS = 128  # where the functions live, these look for narrow features of a callable
# Toward an infinite end, the integrand this far inside the last edge stands for all beyond it. The
# factor allows for a slow decay, and for a y that was cut off at that edge.
INSET, BEYOND = 1e-6, 1e4


def project(functions: list[Eigenfunction], source: Source) -> Array:
    """∫ w f ȳ for each eigenfunction y of one problem, with any point masses."""
    if not functions:
        return np.empty(0)
    problem = functions[0]._problem
    f = Coefficient(source, "f", parameters_of(problem))
    f.check_covers(problem.domain)
    names = f.variables | {variable_of(problem, default=min(f.variables, default="x"))}
    if len(names) > 1:
        raise InputError(f"f and the problem use {' and '.join(sorted(names))} for the variable")
    if max(y._index for y in functions) > MAX_INDEX:
        raise LimitError(f"project: the index is past the limit of {MAX_INDEX:,}")

    results: dict[int, complex] = {}
    missed: dict[int, float] = {}
    distinct = sorted({y._index: y for y in functions}.items())
    for _, members in groupby(distinct, key=lambda item: item[0] // GROUP):
        indices, group = zip(*members, strict=True)
        with np.errstate(all="ignore"):
            try:
                total, error, magnitude = _project_group(list(group), f)
            except ComplexError:  # a real f, which is the usual one, takes half the work
                f = _ComplexFunction(f, "f")
                total, error, magnitude = _project_group(list(group), f)
        results.update(zip(indices, total, strict=True))
        allowed = (TOLERANCE + 10 * NOISE * np.array(indices)) * magnitude
        missed |= {
            k: e for k, e, most in zip(indices, error, allowed, strict=True) if not e <= most
        }
    if missed:
        warnings.warn(
            f"project has not converged at index {name_runs(list(missed))}; the absolute errors "
            f"may reach {max(missed.values()):.1e}. f may be noisy, too singular or too large.",
            AccuracyWarning,
            stacklevel=3,
        )
    return np.array([results[y._index] for y in functions])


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
    integrand, standard = _Integrand(functions, f), functions[0]._standard
    edges, marked = _first_edges(integrand)
    noise = NOISE * (functions[-1]._index + 1)
    if len(functions) > 2:  # find the panels with the first and last functions alone
        pilot = _Integrand([functions[0], functions[-1]], f)
        edges, marked = integrate(pilot, pilot.weight, edges, marked, noise)[1:]
    (total, error, magnitude), edges, _ = integrate(
        integrand, integrand.weight, edges, marked, noise
    )

    for side, end in enumerate(standard.domain):
        if np.isinf(end):
            outer = np.array([edges[-side]])
            way = outer - np.clip(0, edges[0], edges[-1])
            error = error + BEYOND * abs(integrand(outer - INSET * way) * way)[:, 0]
    x, _, masses = standard.points
    weights = masses * np.where(masses > 0, f(x), 0)
    if deltas := f.deltas(standard.domain):
        places, strengths = np.transpose(deltas)
        x = np.append(x, inside(places, standard.domain))
        weights = np.append(weights, strengths * standard.coefficients[2](places))
    if x.size:
        at_points = integrand.conjugates(x) * weights
        total, magnitude = total + at_points.sum(axis=1), magnitude + abs(at_points).sum(axis=1)
    if not np.isfinite(total).all():
        raise InputError("f times an eigenfunction is not finite, or overflows")
    return Integral(total, error, magnitude)


def _first_edges(integrand: _Integrand) -> tuple[Array, Array]:
    """Edges between which the curves are smooth, and the points where w f may be singular."""
    standard, f = integrand.standard, integrand.f
    own = {id(edges := y._mode.curve.edges): edges for y in integrand.functions}
    edges = np.unique(np.concatenate(list(own.values())))
    span = np.where(np.isfinite(standard.domain), standard.domain, edges[[0, -1]])
    marks = [g.landmarks((span[0], span[1])) for g in (f, standard.coefficients[2])]
    ends = np.array(standard.domain)
    marked = np.unique(np.concatenate([*marks, ends[np.isfinite(ends)]]))

    middles = (edges[1:] + edges[:-1]) / 2
    y = abs(_Integrand(integrand.functions[-1:], f).conjugates(middles)[0])
    share = np.nan_to_num(y * y * abs(standard.coefficients[2](middles)) * np.diff(edges), posinf=0)
    alive = np.flatnonzero(share >= 1e-24 * share.max())
    home = edges[max(alive[0] - 1, 0)], edges[min(alive[-1] + 2, len(edges) - 1)]
    probing = np.linspace(*home, PROBING_PANELS + 1 if f.formula is None else 0)[1:-1]
    return np.unique(np.concatenate([edges, span, marked, probing])), marked
