"""`python -m slcore.paper`: parameters, failures, and edits made in JupyterLab."""

import signal
import subprocess
import sys
import time

import jupytext
import nbformat
import pandas as pd
import pytest

from slcore import SlcoreError
from slcore.paper import parameters, runner, sources
from slcore.paper.__main__ import main

from .common import ROOT

SOURCE = """# %% [markdown]
# # A title

# %% tags=["parameters"]
size = 1

# %%
import os
import pathlib

pathlib.Path(os.environ["SLCORE_OUT"], "tables").mkdir()
pathlib.Path(os.environ["SLCORE_OUT"], "tables", "size.csv").write_text(str(size))
"""


def snapshot(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture
def book(tmp_path):
    """The source of a one-notebook project that has been run once."""
    source = tmp_path / "a book" / "notebooks" / "01_toy.py"
    source.parent.mkdir(parents=True)
    source.write_text(SOURCE)
    runner.run([source], source.parents[1], {})
    return source


def test_a_rerun_changes_no_byte_and_other_parameters_cannot_overwrite(book):
    out = book.parents[1]
    before = snapshot(out)
    runner.run([book], out, {})
    with pytest.raises(SlcoreError, match="holds the paper's outputs"):
        runner.run([book], out, {"size": "2"})
    with pytest.raises(SlcoreError, match="no parameter 'sise' .did you mean 'size'"):
        runner.run([book], out / "other", {"sise": "2"})
    assert snapshot(out) == before


def test_a_failure_names_the_cell_and_changes_nothing(book):
    book.write_text(SOURCE.replace("size = 1", "size = 2") + "\n# %%\n1 / 0\n")
    before = snapshot(book.parents[1])
    with pytest.raises(SlcoreError, match=r"01_toy failed in cell \[3\], which starts '1 / 0'"):
        runner.run([book], book.parents[1], {})
    assert snapshot(book.parents[1]) == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_names_the_cell_and_changes_nothing(book, number):
    out = book.parents[1]
    book.write_text(SOURCE + '\n# %%\nopen("begun", "w"), __import__("time").sleep(60)\n')
    before = snapshot(out)
    script = (
        "import pathlib, signal, sys; from slcore.paper import __main__, sources;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "sources.FOLDER = pathlib.Path(sys.argv[1]); __main__.main(['--out', sys.argv[2]])"
    )
    command = [sys.executable, "-c", script, book.parent, out]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not list(out.glob(".staging-*/begun")):
            time.sleep(0.05)
        process.send_signal(number)
        message = process.communicate(timeout=50)[1]
    assert process.returncode and "01_toy was interrupted in cell [3]" in message
    assert snapshot(out) == before


def test_an_edit_in_the_notebook_reaches_the_source_and_is_never_lost(book):
    executed, out = book.with_suffix(".ipynb"), book.parents[1]

    def edit(text):
        notebook = nbformat.read(executed, 4)
        notebook.cells[1].source = text
        nbformat.write(notebook, executed)

    edit("size = 7")
    with pytest.raises(SlcoreError, match="make sources"):
        runner.run([book], out, {})
    sources.save_edits(book.parent)
    assert book.read_text() == SOURCE.replace("size = 1", "size = 7")
    runner.run([book], out, {})
    assert (out / "tables" / "size.csv").read_text() == "7"

    edit("size = 8")
    book.write_text(SOURCE)
    with pytest.raises(SlcoreError, match="both been edited"):
        sources.save_edits(book.parent)
    assert jupytext.read(executed).cells[1].source == "size = 8" and book.read_text() == SOURCE


def test_sources_as_windows_saves_them(tmp_path):
    source = tmp_path / "01_toy.py"
    source.write_text(SOURCE, "utf-8-sig", newline="\r\n")
    assert sources.digest(sources.read(source)) == sources.digest(jupytext.reads(SOURCE, "py"))
    source.write_text(SOURCE, "utf-16")
    with pytest.raises(SlcoreError, match="not UTF-8"):
        sources.read(source)


def test_parameters_drive_your_problem(tmp_path, capsys):
    command = "your_problem -p q -12*sech(x)^2 -p domain -inf,inf -p indices [0,2]"
    main([*command.split(), "--out", str(tmp_path)])
    table = pd.read_csv(tmp_path / "tables" / "your_problem.csv")
    assert table["eigenvalue"].tolist() == pytest.approx([-9, -1], rel=1e-13)
    assert "WKB" in capsys.readouterr().out


def test_parameters_drive_a_chapter(tmp_path):
    settings = {"d": "2", "indices": "0..2", "highest": "3", "plotted": "[1]", "degree": "40"}
    runner.run(sources.find(["example2"]), tmp_path, settings)
    table = pd.read_csv(tmp_path / "tables" / "table3.csv")
    assert table["n"].tolist() == [0, 1, 2] and table["solver_error"].max() < 1e-12
    assert (table["eigenvalue"] > table["untruncated"] + 0.01).all()


@pytest.mark.parametrize(
    "value", [[1, 2, 3], 3, "3", "1..3", "range(1, 4)", "[1,2,3]", "(1, 2, 3)", "1, 2, 3"]
)
def test_sequences_as_text(value):
    assert parameters.sequence(value, "indices", first=1) == [1, 2, 3]


@pytest.mark.parametrize("value", ["", "0..3", "[1.5]", "three", "1..999999999999", "-2"])
def test_bad_sequences(value):
    with pytest.raises(SlcoreError, match="indices"):
        parameters.sequence(value, "indices", first=1)
