"""The pages of a static site and the files that they share. They use the server's templates."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

import jinja2

from ... import __version__
from ...kit.browser.scripts import source_of
from ...outline import shows_something
from ...widgets.workbench.tabs import STYLE as WORKBENCH_STYLE
from ..course import Course
from ..lesson import Lesson
from ..server.files import CARD_STYLE
from .sources import digest
from .states import SCRIPTED

HOME = "index.html"
# No lesson's id starts like this.
GLOSSARY = "_glossary.html"
_SCRIPTS = ("theme", "browsers", "landing", "player")
_HERE = Path(__file__).parent
_TEMPLATE = _HERE.parent / "server" / "template"
_TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader([_HERE, _TEMPLATE]), autoescape=True)


def page_of(lesson: Lesson) -> str:
    name = f"{lesson.id}.html"
    return name.replace(".html", "-lesson.html") if name.casefold() == HOME else name


def handout_page(lesson: Lesson, handout: str) -> str:
    return _TEMPLATES.get_template("handout.html").render(lesson=lesson, handout=handout)


def live_address(home: str, lesson: Lesson) -> str:
    """`home` is the front page of a server, or a link to it on Binder."""
    address, path = urlsplit(home), f"voila/render/{quote(lesson.address)}"
    query = dict(parse_qsl(address.query))
    if "urlpath" in query:
        query["urlpath"] = f"{query['urlpath'].rstrip('/')}/{path}"
        return address._replace(query=urlencode(query)).geturl()
    return address._replace(path=f"{address.path.rstrip('/')}/{path}").geturl()


class Pages:
    """`live` is where the same lessons are served, or ""."""

    def __init__(self, course: Course, lessons: list[Lesson], live: str) -> None:
        self._pages, self._live = {it: page_of(it) for it in lessons}, live
        self.assets = {f"assets/{name}": content for name, content in _assets()}
        figures = [it.figure_file for it in lessons if it.has_figure]
        self.assets |= {f"assets/figures/{it.name}": it.read_bytes() for it in figures}
        self._site = {
            "base_url": HOME,
            "lessons": lessons,
            "is_ours": course.is_ours,
            "user": "",
            "course": course.id,
            "card_style": self._asset("cards.css"),
            "page_of": page_of,
            "figure_of": lambda lesson: self._asset(f"figures/{lesson.figure_file.name}"),
            "scripts": {it: self._asset(f"{it}.js") for it in _SCRIPTS},
            "themes": [self._asset("static.css"), self._asset("dark.css")],
            "glossary": GLOSSARY,
            "version": __version__,
            "asset": self._asset,
        }

    def landing(self) -> str:
        return _TEMPLATES.get_template("landing.html").render(site=self._site)

    def glossary(self, definitions: list[tuple[str, str]]) -> str:
        template = _TEMPLATES.get_template("glossary.html")
        return template.render(site=self._site, definitions=definitions)

    def lesson(self, lesson: Lesson, frames: str, handout: str) -> str:
        """`frames` is the folder of its recorded outputs, and `handout` the script for printing."""
        return _TEMPLATES.get_template("page.html").render(
            site=self._site,
            lesson=lesson,
            html_of=partial(lesson.html_of, pages=self._pages),
            shows_something=shows_something,
            frames=quote(frames),
            handout=handout,
            live=self._live and live_address(self._live, lesson),
        )

    def _asset(self, name: str) -> str:
        return f"assets/{quote(name)}?v={digest(self.assets[f'assets/{name}'])[:8]}"


def _assets() -> Iterator[tuple[str, bytes]]:
    for name in ("icon.svg", "site.css", "landing.css", "lesson.css"):
        yield name, (_TEMPLATE / "static" / name).read_bytes()
    for name in ("static.css", "dark.css"):
        yield name, (_HERE / "static" / name).read_bytes()
    for name in _SCRIPTS:
        yield f"{name}.js", source_of(name).encode()
    yield "cards.css", CARD_STYLE.read_bytes()
    rules = dict.fromkeys([*(it.rules for it in SCRIPTED), WORKBENCH_STYLE])
    yield "widgets.css", "\n".join(rules).encode()
