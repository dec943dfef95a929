"""The scripts and styles that the pages of a static site share."""

from collections.abc import Iterator
from pathlib import Path

from ...kit.browser.scripts import source_of
from ...widgets.workbench.tabs import STYLE as WORKBENCH_STYLE
from ..server.files import CARD_STYLE
from .states import SCRIPTED

_HERE = Path(__file__).parent
_TEMPLATE = _HERE.parent / "server" / "template"
SCRIPTS = ("theme", "browsers", "landing", "player")


def assets() -> Iterator[tuple[str, bytes]]:
    for name in ("icon.svg", "site.css", "landing.css", "lesson.css"):
        yield name, (_TEMPLATE / "static" / name).read_bytes()
    for name in ("static.css", "dark.css"):
        yield name, (_HERE / "static" / name).read_bytes()
    for name in SCRIPTS:
        yield f"{name}.js", source_of(name).encode()
    yield "cards.css", CARD_STYLE.read_bytes()
    rules = dict.fromkeys([*(it.rules for it in SCRIPTED), WORKBENCH_STYLE])
    yield "widgets.css", "\n".join(rules).encode()
