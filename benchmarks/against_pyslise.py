"""Time slcore beside pyslise, collocation and finite differences. `--record` saves the results."""

import multiprocessing
import re
import resource
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from math import pi
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyslise
from scipy.linalg import eigh_tridiagonal
from scipy.special import jv, yv

import slcore
from slcore.paper import references

ROOT = Path(__file__).parents[1]
TOLERANCE, FD_POINTS = 1e-12, 20_000
SECONDS = 4  # spent on each piece of work, in at least three rounds
X = np.linspace(0, pi, 2000)
Result = tuple[Any, Any]  # the indices returned, and their eigenvalues or eigenfunctions


def weight(x: Any) -> Any:
    return (x + pi) ** 4


def potential(x: Any) -> Any:
    return x**4


class Work(NamedTuple):
    name: str
    example: int
    indices: range
    target: float = np.nan  # for our time over pyslise's
    others: tuple[str, ...] = ("pyslise",)
    functions: bool = False


ALL = ("pyslise", "collocation", "finite differences")
WORK = [
    Work("Example 1, first 40", 1, range(40), 3, ALL),
    Work("Example 1, first 1,000", 1, range(1000), 1 / 1.5, ALL),
    Work("Example 1, first 10,000", 1, range(10**4), 1 / 15),
    Work("Example 1, first 100,000", 1, range(10**5), 1 / 100),
    Work("Example 1, first 10,000,000", 1, range(10**7), others=()),
    Work("Example 1, index 10^6 alone", 1, range(10**6, 10**6 + 1), 2),
    Work("Example 1, index 10^9 alone", 1, range(10**9, 10**9 + 1)),
    Work("Example 1, first 100 eigenfunctions", 1, range(100), 1 / 3, functions=True),
    Work("Example 2, first 101", 2, range(101), 1.5, ALL),
    Work("Example 2, index 300 alone", 2, range(300, 301)),
]


def by_slcore(work: Work, method: str = "auto") -> Result:
    if work.example == 1:
        problem = slcore.Problem(w=weight, domain=(0, pi))
    else:
        problem = slcore.Problem(q=potential, domain=(-10, 10))
    spectrum = slcore.solve(problem, work.indices, method=method, tol=TOLERANCE)
    if work.functions:
        return spectrum.indices, [spectrum.eigenfunction(k)(X) for k in work.indices]
    return spectrum.indices, spectrum.eigenvalues


def by_collocation(work: Work) -> Result:
    with warnings.catch_warnings(action="ignore"):  # its error is in the table
        return by_slcore(work, "collocation")


def by_pyslise(work: Work) -> Result:
    if work.example == 1:
        problem = pyslise.SturmLiouville(lambda x: 1.0, lambda x: 0.0, weight, 0, pi, TOLERANCE)
    else:
        problem = pyslise.Pyslise(potential, -10, 10, TOLERANCE)
    request = work.indices.start, work.indices.stop, (0, 1), (0, 1)
    if work.functions:
        found = [(k, y(X)[0]) for k, _, y in problem.eigenpairsByIndex(*request)]
    else:
        found = problem.eigenvaluesByIndex(*request)
    return [k for k, _ in found], [value for _, value in found]


def by_differences(work: Work) -> Result:
    a, b = (0, pi) if work.example == 1 else (-10, 10)
    x, h = np.linspace(a, b, FD_POINTS + 2, retstep=True)
    x = x[1:-1]
    q, w = (0 * x, weight(x)) if work.example == 1 else (potential(x), 0 * x + 1)
    bands = (2 / h**2 + q) / w, -1 / h**2 / np.sqrt(w[1:] * w[:-1])
    span = work.indices[0], work.indices[-1]
    return work.indices, eigh_tridiagonal(*bands, True, "i", span)


SOLVERS: dict[str, Callable[[Work], Result]] = {
    "slcore": by_slcore,
    "pyslise": by_pyslise,
    "collocation": by_collocation,
    "finite differences": by_differences,
}


