"""A notebook as a lesson: all that the pages, the exports and the handouts know of its file."""

import mimetypes
import os
import re
from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import lru_cache
from html import escape, unescape
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from ..core.errors import PopwidgetsError
from ..course_id import edition, notebook_json
from ..glossary import glossary_edition
from ..markdown import cell_html, with_terms
from ..outline import Closing, StepOutline, closing_in, folds_in, steps_in, title_of

_PICTURE = re.compile(
    r"""(?i)(<img\s(?:[^>"']|"[^"]*"|'[^']*')*?(?<=\s)src=)("[^"]*"|'[^']*'|[^\s>]+)"""
)


@dataclass(frozen=True)
class Lesson:
    """Addresses, exports and students' work go by its `id`. `problem` says why it cannot be read.

    Every visitor is given the same `cells`, so they are not to be changed.
    """

    path: Path
    id: str
    title: str
    summary: str = ""
    minutes: str = ""
    paper: str = ""
    follows: str = ""
    figure: str = ""
    numbered: bool = True
    problem: str = ""
    steps: tuple[StepOutline, ...] = ()
    closing: Closing = field(default_factory=Closing)
    folds: Mapping[int, int] = field(default_factory=dict, compare=False)
    cells: Sequence[Any] = field(default=(), compare=False, repr=False)

    @staticmethod
    def at(path: Path, id_: str = "") -> "Lesson":
        """It is read again only when it or the glossary has changed. A `Course` knows its id."""
        editions = edition(path), glossary_edition(path.parent)
        return replace(_read(path, editions), id=id_ or path.stem)

    @property
    def file(self) -> str:
        return self.path.name

    @property
    def address(self) -> str:
        """Its name on a server, and in the record of an export."""
        return f"{self.id}.ipynb"

    @property
    def figure_file(self) -> Path:
        """Where the picture on its card is, if it has one."""
        return self.path.parent / "figures" / f"{self.id}.svg"

    @property
    def has_figure(self) -> bool:
        return self.numbered and os.path.isfile(self.figure_file)

    @property
    def outline(self) -> list[dict[str, Any]]:
        """The steps, for a page's script."""
        return [asdict(step) for step in self.steps]

    def checked(self) -> "Lesson":
        if self.problem:
            raise PopwidgetsError(self.problem)
        return self

    def html_of(self, cell: Any, pages: Mapping["Lesson", str], has_mathjax: bool = False) -> str:
        """A Markdown cell. A link to another lesson, by its file or its id, leads to its page."""
        named = {it.address: page for it, page in pages.items()}
        named |= {it.file: page for it, page in pages.items()}

        def relink(found: re.Match[str]) -> str:
            page = named.get(unquote(unescape(found[1])).removeprefix("./"))
            return f'href="{escape(quote(page))}' if page else found[0]

        html = with_terms(cell_html(cell.source, has_mathjax=has_mathjax), self.path.parent)
        html = re.sub(r'href="([^"#]+\.ipynb)', relink, html)
        return with_pictures(html, self.path.parent, cell.get("attachments"))


def with_pictures(html: str, folder: Path, attachments: Any = None) -> str:
    """Pictures in the folder, or attached to the cell, are put into the page."""

    def embed(found: re.Match[str]) -> str:
        name = unquote(unescape(found[2].strip("\"'")))
        file = Path(os.path.abspath(folder / name))
        if name.startswith("attachment:"):
            name = name.removeprefix("attachment:")
            forms = {unquote(key): it for key, it in (attachments or {}).items()}.get(name)
            if not forms:
                raise PopwidgetsError(f"A Markdown cell has a missing attachment: {name}")
            kind = next((it for it in ("image/svg+xml", "image/png") if it in forms), min(forms))
            coded = forms[kind]
        elif file.is_relative_to(os.path.abspath(folder)) and os.path.isfile(file):
            kind, coded = mimetypes.guess_type(file)[0], b64encode(file.read_bytes()).decode()
        else:
            return found[0]
        return f'{found[1]}"{escape(f"data:{kind};base64,{coded}")}"'

    return _PICTURE.sub(embed, html)


@lru_cache(maxsize=256)
def _read(path: Path, _edition: object) -> Lesson:
    import nbformat

    try:
        content = notebook_json(path)
        if not isinstance(content, dict) or content.get("nbformat") not in nbformat.versions:
            raise ValueError("its format's version is unknown")
        notebook = nbformat.versions[content["nbformat"]].to_notebook_json(content)
        notebook = nbformat.convert(notebook, 4)
        cells, card = notebook.cells, notebook.metadata.get("popwidgets")
        for cell in (it for it in cells if it.cell_type == "code"):
            cell.outputs = []
        title = title_of(cells, card) or path.stem
        steps, closing, folds = steps_in(cells), closing_in(cells), folds_in(cells)
    except Exception as error:  # nbformat's errors share no base class
        # One damaged notebook must not take the landing page down; opening it gives the reason.
        reason = str(getattr(error, "strerror", error)).partition("\n")[0][:200]
        problem = f"It cannot be read as a notebook: {reason}"
        return Lesson(path, path.stem, path.stem, problem=problem)
    fields = ("summary", "minutes", "paper", "follows", "figure")
    card = card if isinstance(card, dict) else {}
    details: dict[str, Any] = {it: str(card.get(it) or "") for it in fields}
    details |= {"title": title, "numbered": card.get("numbered") is not False}
    details["problem"] = _problem_with_terms(cells, path.parent)
    return Lesson(
        path, path.stem, **details, steps=steps, closing=closing, folds=folds, cells=cells
    )


def _problem_with_terms(cells: Sequence[Any], folder: Path) -> str:
    try:
        for cell in cells:
            if cell.cell_type == "markdown" and "](term:" in cell.source:
                with_terms(cell_html(cell.source), folder)
    except PopwidgetsError as error:
        return str(error)
    return ""
