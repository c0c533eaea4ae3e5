"""How solutions behave toward a singular or infinite end.

Either λ w fades there, and the smallest solution follows a power of the distance whatever λ is.
Or it does not, and solutions decay or oscillate according to λ.
"""

from typing import NamedTuple

import numpy as np

from ..chebyshev import EPS, Array
from ..errors import InputError
from ..numerics.rational import simple_fraction
from .stretch import Stretch

# Eighth-order formulas for the first and second derivative, from eight successive differences.
FIRST = np.array([-3, 29, -139, 533, 533, -139, 29, -3]) / 840
SECOND = np.array([9, -119, 889, -7175, 7175, -889, 119, -9]) / 5040
MARGIN = len(FIRST) // 2  # samples at each end of the survey that they cannot reach
LAST = 12  # the samples over which a limit is judged: two octaves
BEND_NOISE = 1e-9  # the relative error of those formulas
BAND_CLEARANCE = 0.02  # of an endless oscillation's height; nearer to it, decay is too slow
BLOCKS = 8  # a trend is read from the last few of this many equal blocks of the survey
CLEAR = 10  # a difference of this many times its noise is real
FADING = 0.6  # a function that falls to this part within a block has an integral that converges
UNABATED = 0.8  # a potential that falls by this part of its fall in the block before has no floor
STEADY = 1e-10  # a p that changes by less than this over the last samples has a limit
SLOPE_REACH = 3  # samples on each side, over which (log p)' is taken

# Errors in the indicial equation, relative to its terms:
ROUNDING_NOISE, LAW_NOISE = 1e-14, 1e-11  # from p and q themselves, and from their fitted laws
POWER_NOISE = 1e-13  # of (log p)' alone
LAW_ROUNDING = 4e-15  # the least that fitted laws do to an eigenvalue
NEARLY_CRITICAL = 0.01  # with a smaller root of the discriminant, errors act at every depth


class Power(NamedTuple):
    """An end at which y ~ exp(-rate τ), whatever λ is."""

    rate: float
    defect: Array  # at each depth, how far the equation at λ = 0 still is from its limit
    weak: bool  # 1/p, q and w are integrable, so every condition has a meaning
    flux_fades: bool  # that solution has p y' → 0
    uncertainty: float  # the relative effect on an eigenvalue of the error in `rate`


class Threshold(NamedTuple):
    """The λ above which solutions oscillate as far out as the survey reaches."""

    value: float = np.inf
    accumulates: bool = True  # the potential rises toward it, so eigenvalues never run out
    oscillates: bool = False  # the potential does so for ever, and this is below its least value

    @property
    def banded(self) -> bool:
        """Does a spectrum of bands lie above it?"""
        return self.oscillates and not self.accumulates


