"""Every library that we import is declared, and what it does not promise to keep is confined."""

import ast
import inspect
import re
import sys
import tomllib
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import popwidgets as pw

PACKAGE = Path(pw.__file__).parent
PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
# One with a marker only caps a library on one system.
NEEDS = [it for it in map(Requirement, PROJECT["project"]["dependencies"]) if not it.marker]
DECLARED = {canonicalize_name(it.name): it.specifier for it in NEEDS}
DISTRIBUTIONS = {"PIL": "pillow", "zmq": "pyzmq"}
NOT_IMPORTED = {
    "jupyter-server-proxy": "It loads our entry point, which puts the lessons in the launcher",
    "nbclient": "Voilà's executor extends it, and the server sets its options",
    "urllib3": "Before version 2, requests takes a download that was cut short for a whole one",
}
# The one module that may reach into each library.
CONFINED = {"numba": "core/jit_cache.py", "comm": "app/server/kernels/on_demand.py"}
# Underscores that are documented: of named tuples, `os`, IPython's display, and widgets' traits.
PROTOCOLS = re.compile(
    r"_(asdict|fields|make|replace|exit|repr_\w+_|ipython_\w+_|esm|css|dom_classes|(model|view)_\w+)"
)
UNDOCUMENTED_MODULES = ("numba.core.caching", "numba.core.serialize")


@cache
def trees():
    files = sorted(PACKAGE.rglob("*.py"))
    return {it.relative_to(PACKAGE).as_posix(): ast.parse(it.read_bytes()) for it in files}


@cache
def nodes(tree):
    return list(ast.walk(tree))


def is_private(name):
    return bool(re.fullmatch(r"_[A-Za-z]\w*", name)) and not PROTOCOLS.fullmatch(name)


def is_foreign(module):
    return module.partition(".")[0] not in {*sys.stdlib_module_names, "popwidgets"}


def imports(tree):
    """The name that each absolute import binds, and the whole name of what it imports."""
    for node in nodes(tree):
        if isinstance(node, ast.Import):
            yield from ((it.asname or it.name.partition(".")[0], it.name) for it in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from ((it.asname or it.name, f"{node.module}.{it.name}") for it in node.names)


def defined(tree):
    for node in nodes(tree):
        match node:
            case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.ClassDef(name):
                yield name
            case ast.Name(name, ast.Store()) | ast.Attribute(ast.Name("self"), name, ast.Store()):
                yield name


def intrusions(tree, ours):
    """Private imports, private attributes that are not `ours`, and patches of a library."""
    bound = {name for name, whole in imports(tree) if is_foreign(whole)}
    for _, whole in imports(tree):
        if any(map(is_private, whole.split("."))) or whole.startswith(UNDOCUMENTED_MODULES):
            yield whole
    for node in nodes(tree):
        if isinstance(node, ast.Attribute) and (
            is_private(node.attr) or type(node.ctx) is ast.Store
        ):
            is_theirs = ast.unparse(node).partition(".")[0] in bound
            if is_theirs or (is_private(node.attr) and node.attr not in ours):
                yield ast.unparse(node)


def test_what_is_imported_is_declared_and_the_rest_has_a_reason():
    modules = {it.partition(".")[0] for tree in trees().values() for _, it in imports(tree)}
    imported = {canonicalize_name(DISTRIBUTIONS.get(it, it)) for it in filter(is_foreign, modules)}
    assert imported | NOT_IMPORTED.keys() == DECLARED.keys()


def test_private_names_are_used_in_one_module_for_each_library():
    ours = {name for tree in trees().values() for name in defined(tree)}
    found = {file: its for file, tree in trees().items() if (its := [*intrusions(tree, ours)])}
    assert found.keys() == set(CONFINED.values()), found


@pytest.mark.parametrize("library", CONFINED)
def test_a_library_that_we_reach_into_has_a_cap(library):
    assert "<" in {it.operator for it in DECLARED[library]}


@pytest.mark.slow
def test_no_class_takes_over_a_private_member_of_a_librarys():
    found, extended = [], 0
    for file, tree in trees().items():
        for node in (it for it in tree.body if isinstance(it, ast.ClassDef) and it.bases):
            name = file.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
            ours = getattr(import_module(f"popwidgets.{name}"), node.name)
            bases = [it for it in inspect.getmro(ours) if is_foreign(it.__module__)]
            theirs = {member for it in bases for member in filter(is_private, vars(it))}
            found += [(file, node.name, it) for it in theirs.intersection(defined(node))]
            extended += bool(bases)
    assert extended > 20 and found == []


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("from library.part import _hidden", ["library.part._hidden"]),
        ("import library._part", ["library._part"]),
        ("from numba.core import caching", ["numba.core.caching"]),
        ("import library; library._own()", ["library._own"]),
        ("import library; library.public = None", ["library.public"]),
        ("self._inherited, self._own, pair._replace, it.__dict__", ["self._inherited"]),
    ],
)
def test_each_way_of_reaching_in_is_noticed(source, expected):
    assert list(intrusions(ast.parse(source), ours={"_own"})) == expected
