"""All that a lesson's frames were made from, so that it is run again only if any of it changes."""

import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from ...course_id import lesson_ids
from ...data import gpdd
from ...data.gpdd.files import folder as gpdd_folder
from ...glossary import entries
from ...outline import recalls_in
from ..lesson import Lesson

_PACKAGE = Path(__file__).parents[2]
_SOURCES = (".py", ".js", ".css", ".csv", ".toml")
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".xlsb", ".ods", ".rds", ".rda", ".rdata")


def digest(*parts: object) -> str:
    return sha256(repr(parts).encode(errors="replace")).hexdigest()[:16]


def code_digest(lesson: Lesson, limits: Mapping[str, Any]) -> str:
    """Markdown is left out, since no frame depends on it."""
    code = [(n, it.source) for n, it in enumerate(lesson.cells) if it.cell_type == "code"]
    has_terms = any("](term:" in source for _, source in code)
    surroundings = (
        _recalled(lesson),
        has_terms and entries(lesson.path.parent),
        _package_digest(),
        gpdd.available(),
    )
    return digest(code, sorted(limits.items()), *surroundings)


def _recalled(lesson: Lesson) -> list[Any]:
    if not (recalls := recalls_in(lesson.cells)):
        return []
    from ...teaching.recall import pool_of  # which loads the widget libraries

    folder = lesson.path.parent
    # An id that is not written out may be any lesson's.
    named = (it if all(it) else sorted(lesson_ids(folder).values()) for it in recalls)
    return [pool_of(folder, it) for it in named]


def are_unchanged(read: Mapping[str, str], folder: Path) -> bool:
    """`read` is what `FilesRead.digests` gave."""
    return all(_file_digest(folder / name) == known for name, known in read.items())


class FilesRead:
    """Notes the files that a lesson reads from now on, such as its counts and its own modules."""

    def __init__(self, notebook: Path) -> None:
        # `code_digest` covers what a Recall takes from other notebooks. Once that is cached they
        # are not opened again, so their other edits do not count.
        _recalled(Lesson.at(notebook))
        self._notebook, self._opened = notebook, set[str]()
        sys.addaudithook(self._on_event)

    def digests(self) -> dict[str, str]:
        """By their paths from the notebook's folder."""
        modules = (
            vars(it).get("__file__") for it in list(sys.modules.values()) if hasattr(it, "__dict__")
        )
        paths = {Path(it) for it in [*self._opened, *modules] if isinstance(it, str)}
        found = {}
        for path in filter(self._is_the_authors, paths):
            with suppress(ValueError):  # on another drive
                name = Path(os.path.relpath(path, self._notebook.parent)).as_posix()
                found[name] = _file_digest(path)
        return dict(sorted(found.items()))

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or not isinstance(arguments[0], str | bytes | os.PathLike):
            return
        if not arguments[2] & (os.O_WRONLY | os.O_RDWR):
            self._opened.add(os.path.abspath(os.fsdecode(arguments[0])))

    def _is_the_authors(self, path: Path) -> bool:
        """Not a library's, a cache's or the system's."""
        if path == self._notebook or "__pycache__" in path.parts or not path.is_file():
            return False
        if any(
            path.is_relative_to(it) for it in (sys.prefix, sys.base_prefix, _PACKAGE, gpdd_folder())
        ):
            return False
        is_hidden = any(part.startswith(".") for part in path.parts)
        is_table = path.suffix.lower() in _TABLES and not is_hidden
        return is_table or path.is_relative_to(self._notebook.parent)


def _file_digest(path: Path) -> str:
    try:
        return sha256(path.read_bytes()).hexdigest()[:16]
    except OSError:
        return ""


@cache
def _package_digest() -> str:
    files = sorted(it for it in _PACKAGE.rglob("*") if it.suffix in _SOURCES)
    return digest([(it.relative_to(_PACKAGE).as_posix(), _file_digest(it)) for it in files])
