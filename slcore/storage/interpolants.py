"""SciPy's splines as the arguments of their public constructors.

SciPy's own pickles hold private attributes, and those change from one release to the next.
"""

from typing import Any

import numpy as np

_PPOLY_KINDS = "CubicSpline", "CubicHermiteSpline", "PchipInterpolator", "Akima1DInterpolator"
BASES = {"PPoly": "PPoly", "BPoly": "BPoly", "BSpline": "BSpline", "interp1d": "interp1d"}
BASES |= dict.fromkeys(_PPOLY_KINDS, "PPoly")
FIELDS = {  # the attributes that define an object, which are also its constructor's arguments
    "PPoly": ("c", "x", "extrapolate", "axis"),
    "BPoly": ("c", "x", "extrapolate", "axis"),
    "BSpline": ("t", "c", "k", "extrapolate", "axis"),
    "interp1d": ("x", "y", "axis", "bounds_error", "fill_value"),
}


def is_spline(source: Any) -> bool:
    """Is this one of SciPy's classes that we can describe, and not a user's subclass of it?"""
    kind = type(source)
    return kind.__name__ in BASES and kind.__module__.startswith("scipy.interpolate")


def describe(spline: Any) -> dict[str, Any]:
    """The name of its class, its fields, and any attributes that the user has added."""
    name = type(spline).__name__
    fields = {field: getattr(spline, field) for field in FIELDS[BASES[name]]}
    if name == "interp1d":  # SciPy no longer develops it, and has no public name for its kind
        kind = spline._spline.k if spline._kind == "spline" else spline._kind
        fields |= {"kind": kind, "assume_sorted": True}
    native = getattr(build(name, fields, {}), "__dict__", {})
    present = getattr(spline, "__dict__", {})
    added = {key: value for key, value in present.items() if key not in native}
    return {"name": name, "fields": fields, "added": added}


def build(name: str, fields: dict[str, Any], added: dict[str, Any]) -> Any:
    """The inverse of `describe`."""
    from scipy import interpolate

    spline = object.__new__(getattr(interpolate, name))
    fill(spline, getattr(interpolate, BASES[name]), fields, added)
    return spline


def fill(spline: Any, base: Any, fields: dict[str, Any], added: dict[str, Any]) -> None:
    """Run the constructor of the base class on an empty object.

    `construct_fast` would be simpler, but in SciPy 1.18.1 it makes a BPoly evaluate as a PPoly.
    """
    if "c" in fields:  # the attribute has its own axes first, and the argument has them at `axis`
        own_axes = np.arange(1 if base.__name__ == "BSpline" else 2)
        c = np.moveaxis(fields["c"], tuple(own_axes), tuple(own_axes + fields["axis"]))
        fields = fields | {"c": c}
    base.__init__(spline, **fields)
    for key, value in added.items():
        setattr(spline, key, value)
