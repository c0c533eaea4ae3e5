"""Many eigenvalues from a few.

With n = index + 1, λ is a power of n times a smooth function of 1/n.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebval

from .chebyshev import Array, Integers, points
from .estimates import Estimates

SAMPLES = 22
MAX_DEGREE = 16  # the spare samples test the fit
POWERS = np.array([2, -2, *(2 * m / (m + 2) for m in (1, 2, 3, 4, 6, 8, 10))])  # box, 1/x, x^m
CHUNK = 16384  # indices evaluated together, which keeps the work in cache

Solver = Callable[[Integers], Estimates]


def interpolate(solve: Solver, indices: Integers, panels: int) -> Estimates:
    """Eigenvalues for increasing indices, from a fit where one holds to rounding, else by `solve`.

    Two things could hide between the samples. A ripple in a coefficient resonates with one index,
    below 12 for each of the mesh's `panels`. And echoes from the edges between panels can cancel
    for a while, but not for twice as many successive indices as there are edges.
    """
    result = np.empty((3, len(indices)))
    run = np.arange(2 * panels - 1)
    start = int(np.searchsorted(indices, 12 * panels))
    direct, blocks = [np.arange(start)], [(start, len(indices))]
    while blocks:
        start, stop = blocks.pop()
        block = indices[start:stop]
        if len(block) <= 2 * (SAMPLES + len(run)):
            direct.append(np.arange(start, stop))
        elif not _fit(solve, block, run, result[:, start:stop]):
            if block[-1] < 1.1 * block[0]:
                direct.append(np.arange(start, stop))
            else:
                middle = start + int(np.searchsorted(block, np.sqrt(float(block[0]) * block[-1])))
                blocks += [(start, middle), (middle, stop)]
    rest = np.sort(np.concatenate(direct))
    if rest.size:
        result[:, rest] = solve(indices[rest])
    return Estimates(*result)


def _fit(solve: Solver, block: Integers, run: Integers, out: Array) -> bool:
    """Fill `out` with the block's estimates, if a polynomial fits its samples."""
    far, near = 1 / (block[-1] + 1), 1 / (block[0] + 1)

    def place(n: Array) -> Array:
        return (2 / (near - far)) / n - (near + far) / (near - far)

    wanted = np.round(2 / (near + far - (near - far) * points(SAMPLES - 1))).astype(int) - 1
    steps = np.arange(SAMPLES)
    distinct = np.minimum(np.maximum.accumulate(wanted - steps) + steps, block[-1])
    samples = np.array(sorted({*distinct.tolist(), *(block[0] + run).tolist()}))
    n, known = samples + 1.0, solve(samples)
    growth = np.log(known.values[-1] / known.values[-2]) / np.log(n[-1] / n[-2])
    power = float(POWERS[np.argmin(abs(POWERS - growth))])
    values, errors, sizes = np.array(known) / n**power
    if not errors.max() < 30 * errors.min():  # a fit would spread the worst error over them all
        return False
    table = np.cos(np.outer(np.arccos(place(n).clip(-1, 1)), np.arange(MAX_DEGREE + 1)))
    basis, triangle = np.linalg.qr(table)
    parts = (values - values[-1]) @ basis
    misfits = abs(np.cumsum(basis * parts, axis=1) - (values - values[-1])[:, None]).max(axis=0)
    if not misfits[-1] <= errors.min() / 2:
        return False
    terms = 1 + int(np.argmax(misfits <= max(2 * misfits[-1], errors.min() / 8)))
    series = np.linalg.solve(triangle[:terms, :terms], parts[:terms])
    for start in range(0, len(block), CHUNK):
        some, chunk = block[start : start + CHUNK] + 1.0, out[:, start : start + CHUNK]
        chunk[:] = some**power
        chunk[0] *= chebval(place(some), series) + values[-1]
    out[1] *= 2 * errors.max()
    out[2] *= sizes.min()
    return True
