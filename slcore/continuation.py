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


class PowerLaw(NamedTuple):
    """scale · r^power · exp(series(r)), with r = t/start, which holds past `start`."""

    start: float
    scale: float
    power: float
    series: Array

    def __call__(self, t: Array) -> Array:
        r = t / self.start
        return self.scale * r**self.power * np.exp(chebval(2 * np.minimum(r, 1) - 1, self.series))


def continuation(f: Coefficient, x: Array, end: float, anchor: float) -> PowerLaw | None:
    """A law for f along the points x, which run toward `end`, if it needs one and follows one."""
    values = f(x)
    if np.isfinite(end):
        deep = values[len(x) // 4]
        exact = end == 0 and np.isfinite(deep) and deep != 0
        return None if exact else _fit_power_law(f, end, x[0])
    # A q such as exp(x)/(1 + exp(x)) is constant to rounding long before it turns to NaN.
    last = int(np.argmin(np.isfinite(values))) - 1
    if f.name == "q" and last > 0 and f.overflows(x[last + 1]):
        noise = EPS * abs(values[: last + 1]).max()
        if abs(values[last] - values[last - 1]) <= 4 * noise:
            held = values[last] if abs(values[last]) > noise else 0.0
            return PowerLaw(abs(x[last] - anchor), held, 0, np.zeros(1))
    return None


def _fit_power_law(f: Coefficient, end: float, junction: float) -> PowerLaw | None:
    """Fit f = t^power × (a smooth function), from distances at which x still holds t accurately."""
    for fraction in (1 / 2, 1 / 16, 1 / 256):
        x = end + (junction - end) * fraction * 2.0 ** -np.r_[0:4:0.125, 4:34:0.5]
        t, values = abs(x - end), f(x)
        start, scale = t[0], values[0]
        if not values.any():
            return PowerLaw(start, 0.0, 0, np.zeros(1))
        known = np.isfinite(values) & (values != 0) & (t > 64 * EPS * abs(end))
        if not known[:32].all() or (values[known] / scale < 0).any():
            continue
        r, logs = t[known] / start, np.log(values[known] / scale)
        # Rounding in x grows as 1/t, hence the weights r. The column 1/r absorbs the rounding of
        # the end itself, as in π/2.
        tolerance = 2 * EPS * (4 + abs(logs * r).max() * 4 + abs(end) / start)
        fits = []
        for degree in range(0, 18, 2):
            basis = np.column_stack([np.log(r), 1 / r, chebvander(2 * r - 1, degree)]) * r[:, None]
            power = np.linalg.lstsq(basis, logs * r)[0][0]
            simple = float(Fraction(power).limit_denominator(1000))
            power = simple if abs(power - simple) < 1e-9 else power
            rest = (logs - power * np.log(r)) * r
            fit = np.linalg.lstsq(basis[:, 1:], rest)[0]
            misfit = max(abs(basis[:, 1:] @ fit - rest).max(), abs(fit[0]) / 8)
            fits.append((misfit, PowerLaw(start, scale, power, fit[1:])))
        least = min(misfit for misfit, _ in fits)
        if least < tolerance:  # the lowest degree that leaves only noise amplifies it least
            return next(law for misfit, law in fits if misfit <= 2 * least)
    return None
