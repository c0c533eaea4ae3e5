"""Carries a coefficient on toward an end, past the point where rounding spoils its formula.

Near x = 1, floats cannot tell 1 - x from 0 below 1e-16, yet ∫ (1 - x)^(-1/2) over that sliver is
1e-8. A fitted power of the distance t has no such limit.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebval, chebvander

from ..chebyshev import EPS, Array
from ..numerics.floats import UNRESOLVED
from ..numerics.rational import simple_fraction
from ..problem import Coefficient

SPANS = (1 / 2, 1 / 16, 1 / 256)  # the parts of the tail on which a fit is tried, in turn
DENSE = 32  # points in the fit's first four octaves, where f is at its best
OCTAVES = 34  # the fit stops this far in, before rounding in t has taken every digit
DEGREES = range(0, 20, 2)
CHECKS = np.linspace(0, 1, 1024)[1:]  # the law must also hold between the fitted points
NEAR = (
    1e-11  # of the tail: a formula that is 0 or undefined before it comes this near has cancelled
)
TRUSTED = {
    1: 2e-12,
    2: 2e-9,
}  # the most uncertainty that a true law shows, by the order of its noise
ROUNDINGS = 24  # in a formula's value, besides those that the rounding of t causes
CHECK_SLACK = 100  # times the noise; at the checks, only a feature that the fit missed exceeds this
POWER_NOISE = 1e-8  # the most by which noise moves a fitted power
END_ROUNDINGS = 8  # a term in 1/r of up to this many times the noise comes from a rounded end


class PowerLaw(NamedTuple):
    """scale · r^power · exp(series(r)), with r = t/start, which holds past `start`."""

    start: float
    scale: float
    power: float
    series: Array
    uncertainty: float = 0.0  # relative, at t = 0

    def __call__(self, t: Array) -> Array:
        r = t / self.start
        return self.scale * r**self.power * np.exp(chebval(2 * np.minimum(r, 1) - 1, self.series))


def toward_finite_end(f: Coefficient, x: Array, end: float) -> PowerLaw | None:
    """A law for f along the points x, which run toward `end`, if it needs one and follows one."""
    values = f(x)
    near = values[: int(np.argmax(abs(x - end) < NEAR * abs(x[0] - end)))]
    deep = values[len(x) // 4]
    followed = end == 0 and np.isfinite(deep) and deep != 0  # floats crowd toward 0
    law = None if followed else _fit_power_law(f, end, x[0], 1)
    if law is None and not (np.isfinite(near) & (near != 0)).all():
        return _fit_power_law(f, end, x[0], 2)  # such as 1 - cos(x), which is 0 below 1e-8
    return law


def toward_infinity(q: Coefficient, x: Array, origin: float) -> PowerLaw | None:
    """A constant for a q such as exp(x)/(1 + exp(x)), which settles long before it turns to NaN."""
    values = q(x)
    last = int(np.argmin(np.isfinite(values))) - 1
    if last > 0 and q.leaves_range(x[last + 1]):
        noise = EPS * abs(values[: last + 1]).max()
        if abs(values[last] - values[last - 1]) <= 4 * noise:
            held = values[last] if abs(values[last]) > noise else 0.0
            return PowerLaw(abs(x[last] - origin), held, 0, np.zeros(1))
    return None


def _fit_power_law(f: Coefficient, end: float, junction: float, order: int) -> PowerLaw | None:
    """Fit f = t^power × (a smooth function), where the rounding in f grows like t^-order."""
    octaves = np.concatenate([np.arange(DENSE) * 4 / DENSE, np.arange(4, OCTAVES / order, 0.5)])
    for fraction in SPANS:
        span = (junction - end) * fraction
        noise = EPS * (ROUNDINGS + 4 * (max(abs(end), order - 1) / abs(span)) ** order)
        x = end + span * 2.0**-octaves
        x = x[abs(x - end) > UNRESOLVED * abs(end)]
        law = _best_law(abs(x - end), f(x), order, noise) if len(x) > DENSE else None
        if law and law.uncertainty < TRUSTED[order]:
            x = end + span * CHECKS
            t, exact = abs(x - end), f(x)
            misfit = abs(law(t) - exact) * (t / law.start) ** order
            if (misfit <= CHECK_SLACK * noise * abs(exact)).all():
                return law
    return None


def _best_law(t: Array, values: Array, order: int, noise: float) -> PowerLaw | None:
    """The law of the lowest degree that leaves only noise, since that amplifies it least."""
    start, scale = t[0], values[0]
    if not values.any():
        return PowerLaw(start, 0.0, 0, np.zeros(1))
    known = np.isfinite(values) & (values != 0)
    if not known[:DENSE].all() or (values[known] / scale < 0).any():
        return None
    r, logs = t[known] / start, np.log(values[known] / scale)
    fits = [_fit(r, logs, r**order, degree) for degree in DEGREES]
    misfits = np.array([fit.misfit for fit in fits[:-1]])
    choice = int(np.argmax(misfits <= 2 * misfits.min()))
    best, higher = fits[choice : choice + 2]
    if not best.misfit < noise + 16 * EPS * abs(logs * r).max():
        return None
    return PowerLaw(start, scale, best.power, best.series, _disagreement(best, higher))


class _Fit(NamedTuple):
    misfit: float
    power: float
    series: Array


def _disagreement(fit: _Fit, higher: _Fit) -> float:
    """The next degree gives another limit at t = 0 if f has another form, as with a logarithm."""
    in_limit = abs(chebval(-1, fit.series) - chebval(-1, higher.series))
    return abs(fit.power - higher.power) + in_limit


def _fit(r: Array, logs: Array, weights: Array, degree: int) -> _Fit:
    """Least squares for log f. A term in 1/r absorbs the rounding of an end such as π/2."""
    basis = np.column_stack([np.log(r), 1 / r, chebvander(2 * r - 1, degree)]) * weights[:, None]
    power = simple_fraction(np.linalg.lstsq(basis, logs * weights)[0][0], POWER_NOISE)
    rest = (logs - power * np.log(r)) * weights
    terms = np.linalg.lstsq(basis[:, 1:], rest)[0]
    misfit = abs(basis[:, 1:] @ terms - rest).max()
    return _Fit(max(misfit, abs(terms[0]) / END_ROUNDINGS), power, terms[1:])
