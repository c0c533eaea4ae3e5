"""The packaging, the layering and the docs."""

import ast
import graphlib
import re
import subprocess
import sys
import tomllib
import zipfile

import pandas as pd
import pytest
import yaml

from slcore.paper import site, sources

from .common import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_environment_yml_is_in_step_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    extras = [r for name in ("paper", "dev", "lab") for r in PROJECT["optional-dependencies"][name]]
    expected = {f"python{PROJECT['requires-python']}", *PROJECT["dependencies"], *extras}
    assert {*conda, *pip["pip"]} == expected | {"pip", "-e ."}


def test_every_requirement_is_pinned():
    pinned = set(re.findall(r"^([\w-]+)==", (ROOT / "constraints.txt").read_text(), re.M))
    groups = [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]
    assert {re.split("[>=]", r)[0] for group in groups for r in group} <= pinned


def test_the_wheel_carries_the_notebook_sources_and_data(tmp_path):
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    names = set(zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist())
    assert {f"slcore/paper/notebooks/{path.name}" for path in sources.find([])} <= names
    assert "slcore/paper/data/table1.csv" in names


def test_importing_the_solver_loads_nothing_else():
    script = (
        "import sys, slcore; print({'pandas', 'matplotlib', 'slcore.paper'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True) == "set()\n"


def test_imports_run_one_way():
    imports = {
        file.stem: {
            name.split(".")[0]
            for node in ast.walk(ast.parse(file.read_text()))
            if isinstance(node, ast.ImportFrom) and node.level
            for name in ([node.module] if node.module else [alias.name for alias in node.names])
        }
        for file in ROOT.glob("slcore/*.py")
    }
    assert "paper" not in list(graphlib.TopologicalSorter(imports).static_order())
    engines = {"collocation", "galerkin", "phase"}
    assert not any(imports[engine] & engines for engine in engines)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, capsys):
    """A `print` with a comment must print what the comment says."""
    text, namespace = page.read_text(), {}
    for block in re.findall(r"```python\n(.*?)```", text, re.S):
        exec(block, namespace)
        shown = capsys.readouterr().out.splitlines()
        assert all(line in shown for line in re.findall(r"^print\(.*  # (.*)", block, re.M)), shown
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists(), target


def test_the_readme_gives_the_audits_summary():
    counts = pd.read_csv(ROOT / "tables" / "audit.csv")["verdict"].value_counts()
    rows = re.findall(
        r"^\| [\w ]+ \| ([a-z ]+) \| (\d+) \|", (ROOT / "README.md").read_text(), re.M
    )
    assert {verdict: int(count) for verdict, count in rows} == counts.to_dict()


def test_the_static_copy_is_linked(tmp_path):
    site.build(tmp_path)
    pages = {page.name for page in tmp_path.iterdir()}
    for page in tmp_path.iterdir():
        links = set(re.findall(r'<a href="([^"#]+)"', page.read_text()))
        assert len(links) == len(pages) - 2 and links <= pages
