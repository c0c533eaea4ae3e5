"""The result of `solve`."""

import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..chebyshev import Array, Integers
from ..errors import AccuracyWarning, InputError, name_runs
from ..problem import Problem, Source
from . import display, plots
from .eigenfunction import Eigenfunction
from .projection import project

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

PLOTTED = 6  # curves that one plot can hold
UNDETERMINED = 1e-7  # more mixing than this gets a warning
WHOLLY = 0.1  # and with more than this, nothing is left of the function's own shape


class Spectrum:
    """The arrays `indices`, `eigenvalues` and `errors` (absolute), in the order asked for.

    problem  the problem that was solved
    degree   the degree of the grid that collocation used, and otherwise None
    """

    def __init__(
        self,
        indices: Integers,
        eigenvalues: Array,
        errors: Array,
        build: Callable[[int], Eigenfunction],
        *,
        problem: Problem | None = None,
        degree: int | None = None,
    ) -> None:
        self.indices, self.eigenvalues, self.errors = indices, eigenvalues, errors
        self.problem, self.degree, self._build = problem, degree, build

    def __len__(self) -> int:
        return len(self.indices)

    def eigenfunction(self, index: int) -> Eigenfunction:
        """The eigenfunction with this index (not position). It is built now."""
        return self._eigenfunctions([index])[0]

    def _eigenfunctions(self, indices: Iterable[Any]) -> list[Eigenfunction]:
        """Several eigenfunctions, with one warning for those that rounding leaves undetermined."""
        functions = []
        for index in indices:
            if np.ndim(index) or not (self.indices == index).any():
                raise InputError(f"index {index!r} is not one of this spectrum's indices")
            functions.append(self._build(int(index)))
        in_order = sorted(functions, key=lambda y: y._index)  # neighbours share their work
        if mixed := [y for y in in_order if y._mode.mixing >= UNDETERMINED]:
            worst = max(y._mode.mixing for y in mixed)
            amount = "wholly" if worst > WHOLLY else f"by {worst:.0e} or more"
            runs = name_runs([y._index for y in mixed])
            warnings.warn(
                f"rounding leaves the eigenfunctions of index {runs} undetermined: each may be "
                f"mixed {amount} with a neighbour of nearly the same eigenvalue. "
                "Together, they still span the right space.",
                AccuracyWarning,
                stacklevel=3,
            )
        return functions

    def project(self, f: Source) -> Array:
        """∫ w f ȳ for each eigenfunction y: the coefficients of f in their expansion."""
        return project(self._eigenfunctions(self.indices), f)

    def to_frame(self) -> "DataFrame":
        """A table with the columns `eigenvalue` and `error`, by index."""
        import pandas as pd

        columns = {"eigenvalue": self.eigenvalues, "error": self.errors}
        return pd.DataFrame(columns, index=pd.Index(self.indices, name="index"))

    def plot(
        self,
        indices: Iterable[int] | None = None,
        *,
        ax: "Axes | None" = None,
        potential: bool = False,
    ) -> "Axes":
        """Draw the eigenfunctions with these indices; by default, the spectrum's first six.

        With `potential`, draw each at the height of its eigenvalue, over q/w.
        """
        import matplotlib.pyplot as plt

        functions = self._eigenfunctions(self.indices[:PLOTTED] if indices is None else indices)
        if not functions:
            raise InputError("indices: there is no eigenfunction to plot")
        draw = plots.over_potential if potential else plots.on_one_axis
        return draw(functions, ax or plt.subplots(layout="constrained")[1])

    def __repr__(self) -> str:
        return display.as_text(self.indices, self.eigenvalues, self.errors)

    def _repr_html_(self) -> str:
        return display.as_html(self.indices, self.eigenvalues, self.errors)
