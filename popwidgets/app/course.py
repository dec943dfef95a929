"""A folder of notebooks seen as a course: their order, titles and summaries."""

import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..core.errors import PopwidgetsError
from ..course_id import COURSE_FILE, asked_id, course_file_text, course_id, lesson_ids
from ..glossary import entries
from ..markdown import definition_tree, tree_html
from .lesson import Lesson
from .writing import write_whole


def packaged_lessons() -> Path:
    """The folder of our lessons: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    inside = package / "lessons"
    return inside if inside.is_dir() else package.parent / "lessons"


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
        if not course.ids():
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

    def report_ids(self) -> None:
        """Say which notebooks do not get the id that they ask for."""
        for path, id_ in lesson_ids(self.folder).items():
            if self.only in (None, path.name) and (asked := asked_id(path)) != id_:
                print(
                    f"{path.name} goes by the id {id_!r}, since {asked!r} is another notebook's "
                    'too, or is no name for a file. Change or remove "id" in the metadata.',
                    file=sys.stderr,
                )

    @property
    def is_ours(self) -> bool:
        """Whether these are our lessons, or a copy of them that may have been edited."""
        ours = set(lesson_ids(packaged_lessons()).values())
        return not self.only and not ours.isdisjoint(self.ids().values())

    def ids(self) -> dict[Path, str]:
        """Of each notebook. A draft is left out, unless it is the `only` one."""
        ids = lesson_ids(self.folder)
        if not self.only:
            return ids
        path = self.folder / self.only
        return {path: ids.get(path, path.stem)} if path.suffix == ".ipynb" else {}

    def lessons(self) -> list[Lesson]:
        """In the order of their names, except for those whose metadata say what they follow."""
        ids = self.ids()
        by_name = [Lesson.at(path, ids[path]) for path in sorted(ids, key=_natural_order)]
        places = {it.path.stem: place for place, it in enumerate(by_name)}
        places |= {it.id: place for place, it in enumerate(by_name)}
        leaders = [places.get(it.follows.removesuffix(".ipynb")) for it in by_name]

        def place(lesson: Lesson) -> list[int]:
            chain = [places[lesson.id]]
            while (leader := leaders[chain[0]]) is not None and leader not in chain:
                chain.insert(0, leader)
            return chain

        return sorted(by_name, key=place)

    def definitions(self) -> list[tuple[str, str]]:
        """Each term of its glossary, in alphabetical order, with its definition as HTML."""
        ordered = (entry for _, entry in sorted(entries(self.folder).items()))
        return [(term, tree_html(definition_tree(term, text))) for term, text in ordered]

    def find(self, name: str) -> Lesson | None:
        """The lesson with this address, or failing that with this file's name."""
        lessons = self.lessons()
        return ({it.file: it for it in lessons} | {it.address: it for it in lessons}).get(name)


def _natural_order(path: Path) -> list[Any]:
    parts = re.split(r"(\d+)", path.name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]
