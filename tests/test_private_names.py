"""No layer uses a name of another that starts with an underscore, but for the documented hooks."""

import ast
import re
from collections import defaultdict
from pathlib import Path
from posixpath import dirname

import popwidgets as pw

PACKAGE = Path(pw.__file__).parent
MANUAL = (Path(__file__).parents[1] / "docs" / "contributing.md").read_text(encoding="utf-8")
HOOKS = set(re.findall(r"`(_\w+)`", "".join(re.findall(r"^\| `_[^|]+", MANUAL, re.MULTILINE))))
# Other libraries document these, in spite of their names.
PROTOCOLS = re.compile(r"_asdict|_replace|_dom_classes|_repr_\w+_|_model_\w+")


def is_private(name):
    return bool(re.match("_[^_]", name)) and not PROTOCOLS.fullmatch(name)


def is_self(node):
    return ast.unparse(node) in ("self", "cls", "super()")


def members(kind):
    """The private names that a class declares, or assigns to its instances."""
    names = {it.name for it in kind.body if hasattr(it, "name")}
    fields = (it for it in kind.body if isinstance(it, ast.Assign | ast.AnnAssign))
    for node in (part for it in fields for part in ast.walk(it)):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
    for node in ast.walk(kind):
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            names |= {node.attr} if is_self(node.value) else set()
    return set(filter(is_private, names))


def uses(tree):
    """Each private attribute, its line, and whether it is taken from the object itself."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and is_private(node.attr):
            yield node.attr, node.lineno, is_self(node.value)
        elif isinstance(node, ast.Call) and re.fullmatch("...attr", getattr(node.func, "id", "")):
            name = str(getattr(node.args[1], "value", ""))
            if is_private(name):
                yield name, node.lineno, is_self(node.args[0])


def trespasses(sources):
    """`sources` has the code of each file, under a path that starts with its layer."""
    trees = {path: ast.parse(source) for path, source in sources.items()}
    layer_of = {path: path.partition("/")[0] for path in trees}
    owners, classes = defaultdict(set), []
    for path, tree in trees.items():
        for kind in (it for it in ast.walk(tree) if isinstance(it, ast.ClassDef)):
            classes.append((path, kind))
            for name in members(kind):
                owners[name].add(path)

    def ancestors(kind):
        bases = {ast.unparse(it).partition("[")[0] for it in kind.bases} - {kind.name}
        for path, base in (it for it in classes if it[1].name in bases):
            yield from [(path, base), *ancestors(base)]

    for path, kind in classes:
        mentioned = members(kind) | {name for name, _, is_own in uses(kind) if is_own}
        for home, base in (it for it in ancestors(kind) if layer_of[it[0]] != layer_of[path]):
            for name in mentioned & members(base) - HOOKS:
                yield f"{path}: {kind.name} uses {name} of {base.name}, in {home}"
    for path, tree in trees.items():
        for name, line, is_own in uses(tree):
            # The type of another object is unknown, so a namesake counts only if it is near.
            near = layer_of[path] if is_own or path.startswith(("core", "kit")) else dirname(path)
            is_ours = any(it.startswith(f"{near}/") for it in owners[name])
            is_hook = name in HOOKS and (is_own or layer_of[path] == "widgets")
            others = {layer_of[it] for it in owners[name]} - {layer_of[path]}
            if others and not (is_ours or is_hook):
                yield f"{path}:{line} uses {name}, which {' and '.join(sorted(others))} has"
        for node in (it for it in ast.walk(tree) if isinstance(it, ast.ImportFrom) and it.level):
            if node.level > path.count("/"):
                yield from (f"{path} imports {it.name}" for it in node.names if is_private(it.name))


def test_no_layer_uses_a_private_name_of_another():
    files = PACKAGE.rglob("*.py")
    sources = {it.relative_to(PACKAGE).as_posix(): it.read_text(encoding="utf-8") for it in files}
    assert list(trespasses(sources)) == []


def test_each_way_of_doing_so_is_noticed():
    base = "class Base:\n    def _compute(self): self._secret = 1"
    ways = [
        "panel._secret",
        "panel._secret = 2",
        "getattr(panel, '_secret')",
        "panel._compute()",
        "from ..kit.base import _helper",
        "class Own(Base):\n    def peek(self): return self._secret",
        "class Own(Base):\n    def _secret(self): pass",
    ]
    for way in ways:
        assert list(trespasses({"kit/base.py": base, "app/user.py": way})), way
    hooked = "class Own(Base):\n    def _compute(self): self._mine = super()._compute()"
    assert list(trespasses({"kit/base.py": base, "app/user.py": hooked})) == []


def test_the_documented_hooks_exist():
    assert len(HOOKS) > 15 and all(callable(getattr(pw.kit.Panel, name)) for name in HOOKS)
