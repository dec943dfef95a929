"""An author's texts, checked, and with the plain form under which their answers are stored."""

import re
from pathlib import Path
from typing import Any

from ..core import checks
from ..core.display import show
from ..core.errors import PopwidgetsError
from ..markdown import Node, plain, tree

_MAY_HAVE_MARKUP = re.compile(r"[*`$]|\]\(|(?<!\w)_")


def words(name: str, value: Any, *, required: bool = True) -> str:
    """An author's text, trimmed."""
    if not isinstance(value, str):
        raise PopwidgetsError(f"{name} must be text, but is {checks.brief(value)}.")
    if required and not value.strip():
        raise PopwidgetsError(f"{name} is empty. Give it some text.")
    return value.strip()


def with_plain_numbers(text: Any) -> str:
    """Python's -1 and 1e+02 as a student expects them: −1 and 100."""
    spelt = re.sub(r"\b\d(\.\d+)?e[+-]\d\d+\b", lambda it: show(float(it[0]), 6), str(text or ""))
    return re.sub(r"(?<![\w)])-(?=\d)", "−", spelt)


class Wording:
    """Gives the plain form of each text, under which `trees` keeps those that have markup."""

    def __init__(self, folder: Path | None = None) -> None:
        self._folder = folder
        self.trees: dict[str, list[Node]] = {}

    def __call__(self, name: str, value: Any, *, required: bool = True) -> str:
        source = words(name, value, required=required)
        if not _MAY_HAVE_MARKUP.search(source):
            return source
        try:
            nodes = tree(source, folder=self._folder)
        except PopwidgetsError:  # A question may have been written as plain text.
            if "](term:" in source:
                raise
            return source
        text = plain(nodes)
        if not all(isinstance(node, str) for node in nodes):
            self.trees[text] = nodes
        return text
