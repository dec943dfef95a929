"""The pages of a static site and the files that they share. They use the server's templates."""

import re
from html import escape, unescape
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

import jinja2

from ... import __version__
from ..course import Course, Lesson
from ..headless.cells import markdown
from ..outline import folds_in, shows_something
from ..server.prose import heading_and_rest
from .assets import SCRIPTS, assets
from .sources import digest

HOME = "index.html"
_HERE = Path(__file__).parent
_TEMPLATE = _HERE.parent / "server" / "template"
_TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader([_HERE, _TEMPLATE]), autoescape=True)


def page_of(lesson: Lesson) -> str:
    name = lesson.file.removesuffix(".ipynb") + ".html"
    return name.replace(".html", "-lesson.html") if name.casefold() == HOME else name


def handout_page(lesson: Lesson, handout: str) -> str:
    return _TEMPLATES.get_template("handout.html").render(lesson=lesson, handout=handout)


def live_address(home: str, lesson: Lesson) -> str:
    """`home` is the front page of a server, or a link to it on Binder."""
    address, path = urlsplit(home), f"voila/render/{quote(lesson.file)}"
    query = dict(parse_qsl(address.query))
    if "urlpath" in query:
        query["urlpath"] = f"{query['urlpath'].rstrip('/')}/{path}"
        return address._replace(query=urlencode(query)).geturl()
    return address._replace(path=f"{address.path.rstrip('/')}/{path}").geturl()


class Pages:
    """`live` is where the same lessons are served, or ""."""

    def __init__(self, course: Course, lessons: list[Lesson], live: str) -> None:
        self._folder, self._lessons, self._live = course.folder, lessons, live
        self.assets = {f"assets/{name}": content for name, content in assets()}
        self._site = {
            "base_url": HOME,
            "lessons": lessons,
            "is_ours": course.is_ours,
            "user": "",
            "course": course.id,
            "card_style": self._asset("cards.css"),
            "page_of": page_of,
            "scripts": {it: self._asset(f"{it}.js") for it in SCRIPTS},
            "themes": [self._asset("static.css"), self._asset("dark.css")],
            "version": __version__,
            "asset": self._asset,
        }

    def landing(self) -> str:
        return _TEMPLATES.get_template("landing.html").render(site=self._site)

    def lesson(self, lesson: Lesson, cells: list[Any], frames: str, handout: str) -> str:
        """`frames` is the folder of its recorded outputs, and `handout` the script for printing."""
        return _TEMPLATES.get_template("page.html").render(
            site=self._site,
            lesson=lesson,
            cells=cells,
            folds=folds_in(cells),
            heading_and_rest=heading_and_rest,
            html_of=self._html_of,
            shows_something=shows_something,
            frames=quote(frames),
            handout=handout,
            live=self._live and live_address(self._live, lesson),
        )

    def _asset(self, name: str) -> str:
        return f"assets/{name}?v={digest(self.assets[f'assets/{name}'])[:8]}"

    def _html_of(self, cell: Any) -> str:
        """With links to the other notebooks leading to their pages."""
        pages = {it.file: page_of(it) for it in self._lessons}

        def relink(found: re.Match[str]) -> str:
            page = pages.get(unquote(unescape(found[1])).removeprefix("./"))
            return f'href="{escape(quote(page))}' if page else found[0]

        html = markdown(cell.source, self._folder, cell.get("attachments"))
        return re.sub(r'href="([^"#]+\.ipynb)', relink, html)
