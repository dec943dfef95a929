"""Describes all that a program may rely on. To record a release, run this file on its code."""

import argparse
import dataclasses
import inspect
import json
import typing
from importlib import import_module
from pathlib import Path

import popwidgets as pw
from popwidgets.app import cli
from popwidgets.app.course import Course


def arguments(function):
    return [
        [it.name, it.kind.name, None if it.default is it.empty else plain(it.default)]
        for it in inspect.signature(function).parameters.values()
        if it.name != "self" and not it.name.startswith("_")
    ]


def plain(default):
    return "…" if " at 0x" in repr(default) else repr(default)


def is_ours(thing):
    return inspect.isclass(thing) and thing.__module__.startswith("popwidgets.")


def described(name, thing, is_result=False):
    """Yields (name, arguments) for a thing, for its members, and for the results that it gives."""
    if inspect.ismodule(thing):
        for member in thing.__all__:
            yield from described(f"{name}.{member}", getattr(thing, member))
    elif inspect.isfunction(thing):
        yield name, arguments(thing)
        returned = inspect.signature(thing).return_annotation
        for result in filter(is_ours, typing.get_args(returned) or [returned]):
            if not is_result and result.__name__ not in pw.__all__:
                yield from described(f"{name}()", result, is_result=True)
    elif is_ours(thing) and not issubclass(thing, Exception):
        yield name, [] if is_result else arguments(thing.__init__)
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        members = {it for base in filter(is_ours, thing.__mro__) for it in vars(base)}
        for member in sorted(members | {it.name for it in fields}):
            if not member.startswith("_"):
                yield from described(f"{name}.{member}", getattr(thing, member, None), is_result)
    else:
        yield name, []


def commands():
    for file in Path(cli.__file__).with_name("commands").glob("[a-z]*.py"):
        parser = argparse.ArgumentParser()
        import_module(f"popwidgets.app.commands.{file.stem}").add_arguments(parser)
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"popwidgets {file.stem} {flag}", []
                for choice in action.choices or ():
                    yield f"popwidgets {file.stem} {flag} {choice}", []


def settings():
    for name in pw.__all__:
        for setting in getattr(getattr(pw, name), "_known_settings", dict)().values():
            yield f"pw.{name}({setting.name}={setting.default_value!r})", []
            for option in getattr(setting, "options", None) or ():
                yield f"pw.{name}.{setting.name} = {option!r}", []


def surface():
    lessons = [(f"lesson {it.address}", []) for it in Course.at(None).lessons()]
    return dict(sorted([*described("pw", pw), *settings(), *commands(), *lessons]))


if __name__ == "__main__":
    lines = (json.dumps(entry, ensure_ascii=False) for entry in surface().items())
    print("\n".join(lines))
