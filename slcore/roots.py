"""Roots of many increasing functions at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .chebyshev import Array, Integers

MAX_STEPS = 300


class Residual(NamedTuple):
    """The functions at trial points. They are angles, or the like: a value of 1 is far off."""

    value: Array
    slope: Array
    accuracy: Array  # how closely the root can be known
    doubt: Array | float = 1.0  # the relative error of `slope`; 1 unless the function is smooth


def find_roots(
    residual: Callable[[Array, Integers], Residual],
    guess: Array,
    lower: float,
    upper: float,
    scale: float,
    jump: float = np.inf,
) -> tuple[Array, Array]:
    """Roots in [lower, upper] and their errors, by secant steps kept within a bracket.

    `residual` takes the trial points and which functions they are for. `scale` is the length of
    the first step where a function is flat. A function may `jump` by a known amount at its root,
    as an angle does by π at twin eigenvalues.
    """
    roots, errors = guess.copy(), np.full(len(guess), np.inf)
    todo, x = np.arange(len(guess)), guess
    low, high = np.full(len(x), lower), np.full(len(x), upper)
    last_x = last_value = errors * np.nan
    for step in range(MAX_STEPS):
        value, slope, accuracy, doubt = residual(x, todo)
        low, high = np.where(value <= 0, x, low), np.where(value >= 0, x, high)
        moved, secant = abs(x - last_x), (value - last_value) / (x - last_x)
        usable = (secant > 0) & (moved > 100 * accuracy)
        trial = x - value / np.where(usable, secant, slope)
        # Stop when the error left after this step is below the accuracy. A step that only a steep
        # secant makes small proves nothing, so it is measured by the gentler of the two slopes.
        smooth = usable & (doubt < 1)
        doubt = np.where(smooth, 4 * (abs(last_value) + abs(value / last_value)), doubt)
        left = np.maximum(abs(trial - x), abs(value / slope) / 2) * np.minimum(doubt, 1)
        close = (left <= accuracy) & (abs(value) < 1)
        done = close | (high - low <= accuracy)
        roots[todo] = np.where(close, np.minimum(np.maximum(trial, low), high), x)
        errors[todo[done]] = accuracy[done]
        if done.all():
            break
        astray = (abs(value) > 0.6 * abs(last_value)) | ~((low < trial) & (trial < high))
        if astray.any():
            stride = np.where(np.isnan(moved), abs(x) + scale, 4 * moved)
            safe = np.where(
                high - low > 2 * stride, x - np.sign(value) * stride, _middle(low, high)
            )
            # Every other time, aim just past the root of the function with its jumps taken out.
            if jump < np.inf and step % 2:
                rest, last_rest = (f - jump * np.rint(f / jump) for f in (value, last_value))
                local = (rest - last_rest) / (x - last_x)
                local = np.where(abs(np.log(local / slope)) < 1, local, slope)
                aim = x - rest / local - np.sign(value) * accuracy / 3
                safe = np.where((low < aim) & (aim < high) & (abs(value) < 3 * jump), aim, safe)
            trial = np.where(astray, safe, trial)
        todo, last_x, last_value, x, low, high = (
            a[~done] for a in (todo, x, value, trial, low, high)
        )
    return roots, errors


def _middle(low: Array, high: Array) -> Array:
    """The midpoint, or the geometric mean of a bracket that spans many orders of magnitude."""
    ratio = low / high
    wide = (ratio > 0) & ((ratio > 8) | (ratio < 1 / 8))
    return np.where(wide, np.sign(low) * np.sqrt(abs(low)) * np.sqrt(abs(high)), (low + high) / 2)
