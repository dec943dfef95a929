"""Exports a course: runs the lessons that have changed, several at a time, and writes the pages."""

import json
import os
import re
import tempfile
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from ...core.errors import PopwidgetsError
from ...glossary import entries
from ..course import Course
from ..headless.process import LessonProcess, handout_script
from ..lesson import Lesson
from ..sweeper import Sweeper
from .folder import Folder
from .pages import GLOSSARY, HOME, Pages, handout_page, page_of
from .progress import Progress
from .sources import are_unchanged, code_digest, digest

# Each process takes about 400 MB.
_MOST_AT_ONCE = 4


class Export:
    """`failures` says why each lesson that is left out is so."""

    def __init__(self, course: Course, progress: Progress) -> None:
        self._course, self._progress = course, progress
        self._processes: list[LessonProcess] = []
        self._sweeper = Sweeper()
        self._is_stopping = False
        self.failures: dict[str, str] = {}

    def site(self, path: Path, live: str = "", limits: Mapping[str, Any] | None = None) -> None:
        """`limits` are fields of `Allowance`."""
        folder, lessons = Folder(path, "site"), self._course.lessons()
        definitions = self._course.definitions()
        folder.claim(HOME, GLOSSARY, *map(page_of, lessons))
        self._course.pin_id()
        made = self._for_each(lambda lesson: self._recorded(lesson, folder, limits or {}))
        if not made:
            return
        pages = Pages(self._course, list(made), live)
        files: dict[str, str | bytes] = {HOME: pages.landing(), ".nojekyll": b"", **pages.assets}
        files[GLOSSARY] = pages.glossary(definitions)
        if (folder.path / ".nojekyll").exists():
            del files[".nojekyll"]
        recorded = set()
        for lesson, notes in made.items():
            handout = f"{notes['folder']}/handout.js?v={notes['prose']}"
            files[page_of(lesson)] = pages.lesson(lesson, notes["folder"], handout)
            recorded.update(notes["files"])
        for name, content in files.items():
            folder.write(name, content)
        if not self.failures:
            folder.keep_only({*files, *recorded, ".nojekyll"}, {it.address for it in made})

    def handouts(self, path: Path) -> None:
        """A page to print for each lesson, and another with the answers."""
        folder = Folder(path, "set of handouts")

        def write(lesson: Lesson) -> list[str]:
            names = [f"{lesson.id}.html", f"{lesson.id}-answers.html"]
            folder.claim(*names)
            copies = self._run("popwidgets.app.headless.handout", lesson, "both")
            for name, copy in zip(names, copies, strict=True):
                folder.write(name, handout_page(lesson, copy))
            self._progress.finish(lesson.file, "written")
            return names

        written = self._for_each(write)
        if not self.failures:
            folder.keep_only({name for names in written.values() for name in names}, set())

    def _for_each(self, work: Callable[[Lesson], Any]) -> dict[Lesson, Any]:
        """One lesson that fails does not stop the others."""
        lessons = self._course.lessons()
        with self._sweeper, ThreadPoolExecutor(min(_cores(), _MOST_AT_ONCE)) as pool:
            try:
                results = list(pool.map(partial(self._guarded, work), lessons))
            except BaseException:
                self._is_stopping = True
                pool.shutdown(wait=False, cancel_futures=True)
                for process in self._processes:
                    process.stop()
                raise
        return {lesson: it for lesson, it in zip(lessons, results, strict=True) if it is not None}

    def _guarded(self, work: Callable[[Lesson], Any], lesson: Lesson) -> Any:
        try:
            return work(lesson.checked())
        except PopwidgetsError as error:
            if not self._is_stopping:
                self.failures[lesson.file] = str(error)
                self._progress.finish(lesson.file, f"failed. {error}")
            return None

    def _run(self, module: str, lesson: Lesson, *arguments: object) -> Any:
        process = LessonProcess(self._sweeper, module, lesson.path, *arguments)
        self._processes.append(process)
        if self._is_stopping:
            process.stop()
        self._progress.advance(lesson.file, 0)
        for report in process.reports():
            if "share" in report:
                self._progress.advance(lesson.file, report["share"])
        return report["result"]

    def _recorded(self, lesson: Lesson, folder: Folder, limits: Mapping[str, Any]) -> Any:
        """Bring a lesson's frames and its handout up to date, and return its notes."""
        code = code_digest(lesson, limits)
        prose = digest([it.source for it in lesson.cells], entries(self._course.folder))
        notes, outcome = folder.lessons.get(lesson.address, {}), "unchanged"
        if not self._is_current(notes, code, folder):
            notes = self._record(lesson, folder, code, limits)
            size = sum((folder.path / it).stat().st_size for it in notes["files"])
            outcome = f"{notes['frames']:,} frames, {size / 1e6:.1f} MB"
        elif notes["prose"] != prose:
            (copy,) = self._run("popwidgets.app.headless.handout", lesson, "student")
            folder.write(f"{notes['folder']}/handout.js", handout_script(copy))
            outcome = "only its text has changed"
        folder.note(lesson.address, {**notes, "prose": prose})
        self._progress.finish(lesson.file, outcome, notes["warnings"])
        return folder.lessons[lesson.address]

    def _is_current(self, notes: Any, code: str, folder: Folder) -> bool:
        try:
            return (
                notes["code"] == code
                and notes.keys() >= {"folder", "prose", "warnings"}
                and are_unchanged(notes["read"], self._course.folder)
                and all((folder.path / it).is_file() for it in notes["files"])
            )
        except (TypeError, LookupError, AttributeError):
            return False

    def _record(self, lesson: Lesson, folder: Folder, code: str, limits: Any) -> Any:
        with tempfile.TemporaryDirectory(dir=self._sweeper.folder) as draft:
            notes = self._run("popwidgets.app.export.lesson", lesson, draft, json.dumps(limits))
            made = {it.name: it.read_bytes() for it in sorted(Path(draft).iterdir())}
        # Its name changes with its content, so no browser can mix old frames with new.
        stem = re.sub(r"[^a-z0-9]+", "-", lesson.id.lower())[:40]
        home = f"frames/{stem}-{digest(lesson.address, made)[:8]}"
        files = [f"{home}/{name}" for name in made]
        folder.claim(*files)
        for name, content in zip(files, made.values(), strict=True):
            folder.write(name, content)
        return {**notes, "code": code, "folder": home, "files": files}


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
