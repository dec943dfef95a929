"""A folder of notebooks seen as a course: their order, titles and summaries."""

import json
import re
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..core.errors import PopwidgetsError
from ..course_id import COURSE_FILE, course_file_text, course_id
from .outline import Closing, StepOutline, closing_in, steps_in
from .writing import write_whole


def packaged_lessons() -> Path:
    """The folder of our lessons: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    inside = package / "lessons"
    return inside if inside.is_dir() else package.parent / "lessons"


@dataclass(frozen=True)
class Lesson:
    """What a card on the landing page says about a notebook."""

    file: str
    title: str
    summary: str = ""
    minutes: str = ""
    paper: str = ""
    follows: str = ""
    steps: tuple[StepOutline, ...] = ()
    closing: Closing = field(default_factory=Closing)

    @property
    def name(self) -> str:
        """Under which its work is stored."""
        return self.file.removesuffix(".ipynb")

    @property
    def outline(self) -> list[dict[str, Any]]:
        """The steps, for a page's script."""
        return [asdict(step) for step in self.steps]


@dataclass(frozen=True)
class Course:
    """The notebooks directly in `folder`, or the one named `only`. Work is kept under its `id`."""

    folder: Path
    only: str | None = None
    id: str = ""

    @classmethod
    def at(cls, path: Path | None) -> "Course":
        """The course in a folder or a single notebook; our own lessons if `path` is None."""
        path = (packaged_lessons() if path is None else path).expanduser().resolve()
        if not path.exists():
            raise PopwidgetsError(f"{path} does not exist. Name a folder of notebooks.")
        folder, only = (path, None) if path.is_dir() else (path.parent, path.name)
        course = cls(folder, only, course_id(folder))
        if not course.notebooks():
            raise PopwidgetsError(
                f"There is no notebook (.ipynb) at {path}. "
                "`popwidgets lessons DIR` copies ours to a folder."
            )
        return course

    def pin_id(self) -> None:
        """Write the id beside the notebooks, so that moving them does not part them from work."""
        file = self.folder / COURSE_FILE
        if file.exists():
            return
        try:
            write_whole({file: course_file_text(self.id).encode()})
            print(f"Wrote {file}. Keep it with the notebooks: students' work is kept under its id.")
        except OSError:
            print(f'If you move the notebooks, give them a {COURSE_FILE} with: id = "{self.id}"')

    @property
    def is_ours(self) -> bool:
        """Whether these are our lessons, or a copy of them that may have been edited."""
        ours = {path.name for path in Course(packaged_lessons()).notebooks()}
        return not self.only and any(path.name in ours for path in self.notebooks())

    def notebooks(self) -> list[Path]:
        """In the order of their names, except for those whose metadata say what they follow.

        Names that start with a dot or an underscore are drafts.
        """
        paths = [path for path in self.folder.glob("*.ipynb") if path.is_file()]
        if self.only:
            return [path for path in paths if path.name == self.only]
        by_name = sorted((path for path in paths if path.name[0] not in "._"), key=_natural_order)
        leaders = {path.stem: _card(path).follows.removesuffix(".ipynb") for path in by_name}
        places = {path.stem: place for place, path in enumerate(by_name)}

        def place(path: Path) -> list[int]:
            chain = [path.stem]
            while (leader := leaders[chain[0]]) in places and leader not in chain:
                chain.insert(0, leader)
            return [places[name] for name in chain]

        return sorted(by_name, key=place)

    def lessons(self) -> list[Lesson]:
        """Read afresh, so that an author sees an edit on reloading the page."""
        return [_card(path) for path in self.notebooks()]


def _natural_order(path: Path) -> list[Any]:
    parts = re.split(r"(\d+)", path.name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def _card(path: Path) -> Lesson:
    return _describe(path, path.stat().st_mtime_ns)


@lru_cache(maxsize=256)
def _describe(path: Path, _modified: int) -> Lesson:
    try:
        notebook = json.loads(path.read_bytes())
        card = notebook["metadata"].get("popwidgets", {})
        fields = ("summary", "minutes", "paper", "follows")
        details = {key: str(card.get(key) or "") for key in fields}
        steps, closing = steps_in(notebook["cells"]), closing_in(notebook["cells"])
        title = card.get("title") or _first_heading(notebook["cells"]) or path.stem
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        # One damaged notebook must not take the landing page down; opening it gives the reason.
        return Lesson(path.name, path.stem)
    return Lesson(path.name, str(title), **details, steps=steps, closing=closing)


def _first_heading(cells: list[dict[str, Any]]) -> str | None:
    text = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    heading = re.search(r"^# +(.+)$", text, re.MULTILINE)
    return heading[1].strip() if heading else None
