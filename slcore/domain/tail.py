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
            self.power = self._indicial_root()
        elif (w[-max(len(w) // 8, 2) :] > 0).any():  # a negative w is a barrier for every λ > 0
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

    def _indicial_root(self) -> Power:
        """With s = (log p)' and c = q/p, both in τ, the rate solves rate² - s · rate = c."""
        p, q, w = self.values
        s = np.pad(np.log(p[6:] / p[:-6]) / (self.depth[6:] - self.depth[:-6]), 3, "edge")
        c = q / p * self.map.unit**2
        law_error = sum(law.uncertainty for law in self.map.laws.values())
        noise = (1e-11 + 10 * law_error if self.map.laws else 1e-14) * (1 + s[-1] ** 2)
        limit = simple_fraction(float(s[-1]), 1e-13)

        square = s**2 / 4 + c  # the discriminant
        settled = square[-1] < -10 * np.ptp(square[-LAST:])
        if square[-1] < -noise and (settled or square[-1] < square[-LAST] < -1):
            raise self._unbounded()
        last = limit**2 / 4 + c[-1]
        root = np.sqrt(last) if last > noise else 0.0
        rate = limit / 2 + root
        rate = float(round(rate) if abs(rate - round(rate)) < noise else rate)

        # Near the critical case, root = 0, an error in the discriminant counts at every depth.
        uncertainty = EPS * abs(c[-1]) / (8 * root) if 0 < root < 0.01 else 0.0
        if self.map.laws:
            uncertainty += 4e-15 + (0 if root else abs(last)) + law_error / (1 + 100 * root) / 10

        defect = abs(c - c[-1]) + abs(rate * (s - s[-1]))
        defect[defect < noise * (abs(c[-1]) + abs(rate))] = 0
        still_moving = abs(c[-1] - c[-LAST])
        defect = largest_beyond(defect) + still_moving * (still_moving > noise)
        weak = bool(p[-1] > p[-LAST] * (1 + 1e-10)) and _fades(q) and _fades(w)
        return Power(rate, defect, weak, rate == 0 or limit < rate - noise, uncertainty)

    def _essential_spectrum(self) -> Threshold:
        """Read the limit of the potential from the last three eighths of the survey."""
        p, q, w = self.values
        density = np.where(w > 0, w / p, np.nan)
        potential = np.nan_to_num((q / p + self.bend) / density, nan=np.inf, posinf=np.inf)
        noise = np.nan_to_num((4 * EPS * abs(q / p) + BEND_NOISE * abs(self.bend)) / density)
        block = max(len(p) // 8, 2)
        first, second, last = potential[-3 * block :].reshape(3, block)
        fall = second.min() - last.min()
        keeps_falling = fall > max(0.8 * (first.min() - second.min()), 10 * noise[-1])
        if keeps_falling and (last.max() < first.min() or first.min() - last.min() > np.ptp(first)):
            raise self._unbounded()

        steps, step_noise = np.diff(last), 2 * noise[1 - block :]
        rises, falls = (steps > step_noise).any(), (steps < -step_noise).any()
        if rises and falls:
            confining = last.min() > first.max() or last.min() - first.min() > np.ptp(first)
            clearance = 0 if confining else BAND_CLEARANCE * _lower_half(last)
            return Threshold(float(last.min() - noise[-1] - clearance), confining, True)
        distinct = np.flatnonzero(abs(potential - potential[-1]) > 10 * (noise + noise[-1]))
        accumulates = bool(distinct.size and potential[distinct[-1]] < potential[-1])
        return Threshold(float(potential[-1] - noise[-1]), accumulates)

    def check_condition(self, c: float, d: float) -> None:
        """Refuse a condition c y + d y' = 0 that has no meaning at this end."""
        if d == 0:
            return
        if c == 0:
            # Where the equation leaves no choice, or the smallest solution has p y' = 0 anyway,
            # this is the Friedrichs condition.
            if not self.power or self.weak or self.power.flux_fades or not self.map.finite:
                return
        elif self.weak and self.map.finite and abs(self.p_in_x[-LAST] / self.p_in_x[-1] - 1) < 1e-9:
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


def _fades(f: Array) -> bool:
    """Does f fall to zero exponentially, so that its integral converges?"""
    block = max(len(f) // 8, 2)
    return bool(abs(f[-block // 4 :]).max() <= 0.6 * abs(f[-1 - block : -block // 2]).max())
