"""The statement of a problem, checked."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .chebyshev import Array
from .coefficient import Coefficient, Source, constants, pair
from .errors import InputError

Condition = str | tuple[float, float]
CYCLIC = {"periodic": 1, "antiperiodic": -1}
SEPARATED = {"dirichlet": (1.0, 0.0), "neumann": (0.0, 1.0)}


@dataclass(frozen=True, init=False)
class Problem:
    """The eigenvalue problem -(p y')' + q y = λ w y.

    p, q, w      a number, a formula in x, or a callable (a SciPy interpolant is one)
    domain       (a, b); an end may be infinite, or a constant formula such as "pi/2"
    left, right  "dirichlet", "neumann" (p y' = 0), (c, d) for c y + d y' = 0, or both "periodic"
                 or both "antiperiodic". At a singular or infinite end, "dirichlet" is the
                 Friedrichs condition, which selects the smallest solution.
    breakpoints  points where a coefficient is not smooth; y and p y' stay continuous
    """

    p: Coefficient
    q: Coefficient
    w: Coefficient
    domain: tuple[float, float]
    left: Condition
    right: Condition
    breakpoints: tuple[float, ...]

    def __init__(
        self,
        *,
        p: Source = 1,
        q: Source = 0,
        w: Source = 1,
        domain: Sequence[float | str] | str,
        left: str | Sequence[float] = "dirichlet",
        right: str | Sequence[float] = "dirichlet",
        breakpoints: Iterable[float | str] | str = (),
    ) -> None:
        a, b = pair(domain, "domain")
        if not a < b:
            fault = "empty" if a == b else "reversed"
            raise InputError(f"domain ({a:g}, {b:g}) is {fault}: it needs a < b")
        ends = _condition(left, "left"), _condition(right, "right")
        if ends[0] != ends[1] and (ends[0] in CYCLIC or ends[1] in CYCLIC):
            raise InputError(
                f"left={ends[0]!r}, right={ends[1]!r}: a periodic or antiperiodic condition must "
                "be the same at both ends"
            )
        inside = sorted(set(constants(breakpoints, "breakpoints")))
        for point in inside:
            if not a <= point <= b:
                raise InputError(f"breakpoints: {point:g} is outside the domain ({a:g}, {b:g})")
        vars(self).update(
            p=Coefficient(p, "p"), q=Coefficient(q, "q"), w=Coefficient(w, "w"),
            domain=(a, b), left=ends[0], right=ends[1],
            breakpoints=tuple(point for point in inside if a < point < b),
        )  # fmt: skip

    @property
    def coefficients(self) -> tuple[Coefficient, Coefficient, Coefficient]:
        """p, q and w, each as a function of arrays."""
        return self.p, self.q, self.w


def _condition(value: Any, name: str) -> Condition:
    if isinstance(value, str) and "," not in value:
        word = value.strip().lower().replace("anti-", "anti")
        if word not in SEPARATED | CYCLIC:
            known = ", ".join(map(repr, SEPARATED | CYCLIC))
            raise InputError(f"{name} must be {known} or (c, d) for c y + d y' = 0, not {value!r}")
        return word
    c, d = pair(value, name)
    if c == d == 0 or not np.isfinite([c, d]).all():
        raise InputError(
            f"{name}=({c:g}, {d:g}) is no condition: c and d must be finite, not both 0"
        )
    return "dirichlet" if d == 0 else "neumann" if c == 0 else (c, d)


def robin(condition: Condition) -> tuple[float, float]:
    """A separated condition as the (c, d) of c y + d y' = 0."""
    return SEPARATED[condition] if isinstance(condition, str) else condition


def evaluate(problem: Problem, x: Array) -> Array:
    """p, q and w at x, stacked and unchecked."""
    return np.array([f(x) for f in problem.coefficients])


def sample(problem: Problem, x: Array) -> Array:
    """p, q and w at x, stacked and checked."""
    values = evaluate(problem, x)
    if not np.isfinite(values).all():
        values = np.array([f.beside(x) for f in problem.coefficients])
    return checked(x, values)


def checked(x: Array, values: Array) -> Array:
    """The stacked p, q and w, if they are finite with p > 0 and w >= 0."""
    if not np.isfinite(values).all() or not values[0].min(initial=1) > 0 <= values[2].min(
        initial=1
    ):
        faults = [(row, ~np.isfinite(values[row]), "finite") for row in range(3)]
        faults += [(0, values[0] <= 0, "positive"), (2, values[2] < 0, "positive or zero")]
        row, bad, rule = next(fault for fault in faults if fault[1].any())
        value = values[row][bad][0]
        raise InputError(
            f"{'pqw'[row]} must be {rule} inside the domain, but is "
            f"{'NaN' if np.isnan(value) else format(value, '.3g')} at x = {x[bad][0]:.6g}"
        )
    return values
