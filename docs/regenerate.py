"""Rewrite the generated pages, and the figures on the lessons' cards.

python -m docs.regenerate [api] [panels] [answers] [gallery] [figures]
"""

import inspect
import io
import os
import re
import sys
import tempfile
from pathlib import Path
from typing import Any
from unittest import mock

from PIL import Image

import popwidgets as pw
from docs.answer_key import answer_key
from docs.panel_reference import OF_EVERY_PANEL, panel_reference
from popwidgets.app import cli
from popwidgets.app.course import Course, packaged_lessons
from popwidgets.kit.controls.configurable import Configurable
from popwidgets.kit.controls.form import declared_settings

DOCS = Path(__file__).parent
MARKER = "<!-- Below this line, written by python -m docs.regenerate -->\n"


def summary(thing: Any) -> str:
    first = (inspect.getdoc(thing) or "").partition("\n\n")[0]
    return " ".join(first.split()).replace("``", "`").replace("|", "\\|")


def signature(name: str, thing: Any) -> str:
    """A call with its defaults and no types. A widget's settings are listed by name."""
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return name
    parts, starred = [], False
    for it in inspect.signature(thing.__init__ if _is_widget(thing) else thing).parameters.values():
        if it.name.startswith("_") or (it.name in ("self", *OF_EVERY_PANEL) and _is_widget(thing)):
            continue
        if it.kind is it.VAR_KEYWORD and _is_widget(thing):
            parts += ["*"] * (not starred) + list(declared_settings(thing))
            continue
        if it.kind is it.KEYWORD_ONLY and not starred:
            parts.append("*")
        starred |= it.kind in (it.KEYWORD_ONLY, it.VAR_POSITIONAL)
        stars = {it.VAR_POSITIONAL: "*", it.VAR_KEYWORD: "**"}.get(it.kind, "")
        plain = isinstance(it.default, str | int | float | None) or it.default == ()
        default = "" if it.default is it.empty else f"={_short(it.default)}" if plain else "=…"
        parts.append(f"{stars}{it.name}{default}")
    parts = [part for part in parts if not any(it.startswith(f"{part}=") for it in parts)]
    return f"{name}({', '.join(parts).removesuffix(', *').removesuffix('*')})"


def _short(default: Any) -> str:
    return f"{default:.6g}" if isinstance(default, float) else repr(default)


def _is_widget(thing: Any) -> bool:
    return inspect.isclass(thing) and issubclass(thing, Configurable)


def _table(title: str, members: dict[str, Any], lead: str = "") -> str:
    functions = filter(inspect.isfunction, members.values())
    results = {inspect.signature(it).return_annotation for it in functions} - {pw.Census}
    rows = [
        f"| `{name if it in results else signature(name, it)}` | {summary(it)} |"
        for name, it in members.items()
        if callable(it)
    ]
    constants = ", ".join(f"`{name}`" for name, it in members.items() if not callable(it))
    table = "\n".join(["| Name | What it is |", "|---|---|", *rows])
    return "\n\n".join(
        filter(None, [f"## {title}", lead, table, constants and f"Constants: {constants}."])
    )


def api_reference() -> str:
    public = {name: getattr(pw, name) for name in pw.__all__}
    namespaces = {name: it for name, it in public.items() if inspect.ismodule(it)}
    widgets = {name: it for name, it in public.items() if _is_widget(it)}
    rest = {name: it for name, it in public.items() if name not in namespaces | widgets}
    sections = [_table("Counts, models and fits", rest), _table("Panels and controls", widgets)]
    for name, module in namespaces.items():
        members = {member: getattr(module, member) for member in module.__all__}
        sections.append(_table(f"pw.{name}", members, summary(module)))
    return "\n\n".join(sections) + "\n"


