"""The committed notebooks, tables and figures: what nbval alone would let through."""

import hashlib
import os
import shutil
import subprocess
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest

from slcore.paper import references, sources

from .common import ROOT

TABLES = [f"table{n}" for n in (1, 2, 3, 4)]
OUTPUTS = [
    *(f"tables/{name}.{kind}" for name in TABLES for kind in ("csv", "tex")),
    *(f"figures/figure{n}.{kind}" for n in (1, 2, 3, 4) for kind in ("png", "pdf")),
    *(f"notebooks/{path.stem}.ipynb" for path in sources.find([])),
    "tables/audit.csv",
]


def test_every_output_is_as_make_figures_wrote_it():
    sums = {line[66:]: line[:64] for line in (ROOT / ".checksums").read_text().splitlines()}
    assert set(OUTPUTS) <= set(sums)
    for name, expected in sums.items():
        assert (ROOT / name).exists(), f"{name} is missing: run make figures"
        actual = hashlib.sha256((ROOT / name).read_bytes()).hexdigest()
        assert actual == expected, f"{name} has changed: run make figures"


@pytest.mark.parametrize("source", sources.find([]), ids=lambda path: path.stem)
def test_notebook_is_executed_and_matches_its_source(source):
    notebook = nbformat.read(source.with_suffix(".ipynb"), 4)
    assert sources.digest(notebook) == sources.digest(sources.read(source)), "run make figures"
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert not any(out.get("name") == "stderr" for cell in code for out in cell.outputs)
    assert sources.parameter_names(notebook)


@pytest.mark.parametrize(
    "name, numbers, reference, rtol",
    [
        ("table1", range(1, 41), references.example_1, 1e-10),
        ("table2", [*range(100, 501, 50), 600, *range(700, 951, 50)], references.example_1, 1e-10),
        ("table3", range(30), references.example_2, 1e-12),
        ("table4", range(1, 31), references.example_3, 1e-12),
    ],
)
def test_table_matches_the_references(name, numbers, reference, rtol):
    table = pd.read_csv(ROOT / "tables" / f"{name}.csv")
    assert table["n"].tolist() == list(numbers)
    np.testing.assert_allclose(table["eigenvalue"], references.floats(reference, numbers), rtol)


@pytest.mark.skipif("SLCORE_REGENERATED" not in os.environ, reason="make test runs this")
def test_nbval_regenerated_the_same_files():
    fresh = Path(os.environ["SLCORE_REGENERATED"])
    for folder in ("tables", "figures"):
        names = [{file.name for file in (top / folder).glob("[!.]*")} for top in (fresh, ROOT)]
        assert names[0] == names[1]
    for file in fresh.glob("tables/*.tex"):
        assert file.read_bytes() == (ROOT / "tables" / file.name).read_bytes()
    for file in fresh.glob("tables/*.csv"):  # the last digits differ between machines
        new, old = pd.read_csv(file), pd.read_csv(ROOT / "tables" / file.name)
        pd.testing.assert_frame_equal(new, old, rtol=1e-9, atol=1e-10)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_alone_and_as_input(tmp_path):
    files = [shutil.copy(file, tmp_path) for file in ROOT.glob("tables/*.tex")]
    inputs = "\n\n".join(rf"\input{{{Path(file).name}}}" for file in files)
    body = (
        r"\documentclass{article}\usepackage{booktabs}\begin{document}" + inputs + r"\end{document}"
    )
    (tmp_path / "all.tex").write_text(body)
    for file in [*files, "all.tex"]:
        command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", Path(file).name]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout
