"""Writes down what a release's docs show, so that the tests need no history.

python tests/released/record.py COMMIT > tests/released/VERSION.toml
"""

import ast
import json
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator

# These are for developers, and their flags are those of the benchmarks and the validation.
NOT_FOR_USERS = ("contributing.md", "maintaining.md", "performance.md", "validation.md")
_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
_TABLES = {"Chart": "charts", "Field": "results", "Attribute": "attributes"}


def pages_at(commit: str) -> dict[str, str]:
    def git(*arguments: str) -> str:
        return subprocess.check_output(["git", *arguments], encoding="utf-8")

    paths = git("ls-tree", "-r", "--full-tree", "--name-only", commit, "README.md", "docs").split()
    wanted = (it for it in paths if it.endswith(".md") and not it.endswith(NOT_FOR_USERS))
    return {path: git("show", f"{commit}:{path}") for path in wanted}


def sections(page: str) -> Iterator[tuple[str, str]]:
    """The heading and text of each section in the generated part of a reference."""
    _, *parts = re.split(r"(?m)^## (.*)\n", page.partition("<!-- Below this line")[2])
    return zip(parts[::2], parts[1::2], strict=True)


def code_in(text: str) -> list[str]:
    return re.findall(r"`([^`]+)`", text)


def names(api: str) -> Iterator[str]:
    for heading, text in sections(api):
        home = heading if heading.startswith("pw.") else "pw"
        listed = re.findall(r"(?m)^\| `([^`]+)`", text)
        listed += code_in("".join(re.findall(r"(?m)^Constants: .*", text)))
        yield from (f"{home}.{it}" for it in listed)


def flags(pages: Iterable[str]) -> dict[str, list[str]]:
    """A flag belongs to the command that its page last ran, or last gave a flag."""
    found: dict[str, set[str]] = defaultdict(set)
    for page in pages:
        command = ""
        for block, span in re.findall(r"(?s)```\w*\n(.*?)```|`([^`]+)`", page):
            for line in (block or span).splitlines():
                its = re.findall(r"(?<![\w-])--?[a-z][a-z-]*", line)
                named = re.match(r"(?:(?:\S*[/\\])?popwidgets|make(?= serve)) ([a-z-]+)", line)
                if named and (block or its):
                    command = named[1]
                    found[command].update(its)
                elif command and line.strip().startswith(("--", "[--")):
                    found[command].update(its)
    return {command: sorted(its) for command, its in sorted(found.items())}


def panel(text: str) -> Iterator[str]:
    lists: dict[str, list[object]] = defaultdict(list)
    for head, body in re.findall(r"(?m)^\| (\w+) \|.*\n\|---.*\n((?:\|.*\n)+)", text):
        listed: list[str] = []
        for first, *cells in (row[2:-2].split(" | ") for row in body.splitlines()):
            if head in _TABLES:
                listed += code_in(first)
            for name in code_in(first) if head == "Setting" else ():
                *_, values, default = cells
                menu = [ast.literal_eval(it) for it in code_in(values)]
                yield f"defaults.{name} = {toml(ast.literal_eval(default.strip('`')))}"
                if menu:
                    yield f"menus.{name} = {toml(menu)}"
        if head in _TABLES:  # a panel may have several kinds of result
            lists[_TABLES[head]] += [listed] if head == "Field" else listed
    for others in re.findall(r"`controls` may also name (.*)", text):
        lists["controls"] += code_in(others)
    yield from (f"{kind} = {toml(its)}" for kind, its in lists.items())


def toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def record(commit: str) -> Iterator[str]:
    pages = pages_at(commit)
    yield f"# What the docs showed at {commit}. Written by record.py, and never edited.\n"
    yield from ("names = [", *(f"  {toml(it)}," for it in names(pages["docs/api.md"])), "]")
    yield "\n[commands]"
    yield from (f"{command} = {toml(its)}" for command, its in flags(pages.values()).items())
    for name, text in sections(pages["docs/panels.md"]):
        yield from (f"\n[panels.{name}]", *panel(text))
    yield "\n[examples]"
    for path, page in pages.items():
        if examples := [code for language, code in _BLOCK.findall(page) if language == "python"]:
            yield "{} = '''\n{}'''".format(toml(path), "\n".join(examples))


if __name__ == "__main__":
    sys.stdout.buffer.write("".join(f"{line}\n" for line in record(sys.argv[1])).encode())