def error(work: Work, result: Result) -> float:
    """The largest relative error, over up to 40 indices spread through the result."""
    worst = []
    for i in (
        np.unique(np.geomspace(1, len(result[0]), 40).round().astype(int) - 1)
        if len(result[0])
        else []
    ):
        k, ours = int(result[0][i]), result[1][i]
        true = float(
            references.example_1(k + 1) if work.example == 1 else references.example_2(k, 10)
        )
        if work.functions:  # compared up to a factor
            z = np.sqrt(true) * (X + pi) ** 3 / 3
            y = np.sqrt(X + pi) * (jv(1 / 6, z) * yv(1 / 6, z[0]) - yv(1 / 6, z) * jv(1 / 6, z[0]))
            worst.append(abs(ours * (y @ y) / (ours @ y) - y).max() / abs(y).max())
        else:
            worst.append(abs(ours / true - 1))
    return max(worst, default=np.nan)


def memory(work: Work, solver: str) -> float:
    """How far one run raises the peak resident memory, in MB. Call it in a new process."""
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    SOLVERS[solver](work)
    unit = 1e6 if sys.platform == "darwin" else 1e3
    return (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / unit


def measure(work: Work) -> list[dict[str, Any]]:
    """Run the solvers in turn, over and over, and take each one's median time."""
    names = ["slcore", *work.others]
    times: dict[str, list[float]] = {name: [] for name in names}
    results = {}
    for group in (
        names[:2],
        names[2:],
    ):  # the slow baselines apart, so that the pair gets its rounds
        stop = time.perf_counter() + SECONDS
        while group and (len(times[group[0]]) < 3 or time.perf_counter() < stop):
            for name in group:
                start = time.perf_counter()
                results[name] = SOLVERS[name](work)
                times[name].append(time.perf_counter() - start)
    rows = []
    for name in names:
        with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
            peak = pool.submit(memory, work, name).result()
        missing = np.setdiff1d(
            np.arange(work.indices.start, work.indices.stop), results[name][0], True
        )
        rows.append({
            "work": work.name, "solver": name, "ms": 1e3 * np.median(times[name]),
            "ratio": np.median(times[name]) / np.median(times.get("pyslise", np.nan)),
            "target": work.target if name == "slcore" else np.nan, "MB": peak,
            "error": error(work, results[name]), "missing": len(missing),
            "first_missing": " ".join(map(str, missing[:3])),
        })  # fmt: skip
    return rows


def markdown(row: dict[str, Any]) -> str:
    def number(value: float, digits: int = 3) -> str:
        return "" if np.isnan(value) else f"{float(f'{value:.{digits}g}'):g}"

    target = number(row["target"], 2)
    target += "" if not target else ", met" if row["ratio"] <= row["target"] else ", **missed**"
    missing = f"{row['missing']} ({row['first_missing']}{' ...' * (row['missing'] > 3)})"
    cells = [
        row["work"] * (row["solver"] == "slcore"), row["solver"], number(row["ms"]),
        number(row["ratio"], 2), target, f"{row['MB']:.0f}", f"{row['error']:.0e}",
        missing if row["missing"] else "",
    ]  # fmt: skip
    return "| " + " | ".join(cells) + " |"


def main() -> None:
    lines = ["| Work | Solver | ms | Time / pyslise's | Target | Peak MB | Error | Left out |"]
    lines.append("|---|---|--:|--:|---|--:|--:|---|")
    print(*lines, sep="\n")
    rows = []
    for work in WORK:
        for row in measure(work):
            rows.append(row)
            lines.append(markdown(row))
            print(lines[-1], flush=True)
    if "--record" in sys.argv:
        table = pd.DataFrame(rows)[["work", "solver", "ms", "error", "missing"]]
        table.to_csv(ROOT / "slcore/paper/data/benchmark.csv", index=False, float_format="%.3g")
        page = ROOT / "docs/performance.md"
        text = re.sub(
            r"\| Work \|.*?\n\n", "\n".join(lines) + "\n\n", page.read_text(), count=1, flags=re.S
        )
        page.write_text(text)


if __name__ == "__main__":
    main()
