"""The examples' eigenvalues to 30 digits, by mpmath. Nothing here uses the solver."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np
from mpmath import mp

DIGITS = 30


def floats(reference: Callable[..., Any], numbers: Iterable[int], *args: float) -> np.ndarray:
    """A reference for each n, rounded to double precision."""
    return np.array([float(reference(int(n), *args)) for n in numbers])


def _root(f: Callable[[Any], Any], low: Any, high: Any) -> Any:
    """The root in a bracket, proved to 30 digits by a change of sign."""
    scale = abs(f(high) - f(low))
    root = mp.findroot(
        lambda z: f(z) / scale, (low, high), solver="anderson", tol=1e-40, verify=False, maxsteps=99
    )
    step = root * mp.mpf(10) ** -DIGITS
    if not (low <= root <= high and f(root - step) * f(root + step) < 0):
        raise ArithmeticError(f"no root found between {float(low)} and {float(high)}")
    return root


def wkb_1(n: int) -> Any:
    """The paper's WKB formula for Example 1."""
    with mp.workdps(2 * DIGITS):
        return 9 * mp.mpf(n) ** 2 / (49 * mp.pi**4)


@cache
def example_1(n: int) -> Any:
    """λ = k², where J(ks) Y(8ks) = J(8ks) Y(ks) for the order 1/6 and s = π³/3. n counts from 1."""
    with mp.workdps(DIGITS + 12 + len(str(n))):
        order, s = mp.mpf(1) / 6, mp.pi**3 / 3

        def cross(value: Any) -> Any:
            z = mp.sqrt(value) * s
            # Y is a sum of J(order) and J(-order), so the faster J(-order) gives the same roots.
            near, far = ((mp.besselj(order, t), mp.besselj(-order, t)) for t in (z, 8 * z))
            return near[0] * far[1] - far[0] * near[1]

        # The Liouville form's potential lies in [-2/π⁶, 0), so this bracket holds the n-th root.
        return _root(cross, max(wkb_1(n) - 2 / mp.pi**6, wkb_1(1) / 2), wkb_1(n))


def wkb_2(n: int) -> Any:
    """The paper's WKB formula for Example 2."""
    with mp.workdps(2 * DIGITS):
        base = 3 * mp.gamma(0.75) * (n + 0.5) * mp.sqrt(mp.pi) / mp.gamma(0.25)
        return base ** (mp.mpf(4) / 3)


def _at_wall(value: Any, parity: int, d: float) -> Any:
    """y(d) for the even or odd solution of y'' = (x⁴ - λ) y, by its Taylor series about 0."""
    bits = mp.prec  # the terms are kept as whole multiples of 2^-bits, which is much faster
    sixth, pull = (int(mp.ldexp(f, bits)) for f in (mp.mpf(d) ** 6, value * mp.mpf(d) ** 2))
    terms, m = [0, 0, 1 << bits], parity
    while max(map(abs, terms[-3:])) > 1:
        terms.append(((sixth * terms[-3] - pull * terms[-1]) >> bits) // ((m + 1) * (m + 2)))
        m += 2
    return mp.ldexp(sum(terms), -bits)


def _wall(d: float, value: float) -> tuple[float, int]:
    """A cut-off that gives the same 30 digits as d, and the precision that the series needs there.

    With t the turning point, √(x⁴ - λ) ≥ x² - t², so y² has fallen by e^-90 or more at this wall.
    """
    t = value**0.25
    d = min(d, t + min(135 ** (1 / 3), (45 / t) ** 0.5))
    return d, DIGITS + 15 + int(d * value**0.5 / 2)


@cache
def _brackets(count: int, parity: int, d: float) -> list[tuple[float, float]]:
    """Brackets for the lowest eigenvalues of one parity, found by stepping up through them."""
    found = [] if count == 1 else _brackets(count - 1, parity, d)
    low = found[-1][1] if found else 0.0
    while True:
        high = low + max(3 * low**0.25, 2, 2 * low**0.5 / d, 1 / d**2)  # under half a spacing
        wall, digits = _wall(d, high)
        with mp.workdps(digits):
            if _at_wall(high, parity, wall) * (-1) ** count > 0:
                return [*found, (low, high)]
        low = high


@cache
def example_2(n: int, d: float = np.inf) -> Any:
    """The root of y(d) = 0 with n zeros. n counts from 0."""
    for count in range(1, n // 2 + 2):  # upward, so that the recursion stays shallow
        low, high = _brackets(count, n % 2, d)[-1]
    wall, digits = _wall(d, high)
    with mp.workdps(digits):
        return _root(lambda value: _at_wall(value, n % 2, wall), mp.mpf(low), mp.mpf(high))


def example_3(n: int) -> Any:
    """The closed form 1/4 + (nπ/ln 2)². n counts from 1."""
    with mp.workdps(2 * DIGITS):
        return 0.25 + (n * mp.pi / mp.ln2) ** 2