class Tail:
    """One singular or infinite end: its coordinate map, a survey, and the solutions' behaviour.

    In Liouville's form, with z = √p y, the equation is z'' = (bend + (q - λw)/p) z.
    """

    def __init__(self, stretch: Stretch) -> None:
        self.map = stretch
        self.step = stretch.depth[1]
        p = stretch.values[0]
        rises = np.log(p[1:] / p[:-1])
        slope, curvature = np.correlate(rises, FIRST), np.correlate(rises, SECOND)
        bend = (slope**2 / 4 + curvature / 2) / (self.step * stretch.unit) ** 2
        self.bend = np.concatenate([np.full(MARGIN, bend[0]), bend])
        self.depth, self.values = stretch.depth[:-MARGIN], stretch.values[:, :-MARGIN]

        p, _, w = self.values
        self.power: Power | None = None
        self.threshold = Threshold()
        if _fades(w / p):
            self.power = self._power()
        elif (w[-_block(w) :] > 0).any():  # a negative w is a barrier for every λ > 0
            self.threshold = self._essential_spectrum()

    @property
    def weak(self) -> bool:
        """Are 1/p, q and w integrable up to the end?"""
        return self.power is not None and self.power.weak

    @property
    def p_in_x(self) -> Array:
        """The p of the problem as it was stated, along the survey."""
        return self.values[0] * np.exp(self.map.growth * self.depth)

    def _unbounded(self) -> InputError:
        return InputError(
            f"the spectrum is unbounded below, so no eigenvalue is the lowest: q is too attractive "
            f"at the {self.map.name} end, x = {self.map.end:g}"
        )

    def _power(self) -> Power:
        """With s = (log p)' and c = q/p, both in τ, the rate solves rate² - s · rate = c."""
        p, q, w = self.values
        s, c = self._log_slope(), q / p * self.map.unit**2
        noise = LAW_NOISE + CLEAR * self._law_error if self.map.laws else ROUNDING_NOISE
        noise *= 1 + s[-1] ** 2
        self._check_real_roots(s**2 / 4 + c, noise)

        s_limit = simple_fraction(float(s[-1]), POWER_NOISE)
        discriminant = s_limit**2 / 4 + c[-1]
        root = np.sqrt(discriminant) if discriminant > noise else 0.0
        rate = s_limit / 2 + root
        rate = float(round(rate) if abs(rate - round(rate)) < noise else rate)
        return Power(
            rate,
            defect=_defect(s, c, rate, noise),
            weak=bool(p[-1] > p[-LAST] * (1 + STEADY)) and _fades(q) and _fades(w),
            flux_fades=rate == 0 or s_limit < rate - noise,
            uncertainty=self._rate_uncertainty(c[-1], discriminant, root),
        )

    def _log_slope(self) -> Array:
        """(log p)' in τ, at each depth."""
        p, apart = self.values[0], 2 * SLOPE_REACH
        slopes = np.log(p[apart:] / p[:-apart]) / (self.depth[apart:] - self.depth[:-apart])
        return np.pad(slopes, SLOPE_REACH, "edge")

    @property
    def _law_error(self) -> float:
        return sum(law.uncertainty for law in self.map.laws.values())

    def _check_real_roots(self, discriminant: Array, noise: float) -> None:
        """Refuse a discriminant that settles below 0, or falls for ever: y then oscillates."""
        last = discriminant[-1]
        settled = last < -CLEAR * np.ptp(discriminant[-LAST:])
        falling = last < discriminant[-LAST] < -1
        if last < -noise and (settled or falling):
            raise self._unbounded()

    def _rate_uncertainty(self, c: float, discriminant: float, root: float) -> float:
        """The relative effect on an eigenvalue of the errors in the discriminant."""
        uncertainty = EPS * abs(c) / (8 * root) if 0 < root < NEARLY_CRITICAL else 0.0
        if self.map.laws:
            taken_as_zero = 0 if root else abs(discriminant)
            # A law's error is that of its limit, and y is large there only near the critical case.
            from_laws = self._law_error / (1 + root / NEARLY_CRITICAL) / CLEAR
            uncertainty += LAW_ROUNDING + taken_as_zero + from_laws
        return uncertainty

    def _essential_spectrum(self) -> Threshold:
        """Read the limit of the potential from the last three blocks of the survey."""
        potential, noise = self._potential()
        block = _block(potential)
        first, second, last = potential[-3 * block :].reshape(3, block)
        if _falls_for_ever(first, second, last, noise[-1]):
            raise self._unbounded()

        steps, step_noise = np.diff(last), 2 * noise[1 - block :]
        if (steps > step_noise).any() and (steps < -step_noise).any():
            confining = last.min() > first.max() or last.min() - first.min() > np.ptp(first)
            clearance = 0 if confining else BAND_CLEARANCE * _lower_half(last)
            return Threshold(float(last.min() - noise[-1] - clearance), confining, oscillates=True)
        distinct = np.flatnonzero(abs(potential - potential[-1]) > CLEAR * (noise + noise[-1]))
        accumulates = bool(distinct.size and potential[distinct[-1]] < potential[-1])
        return Threshold(float(potential[-1] - noise[-1]), accumulates)

    def _potential(self) -> tuple[Array, Array]:
        """(p · bend + q)/w at each depth, and its noise. It is infinite where w is not positive."""
        p, q, w = self.values
        density = np.where(w > 0, w / p, np.nan)
        potential = np.nan_to_num((q / p + self.bend) / density, nan=np.inf, posinf=np.inf)
        noise = np.nan_to_num((4 * EPS * abs(q / p) + BEND_NOISE * abs(self.bend)) / density)
        return potential, noise

    def check_condition(self, c: float, d: float) -> None:
        """Refuse a condition c y + d y' = 0 that has no meaning at this end."""
        if d == 0:
            return
        if c == 0:
            # Where the equation leaves no choice, or the smallest solution has p y' = 0 anyway,
            # this is the Friedrichs condition.
            if not self.power or self.weak or self.power.flux_fades or not self.map.finite:
                return
        elif self.weak and self.map.finite:  # y' has a limit if p has one
            change = abs(self.p_in_x[-LAST] / self.p_in_x[-1] - 1)
            if change < CLEAR * STEADY:
                return
        raise InputError(
            f"{self.map.name}: this condition has no meaning at the singular end "
            f"x = {self.map.end:g}; 'dirichlet' selects the smallest solution there"
        )


def largest_beyond(f: Array) -> Array:
    """The largest value from each place onward."""
    return np.maximum.accumulate(f[::-1])[::-1]


def _lower_half(potential: Array) -> float:
    """The height of an oscillating potential's median above its least value."""
    return float(np.median(potential[np.isfinite(potential)]) - potential.min())


def _defect(s: Array, c: Array, rate: float, noise: float) -> Array:
    """From each depth onward, the most by which the indicial equation differs from its limit."""
    defect = abs(c - c[-1]) + abs(rate * (s - s[-1]))
    defect[defect < noise * (abs(c[-1]) + abs(rate))] = 0
    still_moving = abs(c[-1] - c[-LAST])
    return largest_beyond(defect) + still_moving * (still_moving > noise)


def _falls_for_ever(first: Array, second: Array, last: Array, noise: float) -> bool:
    """Over three blocks, does the potential fall unabated, and by more than it oscillates?"""
    fall, earlier_fall = second.min() - last.min(), first.min() - second.min()
    unabated = fall > max(UNABATED * earlier_fall, CLEAR * noise)
    return unabated and (last.max() < first.min() or first.min() - last.min() > np.ptp(first))


def _block(f: Array) -> int:
    return max(len(f) // BLOCKS, 2)


def _fades(f: Array) -> bool:
    """Does f fall to zero exponentially, so that its integral converges?"""
    block = _block(f)
    late, earlier = f[-block // 4 :], f[-1 - block : -block // 2]
    return bool(abs(late).max() <= FADING * abs(earlier).max())
