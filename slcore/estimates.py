"""What every engine returns."""

from typing import NamedTuple

import numpy as np

from .chebyshev import Array


class Estimates(NamedTuple):
    """Eigenvalues, their absolute errors, and the size of the terms that make up each."""

    values: Array
    errors: Array
    sizes: Array

    def missed(self, tol: float) -> Array:
        """Which errors exceed `tol`, in the sense of `solve`'s docstring."""
        close = self.errors <= tol * np.maximum(abs(self.values), 0.01 * self.sizes)
        return ~close | np.isinf(self.errors)
