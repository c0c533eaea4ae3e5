"""A singular or infinite end, stretched by a logarithmic coordinate.

With t the distance to a finite end, or from the origin toward an infinite one, the depth is
τ = |log(t/t₀)|. Powers of t become exponentials in τ, so both kinds of end look alike.
"""

import numpy as np

from .chebyshev import EPS, Array
from .continuation import PowerLaw, continuation
from .errors import InputError
from .problem import Problem, checked, evaluate, robin

STEP = np.log(2) / 6  # the spacing in τ at which a tail is surveyed
MIN_SAMPLES = 400
FINITE_DEPTH, INFINITE_DEPTH = 230, 115  # t/t₀ goes down to 1e-100, or up to 1e50
HUGE = 1e280  # coefficients stay this far inside the range of floats
# Eighth-order differences, for the first and second derivative.
FIRST = np.array([3, -32, 168, -672, 0, 672, -168, 32, -3]) / 840
SECOND = np.array([-9, 128, -1008, 8064, -14350, 8064, -1008, 128, -9]) / 5040


class Tail:
    """The stretch from `junction` to the end on one side (0 left, 1 right) of the domain."""

    def __init__(self, problem: Problem, side: int, junction: float, origin: float) -> None:
        self.problem, self.junction, self.outward = problem, junction, 2 * side - 1
        self.name, self.end = ("left", "right")[side], problem.domain[side]
        self.finite = bool(np.isfinite(self.end))
        self.anchor, self.growth = (self.end, -1) if self.finite else (origin, 1)
        self.unit = abs(junction - self.anchor)
        self.laws: dict[int, PowerLaw] = {}
        self.depth, self.values = self._survey()
        self.step = self.depth[1]
        p = self.values[0]
        # In Liouville's form z'' = (bend + (q - λw)/p) z, with z = √p y.
        slope, curve = (np.correlate(np.log(p / p[0]), d) for d in (FIRST, SECOND))
        self.bend = np.pad(slope**2 / 4 + curve / 2, 4, "edge") / (self.step * self.unit) ** 2
        self.depth, self.values, self.bend = self.depth[:-4], self.values[:, :-4], self.bend[:-4]

        self.ceiling, self.crowded = np.inf, True  # see _find_continuum
        self.rate: float | None = None  # y ~ exp(-rate τ), where that holds whatever λ is
        self.defect = np.ones(len(self.depth))  # how far from that the equation is, at λ = 0
        self.doubt = 0.0  # the relative effect on an eigenvalue of errors in the laws
        self.weak = False  # 1/p, q and w are integrable, so every condition has a meaning
        if _fades(self.values[2] / self.values[0]):
            self._find_rate()
        else:
            self._find_continuum()
        self._check_condition(*robin((problem.left, problem.right)[side]))

    def coordinate(self, depth: Array) -> Array:
        return self.junction + self.outward * self.unit * depth

    def depth_of(self, u: Array) -> Array:
        """The inverse of `coordinate`; negative on the core's side of the junction."""
        return self.outward * (u - self.junction) / self.unit

    def depth_at(self, x: Array) -> Array:
        """The inverse of `position`."""
        return self.growth * np.log(abs(x - self.anchor) / self.unit)

    def position(self, depth: Array) -> Array:
        return self.anchor + (self.junction - self.anchor) * np.exp(self.growth * depth)

    def sample(self, depth: Array) -> Array:
        """The coefficients in the stretched coordinate, unchecked."""
        stretch = np.exp(self.growth * depth)
        x = self.position(depth)
        values = evaluate(self.problem, x)
        if self.finite and self.end:
            # x has rounded t, so step from there to the true t along the local power law.
            beside = np.nextafter(x, self.junction)
            t, next_t = abs(x - self.end), abs(beside - self.end)
            part = np.log(stretch * self.unit / t) / np.log(next_t / t)
            factor = (evaluate(self.problem, beside) / values) ** part
            values *= np.where((abs(factor - 1) < 0.5) & (t < 1e-3 * abs(self.end)), factor, 1)
        for row, law in self.laws.items():
            past = self.growth * (stretch * self.unit - law.start) > 0
            values[row, past] = law(stretch[past] * self.unit)
        values[0] /= stretch
        values[1:] *= stretch
        return values

    def _survey(self) -> tuple[Array, Array]:
        """Sample outward for as long as floating point can follow the coefficients."""
        depth = np.arange(0, FINITE_DEPTH if self.finite else INFINITE_DEPTH, STEP)
        x = self.position(depth)
        for row, f in enumerate(self.problem.coefficients):
            if f.constant is None and (law := continuation(f, x, self.end, self.anchor)):
                self.laws[row] = law
            elif f.constant is None and self.finite:
                depth = depth[self.unit * np.exp(-depth) > 64 * EPS * abs(self.end)]
        values, reach = self._reach(depth)
        if reach < min(len(depth), MIN_SAMPLES):  # an exponential soon overflows: look closer
            depth = np.linspace(0, depth[reach], MIN_SAMPLES)
            values, reach = self._reach(depth)
        if reach < 24:
            raise InputError(
                f"p, q or w changes too violently at the {self.name} end to be followed"
            )
        return depth[:reach], values[:, :reach]

    def _reach(self, depth: Array) -> tuple[Array, int]:
        """The coefficients at these depths, and how many of them are in the range of floats."""
        values = self.sample(depth)
        p, _, w = values
        raw_p = p * np.exp(self.growth * depth)
        usable = (abs(values) < HUGE * np.minimum(p, 1)).all(axis=0)
        usable &= (np.minimum(p, raw_p) > 1 / HUGE) & (w >= 0)
        reach = len(depth) if usable.all() else int(np.argmin(usable))
        if reach < len(depth):
            here = self.position(depth[reach : reach + 1])
            rounded = (self.finite and depth[reach] > 10) or any(
                f.overflows(here[0]) for f in self.problem.coefficients
            )
            if not rounded or min(p[reach], w[reach]) < 0:
                checked(here, evaluate(self.problem, here))
        return values, reach

    def _unbounded(self) -> InputError:
        return InputError(
            f"the spectrum is unbounded below, so no eigenvalue is the lowest: q is too attractive "
            f"at the {self.name} end, x = {self.end:g}"
        )

    def _find_rate(self) -> None:
        """Solve the indicial equation of an end near which λ plays no part."""
        p, q, w = self.values
        self.weak = bool(p[-1] > p[-12] * (1 + 1e-10)) and _fades(q) and _fades(w)
        slope = np.pad(np.log(p[6:] / p[:-6]) / (self.depth[6:] - self.depth[:-6]), 3, "edge")
        pull = q / p * self.unit**2
        square = slope**2 / 4 + pull
        unsure = sum(law.doubt for law in self.laws.values())
        noise = (1e-11 + 10 * unsure if self.laws else 1e-14) * (1 + slope[-1] ** 2)
        drift = np.ptp(square[-12:])
        if square[-1] < -noise and (square[-1] < -10 * drift or square[-1] < square[-12] < -1):
            raise self._unbounded()
        root = np.sqrt(square[-1]) if square[-1] > noise else 0.0
        if self.laws:  # a critical end feels the fit's error at every depth
            self.doubt = 4e-15 + (0 if root else abs(square[-1])) + unsure / (1 + 100 * root) / 10
        rate = slope[-1] / 2 + root
        self.rate = rate = float(round(rate) if abs(rate - round(rate)) < noise else rate)
        self.flux_fades = rate == 0 or slope[-1] < rate - noise
        defect = abs(pull - pull[-1]) + abs(rate * (slope - slope[-1]))
        defect[defect < noise * (abs(pull[-1]) + abs(rate))] = 0
        self.defect = np.maximum.accumulate(defect[::-1])[::-1]
        self.defect += abs(pull[-1] - pull[-12]) * (abs(pull[-1] - pull[-12]) > noise)

    def _find_continuum(self) -> None:
        """Set `ceiling`, the λ above which solutions oscillate as far out as the tail reaches.

        The end is `crowded` if the potential rises toward it: then eigenvalues never run out.
        """
        p, q, w = self.values
        potential = (q + self.bend * p) / w
        noise = (4 * EPS * abs(q) + 1e-9 * abs(self.bend) * p) / w
        block = max(len(p) // 8, 2)
        first, second, last = potential[-3 * block :].reshape(3, block)
        fall = second.min() - last.min()
        if last.max() < first.min() and fall > max(
            0.8 * (first.min() - second.min()), 10 * noise[-1]
        ):
            raise self._unbounded()
        distinct = np.flatnonzero(abs(potential - potential[-1]) > 10 * (noise + noise[-1]))
        self.crowded = bool(distinct.size and potential[distinct[-1]] < potential[-1])
        steady = (np.diff(last) >= -2 * noise[1 - block :]).all()
        self.ceiling = float((potential[-1] if steady else last.min()) - noise[-1])

    def _check_condition(self, c: float, d: float) -> None:
        p = self.values[0] * np.exp(self.growth * self.depth)
        self.end_p = p[-1]
        if d == 0:
            return
        if c == 0:
            # Where the equation leaves no choice, or the smallest solution has p y' = 0 anyway,
            # this is the Friedrichs condition.
            if self.weak or self.rate is None or not self.finite or self.flux_fades:
                return
        elif self.weak and self.finite and abs(p[-12] / p[-1] - 1) < 1e-9:
            return
        raise InputError(
            f"{self.name}: this condition has no meaning at the singular end x = {self.end:g}; "
            "'dirichlet' selects the smallest solution there"
        )


def _fades(f: Array) -> bool:
    """Does f fall to zero exponentially, so that its integral converges?"""
    return bool(abs(f[-1]) <= 0.5 * abs(f[-1 - len(f) // 8]))
