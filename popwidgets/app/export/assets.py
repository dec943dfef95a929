"""The scripts and styles that the pages of a static site share."""

from collections.abc import Iterator
from pathlib import Path

from ...kit.browser.scripts import joined, source_of
from ...widgets.workbench.tabs import STYLE as WORKBENCH_STYLE
from ..server.files import CARD_STYLE, PROGRESS
from .states import SCRIPTED

_HERE = Path(__file__).parent
_TEMPLATE = _HERE.parent / "server" / "template"
_SERVERS = [
    *("icon.svg", "site.css", "landing.css", "lesson.css"),
    *("theme.js", "browsers.js", "menu.js", "print.js"),
]
_PLAYER = ["frames", "models", "charts", "pointers", "stops", "replay", "page"]


def assets() -> Iterator[tuple[str, bytes]]:
    for name in _SERVERS:
        yield name, (_TEMPLATE / "static" / name).read_bytes()
    for name in ("static.css", "dark.css"):
        yield name, (_HERE / "static" / name).read_bytes()
    yield "progress.js", b"\n".join(it.read_bytes() for it in PROGRESS)
    yield "cards.css", CARD_STYLE.read_bytes()
    rules = dict.fromkeys([*(it.rules for it in SCRIPTED), WORKBENCH_STYLE])
    yield "widgets.css", "\n".join(rules).encode()
    # A page from a disk may not import a module, so each widget's script becomes a function.
    scripts = "".join(
        f"{name}() {{\n{source_of(name).replace('export default', 'return')}\n}},\n"
        for name in (kind.script for kind in SCRIPTED)
    )
    player = joined(*(_HERE / "static" / f"{name}.js" for name in _PLAYER))
    yield (
        "player.js",
        f'(() => {{\n"use strict";\nconst SCRIPTS = {{\n{scripts}}};\n{player}\n}})();\n'.encode(),
    )
