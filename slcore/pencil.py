"""The lowest eigenpairs of K v = λ M v, for matrices that are assembled from a chain of panels.

On a panel the unknowns are the value at its left edge, the rise across it, and bubbles that vanish
at both edges. A tiny panel has a huge stiffness, and with the usual hat functions that would swamp
its neighbours in rounding. Here it multiplies the rise alone, and nothing cancels.

Eliminating the bubbles and then the rises gives a basis Z with Zᵀ(K + σM)Z = 1. What remains is
the symmetric problem ZᵀMZ z = μ z, with λ = 1/μ - σ.
"""

import numpy as np
from scipy.linalg.lapack import dtbtrs, dtrtri

from .chebyshev import Array, Integers
from .errors import LimitError

MAX_DENSE = 4000  # unknowns in a dense solve, whose time grows as their cube
MAX_KRYLOV = 4e7  # numbers in a Lanczos basis


class Pencil:
    """Takes each panel's matrices K + σM and M. Raises LinAlgError unless K + σM is positive."""

    def __init__(
        self,
        energy: Array,
        mass: Array,
        degrees: Integers,
        springs: tuple[float, float],
        cyclic: int,
    ) -> None:
        count, size = energy.shape[:2]
        self.used = np.arange(2, size) <= degrees[:, None]
        inverse = np.zeros((count, size - 2, size - 2))  # of each panel's Cholesky factor
        for panel, n in enumerate((degrees - 1).tolist()):
            factor = np.linalg.cholesky(energy[panel, 2 : n + 2, 2 : n + 2])
            inverse[panel, :n, :n] = dtrtri(factor, lower=True)[0]
        coupling = inverse @ energy[:, 2:, :2]
        self.local = np.zeros_like(energy)  # from (value, rise, normalised bubbles) to the unknowns
        self.local[:, :2, :2] = np.eye(2)
        self.local[:, 2:, :2], self.local[:, 2:, 2:] = -inverse.mT @ coupling, inverse.mT
        self.mass = self.local.mT @ mass @ self.local
        edge = energy[:, :2, :2] - coupling.mT @ coupling
        self.size = count + 1 + int(self.used.sum())

        # Left to right: value[i] = keep[i] value[i+1] - give[i] z[i], and the rise is the rest.
        spring, far = (np.inf, np.inf) if cyclic else springs
        chain = []
        for (a, b), (_, c) in edge.tolist():
            a += spring
            pivot = a - 2 * b + c
            if not pivot > 0:
                raise np.linalg.LinAlgError
            chain.append(
                (0, 1, 0) if a == np.inf else ((c - b) / pivot, (a - b) / pivot, pivot**-0.5)
            )
            spring = c if a == np.inf else a * (c / pivot) - b * (b / pivot)
        if not spring + far > 0:
            raise np.linalg.LinAlgError
        keep, self.rest, self.give = np.array(chain, float).T[..., None]
        self.last = (spring + far) ** -0.5
        self.band = np.array([np.append(0, -keep), np.ones(count + 1)])

        self.loop = np.zeros((count, 2, 1))
        if cyclic:  # the last z stands for a function that is 1 at the left end and ±1 at the right
            softest = int(np.argmin(edge[:, 1, 1]))
            loop = self.loop.copy()
            loop[:, 0], loop[softest + 1 :, 0], loop[softest, 1] = 1, cyclic, cyclic - 1
            loop -= self._edges(self._edges_adjoint(edge @ loop))
            if not (norm := (loop * (edge @ loop)).sum()) > 0:
                raise np.linalg.LinAlgError
            self.loop = loop / np.sqrt(norm)

    def _edges(self, z: Array) -> Array:
        """The value and the rise on each panel."""
        slack = self.give * z[:-1]
        value = dtbtrs(self.band, np.concatenate([-slack, self.last * z[-1:]]), diag="U")[0]
        return np.stack([value[:-1], self.rest * value[1:] + slack], axis=1) + self.loop * z[-1]

    def _edges_adjoint(self, load: Array) -> Array:
        total = np.zeros((len(load) + 1, load.shape[2]))
        total[:-1] += load[:, 0]
        total[1:] += self.rest * load[:, 1]
        total = dtbtrs(self.band, total, trans="T", diag="U")[0]
        last = self.last * total[-1] + (self.loop * load).sum(axis=(0, 1))
        return np.vstack([self.give * (load[:, 1] - total[:-1]), last])

    def _expand(self, z: Array) -> Array:
        links = len(self.used) + 1
        result = np.zeros((*self.mass.shape[:2], z.shape[1]))
        result[:, :2], result[:, 2:][self.used] = self._edges(z[:links]), z[links:]
        return result

    def _apply(self, z: Array) -> Array:
        """ZᵀMZ z."""
        load = self.mass @ self._expand(z)
        return np.concatenate([self._edges_adjoint(load[:, :2]), load[:, 2:][self.used]])

    def _dense(self) -> Array:
        """The lower triangle of ZᵀMZ."""
        start = links = len(self.used) + 1
        load = self.mass[..., :2] @ self._edges(np.eye(links))
        matrix = np.zeros((self.size, self.size))
        matrix[:links, :links] = self._edges_adjoint(load[:, :2])
        matrix[links:, :links] = load[:, 2:][self.used]
        for block, n in zip(self.mass, self.used.sum(axis=1).tolist(), strict=True):
            matrix[start : start + n, start : start + n] = block[2 : n + 2, 2 : n + 2]
            start += n
        return matrix

    def lowest(self, count: int) -> tuple[Array, Array]:
        """The largest μ, and their vectors as unknowns: shape (panels, degree + 1, count)."""
        if self.size <= max(500, min(40 * count, 1600), min(8 * count, MAX_DENSE)):
            mu, z = np.linalg.eigh(self._dense())
        elif 8 * count < self.size and self.size * (2 * count + 40) < MAX_KRYLOV:
            mu, z = self._lanczos(count)
        else:
            raise LimitError(
                f"indices: the lowest {count} eigenvalues need a matrix of order {self.size}, past "
                f"the limit of {MAX_DENSE}"
            )
        order = np.argsort(-mu)[:count]
        return mu[order], self.local @ self._expand(z[:, order])

    def _lanczos(self, count: int) -> tuple[Array, Array]:
        """Lanczos can miss a copy of a multiple eigenvalue, so search again until none is left."""
        from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

        random = np.random.default_rng(0)
        mu, z = np.empty(0), np.empty((self.size, 0))
        unit = np.linalg.norm(self._apply(random.normal(size=(self.size, 1))))  # ARPACK needs μ ~ 1

        def deflated(v: Array) -> Array:
            return (self._apply(v.reshape(-1, 1)).ravel() - z @ (mu * (v.ravel() @ z))) / unit

        def search(number: int, tol: float) -> tuple[Array, Array]:
            operator = LinearOperator((self.size, self.size), deflated, dtype=float)
            start = random.normal(size=self.size)
            try:
                found = eigsh(
                    operator,
                    number,
                    which="LA",
                    v0=start,
                    ncv=2 * number + 30,
                    tol=tol,
                    maxiter=100,
                )
            except ArpackError:
                raise LimitError(
                    "indices: the eigenvalues are too crowded for a matrix this large"
                ) from None
            return found[0] * unit, found[1]

        mu, z = search(count, 0)
        while search(1, 1e-6)[0][0] > np.sort(mu)[-count] * (1 + 1e-13):
            more, vectors = search(count, 0)
            mu, z = np.append(mu, more), np.hstack([z, vectors])
        return mu, z
