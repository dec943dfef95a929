"""Imports run one way, and a script that only fits never loads the widget libraries."""

import ast
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import popwidgets as pw

PACKAGE = Path(pw.__file__).parent
LAYERS = ["core", "data", "papers", "kit", "widgets", "teaching", "app"]
WIDGET_LIBRARIES = {"anywidget", "bqplot", "IPython", "ipywidgets", "matplotlib", "traitlets"}
FILES = {
    file.relative_to(PACKAGE.parent).with_suffix("").parts: file for file in PACKAGE.rglob("*.py")
}
MODULES = {path[:-1] if path[-1] == "__init__" else path: file for path, file in FILES.items()}


def imported(file):
    """Every import, wherever it stands, and every module that is named in a string."""
    home = file.relative_to(PACKAGE.parent).parts
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = home[: -node.level] if node.level else ()
            base += tuple(node.module.split(".")) if node.module else ()
            for alias in node.names:
                yield (*base, alias.name) if (*base, alias.name) in MODULES else base
        elif isinstance(node, ast.Constant) and tuple(str(node.value).split(".")) in MODULES:
            yield tuple(node.value.split("."))


def ours(file):
    return [path for path in imported(file) if path in MODULES and len(path) > 1]


def test_every_folder_is_a_layer():
    assert {path[1] for path in FILES if len(path) > 2} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_below_it(layer):
    above = LAYERS[LAYERS.index(layer) + 1 :]
    for file in (PACKAGE / layer).rglob("*.py"):
        assert [path for path in ours(file) if path[1] in above] == [], file
        if "kit" in above:
            assert not WIDGET_LIBRARIES & {path[0] for path in imported(file)}, file


def test_no_two_modules_or_folders_import_each_other():
    """Within each folder, its files and subfolders can be put in one order."""
    needs = defaultdict(set)
    for home, file in MODULES.items():
        for path in ours(file):
            shared = sum(home[: n + 1] == path[: n + 1] for n in range(len(home)))
            if shared < min(len(home), len(path)):
                needs[home[: shared + 1]].add(path[: shared + 1])
    assert len(needs) > 100
    TopologicalSorter(needs).prepare()


def test_the_kit_knows_no_ecology():
    used = {path for file in (PACKAGE / "kit").rglob("*.py") for path in ours(file)}
    outside = {".".join(path[1:]) for path in used if path[1] != "kit"}
    assert outside == {"core.checks", "core.display", "core.errors", "course_id"}


def test_core_reads_no_file_and_nothing_evaluates_text():
    for file in PACKAGE.rglob("*.py"):
        tree = ast.parse(file.read_text(encoding="utf-8"))
        calls = [node.func for node in ast.walk(tree) if isinstance(node, ast.Call)]
        names = {getattr(call, "id", getattr(call, "attr", "")) for call in calls}
        assert not names & {"eval", "exec"}, file
        if "core" in file.relative_to(PACKAGE).parts:
            assert not names & {"open", "read_text", "read_bytes", "read_csv", "load_npy"}, file


def test_fitting_loads_no_widget_library():
    script = (
        "import sys, popwidgets as pw; pw.fit(pw.examples.census('yeast')); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert "numba" in loaded.stdout.split()
    assert not set(loaded.stdout.split()) & {*WIDGET_LIBRARIES, "requests"}


@pytest.mark.parametrize("name", pw.__all__)
def test_every_public_name_exists_and_says_what_it_is(name):
    public = getattr(pw, name)
    assert public.__doc__
    for member in getattr(public, "__all__", []):
        assert hasattr(public, member)