def gallery() -> str:
    """Photograph each panel as it opens, under the first lesson that uses it, if one does."""
    widgets = {n: getattr(pw, n) for n in pw.__all__ if _is_widget(getattr(pw, n))}
    left = [name for name in widgets if name not in ("DataPicker", "GrowthSliders")]
    (DOCS / "pictures").mkdir(exist_ok=True)
    course, text = Course.at(None), []
    sections = [
        (lesson.title, re.findall(r"pw\.(\w+)\(", " ".join(it.source for it in lesson.cells)))
        for lesson in course.lessons()
    ]
    for title, used in [*sections, ("For your own notebooks", left)]:
        if not (names := [name for name in dict.fromkeys(used) if name in left]):
            continue
        left = [name for name in left if name not in names]
        text.append(f"## {title}")
        for name in names:
            about = summary(widgets[name])
            text += [f"### pw.{name}", about, f"![The {name} panel](pictures/{name}.webp)"]
            if not _picture(name).exists():
                _photograph_a_panel(name)
    for name, photograph in {"step": _photograph_a_step, "room": _photograph_the_room}.items():
        if not _picture(name).exists():
            photograph()
    return "\n\n".join(text) + "\n"


def _picture(name: str) -> Path:
    return DOCS / "pictures" / f"{name}.webp"


def _photograph_a_panel(name: str) -> None:
    from tests.browser.scratch import scratch_page

    with scratch_page([f"pw.{name}()"], data=os.environ.get("POPWIDGETS_DATA")) as (page, _):
        page.add_style_tag(content=".site-header { display: none }")
        page.set_viewport_size({"width": 1280, "height": 1800})
        page.wait_for_timeout(1000)
        _photograph(page.locator(".site-output:has(.pw-box)"), name)


def _photograph(subject: Any, name: str) -> None:
    picture = Image.open(io.BytesIO(subject.screenshot())).convert("RGB")
    picture.save(_picture(name), quality=82, method=6)


def _photograph_a_step() -> None:
    from tests.browser import driving, steps

    with driving.serving() as server, driving.chromium() as browser:
        page = driving.new_page(browser, height=720)
        step = steps.open_step(driving.visit(page, server.lesson_url("03-gully"), False), 5)
        steps.predict(step)
        steps.finish(step)
        _photograph(step, "step")
        driving.leave(page)


def _photograph_the_room() -> None:
    """Thirty scripted students report the fits to seeds 1 to 30."""
    from benchmarks.classroom.student import Student
    from popwidgets.widgets.fitting.class_cloud import estimate_from
    from tests.browser import driving

    lesson = next(it for it in Course.at(None).lessons() if it.id == "03-gully")
    cell = next(it.cell for it in lesson.steps if it.key == "own-census")
    with driving.serving("--room", warm_up=True) as server, driving.chromium() as browser:
        for seed in range(1, 31):
            student = Student(server.lesson_url(lesson.id))
            estimate = estimate_from(pw.DataPicker(seed=seed).census)
            student.report("03-gully", at=cell, estimates={cell: estimate} if estimate else {})
            student.leave()
        page = driving.new_page(browser, height=720)
        page.goto(server.room_key)
        page.get_by_role("link", name="Counts of your own").click()
        page.locator("[data-lecture] .pw-status[data-state=ready]").wait_for()
        for name in ("Estimates", "Truth"):
            page.get_by_role("button", name=name).click()
        page.get_by_text("The truth is θ = 1 for everyone").wait_for()
        page.wait_for_timeout(1500)
        _photograph(page, "room")
        driving.leave(page)


def card_figures() -> int:
    """Without the GPDD, so that they are the same everywhere and hold none of its counts."""
    with tempfile.TemporaryDirectory() as empty, mock.patch.dict(os.environ, POPWIDGETS_DATA=empty):
        return cli.main(["figures", str(packaged_lessons())])


if __name__ == "__main__":
    writers = {
        "api": api_reference,
        "panels": panel_reference,
        "answers": answer_key,
        "gallery": gallery,
    }
    wanted = sys.argv[1:] or [*writers, "figures"]
    if set(wanted) - {*writers, "figures"}:
        sys.exit(__doc__)
    for chosen in filter(writers.get, wanted):
        file = DOCS / f"{chosen}.md"
        kept = file.read_text(encoding="utf-8").partition(MARKER)[0]
        file.write_text(f"{kept}{MARKER}\n{writers[chosen]()}", encoding="utf-8")
    if "figures" in wanted:
        sys.exit(card_figures())
