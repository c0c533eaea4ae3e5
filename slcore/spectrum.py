"""The result of `solve`."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import numpy as np

from .chebyshev import Array, Integers
from .coefficient import Coefficient, Source
from .eigenfunction import Eigenfunction
from .errors import InputError
from .projection import project

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame

SHOWN = 40  # rows in the repr
PLOTTED = 6  # curves that one plot can hold


class Spectrum:
    """The arrays `indices`, `eigenvalues` and `errors` (absolute), in the order asked for."""

    def __init__(
        self,
        indices: Integers,
        eigenvalues: Array,
        errors: Array,
        build: Callable[[int], Eigenfunction],
    ) -> None:
        self.indices, self.eigenvalues, self.errors = indices, eigenvalues, errors
        self._build = build

    def __len__(self) -> int:
        return len(self.indices)

    def eigenfunction(self, index: int) -> Eigenfunction:
        """The eigenfunction with this index (not position). It is built now."""
        if np.ndim(index) or not (self.indices == index).any():
            raise InputError(f"index {index!r} is not one of this spectrum's indices")
        with np.errstate(all="ignore"):
            return self._build(int(index))

    def project(self, f: Source) -> Array:
        """∫ w f y for each eigenfunction y: the coefficients of f in their expansion."""
        function = Coefficient(f, "f")
        ys = map(self.eigenfunction, self.indices)
        with np.errstate(all="ignore"):
            return np.array([project(y._chart, y._curve, y._value, function) for y in ys])

    def to_frame(self) -> "DataFrame":
        """A table with the columns `eigenvalue` and `error`, by index."""
        import pandas as pd

        columns = {"eigenvalue": self.eigenvalues, "error": self.errors}
        return pd.DataFrame(columns, index=pd.Index(self.indices, name="index"))

    def plot(self, indices: Iterable[int] | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Draw the eigenfunctions with these indices; by default, the spectrum's first six."""
        import matplotlib.pyplot as plt

        chosen = list(self.indices[:PLOTTED] if indices is None else indices)
        if not chosen:
            raise InputError("indices: there is no eigenfunction to plot")
        functions = [self.eigenfunction(k) for k in chosen]
        extents = np.array([y._extent() for y in functions])
        x = np.linspace(extents.min(), extents.max(), int(np.clip(40 * max(chosen), 1000, 50_000)))
        ax = ax or plt.subplots()[1]
        for k, y in zip(chosen, functions, strict=True):
            ax.plot(x, y(x), label=f"index {k}, λ = {y._value:.6g}")
        ax.set(xlabel="$x$", ylabel="$y(x)$")
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
        return ax

    def __repr__(self) -> str:
        def row(i: int) -> str:
            return f"{self.indices[i]:>10}  {self.eigenvalues[i]:>23.16g}  {self.errors[i]:>7.1e}"

        count, half = len(self), SHOWN // 2
        if count <= SHOWN:
            rows = list(map(row, range(count)))
        else:
            rows = [*map(row, range(half)), f"{'...':>10}", *map(row, range(count - half, count))]
        return "\n".join([f"{'index':>10}  {'eigenvalue':>23}  {'error':>7}", *rows])
