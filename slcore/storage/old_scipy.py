"""Lets the installed SciPy open the interpolants that its earlier releases pickled.

Formats 1 and 2 hold these as SciPy wrote them, in one of three layouts:

    up to 1.16   attributes c, x, t
    1.17         attributes _c, _x, _t, and a function _asarray from a module that 1.18 moved
    from 1.18    an inner object that has the attributes

pickle hands such a state straight to SciPy's class, so only that class can translate it. We give
it a `__setstate__` that does, but not before such a pickle is opened.
"""

import sys
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from .interpolants import FIELDS, fill

MOVED_MODULE = "scipy._lib.array_api_compat.numpy._aliases"


@cache
def accept() -> None:
    """From now on, accept the earlier layouts as well as the installed one."""
    from scipy import interpolate

    try:
        import_module(MOVED_MODULE)
    except ModuleNotFoundError:
        sys.modules[MOVED_MODULE] = ModuleType(MOVED_MODULE)
        vars(sys.modules[MOVED_MODULE]).update(asarray=np.asarray)
    _translate_states(interpolate.PPoly([[1.0]], [0, 1]))
    _translate_states(interpolate.BPoly([[1.0]], [0, 1]))
    _translate_states(interpolate.BSpline([0, 1], [1.0], 0))
    for name in ("AAA", "FloaterHormannInterpolator"):  # new in 1.15, and given an axis in 1.17
        if hasattr(interpolate, name):
            getattr(interpolate, name)._axis = 0


def _translate_states(example: Any) -> None:
    """Make the example's class, and so its subclasses, take a state of another layout."""
    kind = type(example)
    native = _attributes(example.__getstate__()).keys()
    set_native_state = getattr(kind, "__setstate__", _set_attributes)

    def set_state(spline: Any, state: Any) -> None:
        stored = _attributes(state)
        if not (stored.keys() - native) & {"c", "_c"}:
            set_native_state(spline, state)
            return
        stored.pop("_asarray", None)
        names = FIELDS[kind.__name__]
        fields = {name: stored.pop(name if name in stored else f"_{name}") for name in names}
        fill(spline, kind, fields, added=stored)

    kind.__setstate__ = set_state


def _attributes(state: Any) -> dict[str, Any]:
    """A state is a dictionary, or for a class with slots a pair of them, one perhaps None."""
    parts = state if isinstance(state, tuple) else (state,)
    return {key: value for part in parts if isinstance(part, dict) for key, value in part.items()}


def _set_attributes(spline: Any, state: Any) -> None:
    for key, value in _attributes(state).items():
        setattr(spline, key, value)
