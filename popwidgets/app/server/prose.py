"""A notebook's cells, with their Markdown as HTML. What a class asks for again is remembered."""

import re
from functools import lru_cache
from pathlib import Path
from typing import Any

import nbformat
from nbconvert.filters.markdown_mistune import MarkdownWithMath
from voila.exporter import VoilaMarkdownRenderer


def cells_of(notebook: Path) -> list[Any]:
    """Not to be changed, since every visitor is given the same."""
    status = notebook.stat()
    return _read(notebook, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=64)
def _read(notebook: Path, _modified: int, _size: int) -> list[Any]:
    cells = nbformat.read(notebook, as_version=4).cells
    for cell in cells:
        if cell.cell_type == "code":
            cell.outputs = []
    return cells


def html_of(cell: Any, contents_manager: Any) -> str:
    """A Markdown cell. Its pictures are put into the page, and are read afresh each time."""
    if "![" in cell.source or "<img" in cell.source:
        return _rendered(cell.source, contents_manager, cell.get("attachments", {}))
    return _without_pictures(cell.source)


def heading_and_rest(html: str) -> tuple[str, str]:
    """For a folded section, whose heading cannot hold a link since it is a button."""
    heading, end, rest = re.split(r"(</h\d>|\Z)", html, maxsplit=1)
    return re.sub(r'<a class="anchor-link".*?</a>', "", heading) + end, rest


@lru_cache(maxsize=4096)
def _without_pictures(source: str) -> str:
    return _rendered(source, None, {})


def _rendered(source: str, contents_manager: Any, attachments: dict[str, Any]) -> str:
    renderer = VoilaMarkdownRenderer(contents_manager, escape=False, attachments=attachments)
    return MarkdownWithMath(renderer=renderer).render(source)
