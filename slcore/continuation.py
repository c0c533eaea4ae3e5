"""Carries a coefficient on toward an end, past the point where rounding spoils its formula.

Near x = 1, floats cannot tell 1 - x from 0 below 1e-16, yet ∫ (1 - x)^(-1/2) over that sliver is
1e-8. A fitted power of the distance t has no such limit.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebval, chebvander

from .chebyshev import EPS, Array
from .coefficient import Coefficient
from .mesh import PROBES


class PowerLaw(NamedTuple):
    """scale · r^power · exp(series(r)), with r = t/start, which holds past `start`."""

    start: float
    scale: float
    power: float
    series: Array
    doubt: float = 0.0  # the relative uncertainty at t = 0

    def __call__(self, t: Array) -> Array:
        r = t / self.start
        return self.scale * r**self.power * np.exp(chebval(2 * np.minimum(r, 1) - 1, self.series))


def continuation(f: Coefficient, x: Array, end: float, anchor: float) -> PowerLaw | None:
    """A law for f along the points x, which run toward `end`, if it needs one and follows one."""
    values = f(x)
    if np.isfinite(end):
        deep = values[len(x) // 4]
        exact = end == 0 and np.isfinite(deep) and deep != 0
        law = None if exact else _fit_power_law(f, end, x[0], 1)
        near = values[: int(np.argmax(abs(x - end) < 1e-11 * abs(x[0] - end)))]
        if law is None and not (np.isfinite(near) & (near != 0)).all():
            return _fit_power_law(f, end, x[0], 2)  # such as 1 - cos(x), which is 0 below 1e-8
        return law
    # A q such as exp(x)/(1 + exp(x)) is constant to rounding long before it turns to NaN.
    last = int(np.argmin(np.isfinite(values))) - 1
    if f.name == "q" and last > 0 and f.overflows(x[last + 1]):
        noise = EPS * abs(values[: last + 1]).max()
        if abs(values[last] - values[last - 1]) <= 4 * noise:
            held = values[last] if abs(values[last]) > noise else 0.0
            return PowerLaw(abs(x[last] - anchor), held, 0, np.zeros(1))
    return None


def _fit_power_law(f: Coefficient, end: float, junction: float, order: int) -> PowerLaw | None:
    """Fit f = t^power × (a smooth function), where the rounding in f grows like t^-order."""
    for fraction in (1 / 2, 1 / 16, 1 / 256):
        span = (junction - end) * fraction
        noise = EPS * (24 + 4 * (max(abs(end), order - 1) / abs(span)) ** order)
        x = end + span * 2.0 ** -np.r_[0:4:0.125, 4 : 34 / order : 0.5]
        x = x[abs(x - end) > 64 * EPS * abs(end)]
        law = _best_law(abs(x - end), f(x), order, noise) if len(x) > 32 else None
        # The law is to stand in for f, so f must have no feature between the fitted points.
        x = end + span * np.linspace(0, 1, PROBES // 4)[1:]
        if law and law.doubt < 2e-12 * 1000 ** (order - 1):
            t, exact = abs(x - end), f(x)
            if (abs(law(t) - exact) * (t / law.start) ** order <= 100 * noise * abs(exact)).all():
                return law
    return None


def _best_law(t: Array, values: Array, order: int, noise: float) -> PowerLaw | None:
    """The law of the lowest degree that leaves only noise, since that amplifies it least."""
    start, scale = t[0], values[0]
    if not values.any():
        return PowerLaw(start, 0.0, 0, np.zeros(1))
    known = np.isfinite(values) & (values != 0)
    if not known[:32].all() or (values[known] / scale < 0).any():
        return None
    r, logs = t[known] / start, np.log(values[known] / scale)
    fits = [_fit(r, logs, r**order, degree) for degree in range(0, 20, 2)]
    misfits = np.array([fit[0] for fit in fits[:-1]])
    best = int(np.argmax(misfits <= 2 * misfits.min()))
    (misfit, power, series), (_, other_power, other) = fits[best : best + 2]
    # The next degree gives another limit at t = 0 if f is not of this form, as with a logarithm.
    doubt = abs(power - other_power) + abs(chebval(-1, series) - chebval(-1, other))
    fitted = misfit < noise + 16 * EPS * abs(logs * r).max()
    return PowerLaw(start, scale, power, series, doubt) if fitted else None


def _fit(r: Array, logs: Array, weights: Array, degree: int) -> tuple[float, float, Array]:
    """The misfit, power and series. A term in 1/r absorbs the rounding of an end such as π/2."""
    basis = np.column_stack([np.log(r), 1 / r, chebvander(2 * r - 1, degree)]) * weights[:, None]
    power = np.linalg.lstsq(basis, logs * weights)[0][0]
    simple = float(Fraction(power).limit_denominator(1000))
    power = simple if abs(power - simple) < 1e-8 else power
    rest = (logs - power * np.log(r)) * weights
    fit = np.linalg.lstsq(basis[:, 1:], rest)[0]
    return max(abs(basis[:, 1:] @ fit - rest).max(), abs(fit[0]) / 8), power, fit[1:]
