"""One coefficient, given as a number, a formula or a callable, as a function of arrays."""

import numbers
import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .chebyshev import Array
from .errors import InputError
from .formula import Formula

Source = float | str | Callable[..., Any]


class Coefficient:
    """A real function of x. Where the source is undefined, its value is NaN or infinite."""

    def __init__(self, source: Source, name: str) -> None:
        self.source: Any = source.source if isinstance(source, Coefficient) else source
        self.name = name
        self.constant: float | None = None
        # Where to cut the domain: an interpolant's knots, or where a formula may have a spike.
        self.marks: list[float] = []
        self.function: Any = self.source
        if isinstance(self.source, str):
            self.function = Formula(self.source, name)
            self.marks = self.function.centres
            if not self.function.uses_x:
                self.constant = float(self(0.0))
        elif isinstance(self.source, numbers.Number):
            self.constant = float(self._real(self.source))
        elif callable(self.source):
            self.marks = _knots(self.source)
        else:
            raise InputError(
                f"{name} must be a number, a formula or a function of x, not of type "
                f"{type(source).__name__}; wrap samples in a SciPy interpolant"
            )

    def __call__(self, x: ArrayLike) -> Array:
        x = np.asarray(x, float)
        if self.constant is not None:
            return np.full(x.shape, self.constant)
        with np.errstate(all="ignore"):
            try:
                values = np.array(self.function(x.flatten()))
            except Exception:  # not vectorised; any other fault shows again below
                values = np.empty(())
            if values.shape != (x.size,):
                values = np.array([self._at(point) for point in x.ravel().tolist()])
        return self._real(values).reshape(x.shape)

    def _at(self, x: float) -> Any:
        try:
            return np.asarray(self.function(x)).item()
        except ArithmeticError:
            return np.inf
        except Exception as error:
            if re.match(r"math domain error|expected a .*, got", str(error)):  # as math.log(0)
                return np.nan
            raise InputError(f"{self.name} failed at x = {x:.6g}: {error!r}") from error

    def _real(self, values: Any) -> Array:
        values = np.asarray(values)
        if np.iscomplexobj(values) and np.any(abs(values.imag) > 0):
            raise InputError(f"{self.name} is complex, and must be real")
        try:
            return values.real.astype(float, copy=False)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{self.name} must give real numbers") from None

    def overflows(self, x: float) -> bool:
        """Does the evaluation at x leave the range of floats on its way?"""
        try:
            with np.errstate(all="ignore", over="raise", under="raise"):
                if self.constant is None:
                    self.function(np.array(x))
        except Exception as error:
            return isinstance(error, ArithmeticError)
        return False

    def beside(self, x: Array) -> Array:
        """The values at x, or just beside it where a formula such as sin(x)/x has none."""
        values = self(x)
        if (bad := ~np.isfinite(values)).any():
            values[bad] = self(x[bad] + np.maximum(abs(np.spacing(x[bad])), 1e-60))
        return values

    def __eq__(self, other: object) -> bool:
        return bool(self.source == getattr(other, "source", other))

    def __hash__(self) -> int:
        return hash(self.source)

    def __reduce__(self) -> tuple[Any, ...]:
        return Coefficient, (self.source, self.name)

    def __repr__(self) -> str:
        return repr(self.source)


def _knots(source: Any) -> list[float]:
    """The knots of a SciPy interpolant; none for any other callable."""
    if not any(c.__module__.startswith("scipy.interpolate") for c in type(source).__mro__):
        return []
    if hasattr(source, "get_knots"):
        return list(source.get_knots())
    return list(np.ravel(getattr(source, "t", getattr(source, "x", []))))


def constant(value: Any, name: str) -> float:
    """A number, given as itself or as a formula without x."""
    plain = isinstance(value, numbers.Number | str)
    number = Coefficient(value, name).constant if plain else None
    if number is None or np.isnan(number):
        raise InputError(f"{name}: expected a number or a constant formula, not {value!r}")
    return number


def constants(values: Any, name: str) -> tuple[float, ...]:
    """Numbers, given as a sequence or as text such as '(0, pi/2)'."""
    if isinstance(values, str):
        text = values.strip()
        if text[:1] in ("(", "[") and text[-1] in ")]":
            depths = np.cumsum([(c in "([") - (c in ")]") for c in text])
            text = text[1:-1] if depths[:-1].all() else text
        values = [part.strip(" '\"") for part in text.split(",") if part.strip()]
    return tuple(constant(v, name) for v in (values if np.iterable(values) else [values]))


def pair(values: Any, name: str) -> tuple[float, float]:
    """Exactly two numbers, given as for `constants`."""
    both = constants(values, name)
    if len(both) != 2:
        raise InputError(f"{name} must be two numbers, such as (0, 1.5), not {values!r}")
    return both
