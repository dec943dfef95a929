"""What the docs of a release showed still works: names, arguments, flags, panels and examples."""

import ast
import inspect
import re
import tomllib
from functools import partial, reduce
from pathlib import Path

import pytest

import popwidgets as pw
from popwidgets.app.cli import main

RELEASES = {
    path.stem: tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).parent.glob("*.toml"))
}
# Promises that were broken on purpose. CHANGELOG.md tells users what to do about each.
BROKEN = {
    "0.1.0": {
        "pw.fit: measurement_error has another default": "counts' standard errors are now used",
        "pw.trend: measurement_error has another default": "the error is now given or estimated",
    }
}
# The same for examples: what a page showed, and what the changelog says to write in its place.
REWRITTEN = {
    # A sum over sites is no longer taken in silence where a site lacks a count.
    'series="vole", repeats="sum"': 'series="vole", repeats="sum", uncounted="ignore"',
}
# The settings that give each kind of result, for a panel that has several.
KINDS_OF_RESULT = {"MethodBiasPanel": [{"case": "continuous"}, {"case": "sparrowhawk"}]}


def each(part, having=()):
    """Parametrises a test by the `name` and the `promise` of each entry in a part of a record."""
    cases = [
        pytest.param(name, promise, id=f"{version}-{name}")
        for version, release in RELEASES.items()
        for name, promise in release[part].items()
        if not having or any(it in promise for it in having)
    ]
    return pytest.mark.parametrize(("name", "promise"), cases)


def is_same(now, then):
    """The docs round a number, and write an empty tuple for any empty collection."""
    if isinstance(then, list | tuple):
        return list(now) == list(then)
    return now == (pytest.approx(then, rel=1e-5) if isinstance(then, float) else then)


def breaks(arguments, thing, settings=()):
    """The ways in which a call that suited the documented `arguments` may not suit `thing`."""
    then = ast.parse(f"def f({arguments.replace('…', '...')}): pass").body[0].args
    now = inspect.signature(thing).parameters
    if inspect.isclass(thing):  # a panel's __new__ may hide the arguments of its __init__
        now = max(inspect.signature(partial(thing.__init__, None)).parameters, now, key=len)
    in_order = [name for name, it in now.items() if it.kind <= it.POSITIONAL_OR_KEYWORD]
    defaults = [None] * (len(then.args) - len(then.defaults)) + then.defaults + then.kw_defaults
    names = [it.arg for it in then.args + then.kwonlyargs]
    for place, (name, default) in enumerate(zip(names, defaults, strict=True)):
        value = ... if default is None else ast.literal_eval(default)
        if name not in now:
            if name not in settings:
                yield f"{name} is gone"
        elif place < len(then.args) and in_order[place : place + 1] != [name]:
            yield f"{name} has moved"
        elif default is not None and now[name].default is now[name].empty:
            yield f"{name} is now required"
        elif value is not ... and not is_same(now[name].default, value):
            yield f"{name} has another default"
    if then.kwarg and all(it.kind is not it.VAR_KEYWORD for it in now.values()):
        yield f"**{then.kwarg.arg} is gone"
    for name, it in now.items():
        is_variadic = it.kind in (it.VAR_POSITIONAL, it.VAR_KEYWORD)
        if name not in names and it.default is it.empty and not is_variadic:
            yield f"{name} is new and required"


def test_each_kind_of_break_is_noticed():
    assert list(breaks("a, *, b=0.333333, c=…", lambda a, d=1, *, b=1 / 3, c=2: 0)) == []
    assert list(breaks("a, b=1", lambda a: 0)) == ["b is gone"]
    assert list(breaks("a, b", lambda b, a: 0)) == ["a has moved", "b has moved"]
    assert list(breaks("b=1", lambda b=2: 0)) == ["b has another default"]
    assert list(breaks("b=…", lambda b: 0)) == ["b is now required"]
    assert list(breaks("**more", lambda: 0)) == ["**more is gone"]
    assert list(breaks("", lambda a: 0)) == ["a is new and required"]


@pytest.mark.parametrize("version", RELEASES)
def test_every_name_takes_the_arguments_that_it_took(version):
    release, found = RELEASES[version], set()
    for entry in release["names"]:
        name, bracket, arguments = entry.removesuffix(")").partition("(")
        thing = reduce(getattr, name.split(".")[1:], pw)
        settings = release["panels"].get(name.removeprefix("pw."), {}).get("defaults", ())
        if bracket:
            found |= {f"{name}: {why}" for why in breaks(arguments, thing, settings)}
    assert found == BROKEN.get(version, {}).keys()


@each("commands")
def test_a_command_has_its_flags(name, promise, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([name, "--help"])
    offered = re.findall(r"[\w-]+", capsys.readouterr().out.partition("\n\n")[0])
    assert set(promise) <= set(offered)


@each("panels")
def test_a_panel_has_its_settings_and_charts(name, promise, make):
    controls = {"controls": promise["controls"]} if "controls" in promise else {}
    panel = make(getattr(pw, name), **controls)
    for setting, default in promise.get("defaults", {}).items():
        assert is_same(panel.trait_defaults(setting), default), setting
    assert set(promise.get("charts", ())) <= set(getattr(panel, "chart_names", ()))
    assert [it for it in promise.get("attributes", ()) if not hasattr(panel, it)] == []


@pytest.mark.slow
@each("panels", having=("results", "menus"))
def test_a_panel_has_its_result_and_its_menus(name, promise, make):
    panel = make(getattr(pw, name))
    for kind, fields in enumerate(promise.get("results", ())):
        panel.update(**KINDS_OF_RESULT.get(name, [{}])[kind])
        assert [it for it in fields if not hasattr(panel.result, it)] == []
    for setting, menu in promise.get("menus", {}).items():
        for value in menu:
            setattr(panel, setting, value)
            assert getattr(panel, setting) == value


@pytest.mark.slow
@each("examples")
def test_the_examples_run_and_their_panels_draw(name, promise, request, tmp_path, monkeypatch):
    if "pw.gpdd." in promise:
        request.getfixturevalue("with_gpdd")
    for shown, instead in REWRITTEN.items():
        promise = promise.replace(shown, instead)
    monkeypatch.chdir(tmp_path)
    namespace = {"pw": pw, "__name__": "example"}
    exec(compile(promise, name, "exec"), namespace)  # noqa: S102
    panels = [it for it in namespace.values() if isinstance(it, pw.kit.Panel)]
    assert [it for it in panels if not it.sentence] == []
