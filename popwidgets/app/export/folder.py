"""The folder that is exported to. Only what an earlier export wrote there is ever replaced."""

import json
import os
from contextlib import suppress
from pathlib import Path, PurePosixPath
from threading import Lock
from typing import Any

from ...core.errors import PopwidgetsError
from ..writing import write_whole

RECORD = "popwidgets-export.json"
_VERSION = 1
_HANDOUTS = "set of handouts"


class Folder:
    """Its record has the `kind` of export, every file that was written, and notes on `lessons`."""

    def __init__(self, path: Path, kind: str) -> None:
        self.path, self._kind, self._lock = path.expanduser().absolute(), kind, Lock()
        if self.path.exists() and not self.path.is_dir():
            raise PopwidgetsError(f"{path} is a file. Name a folder to export to.")
        record = self._record()
        if record["kind"] != kind:
            raise _mixed(path, record["kind"])
        self._keep_answers_unpublished()
        self._files: set[str] = set(record["files"])
        self.lessons: dict[str, Any] = record["lessons"]

    def claim(self, *names: str) -> None:
        """Note files before they are written, so that an export can be stopped and resumed."""
        with self._lock:
            for name in names:
                if name not in self._files and (self.path / name).exists():
                    raise PopwidgetsError(
                        f"{self.path / name} was not written by an export, and would be replaced. "
                        "Move it, or export to a new folder."
                    )
            if not self._files.issuperset(names):
                self._files.update(names)
                self._save()

    def write(self, name: str, content: str | bytes) -> None:
        """A file that is already as it should be keeps its date, so it is not uploaded again."""
        self.claim(name)
        file = self.path / name
        content = content.encode(errors="replace") if isinstance(content, str) else content
        if not (file.is_file() and file.read_bytes() == content):
            file.parent.mkdir(parents=True, exist_ok=True)
            write_whole({file: content})

    def note(self, lesson: str, notes: Any) -> None:
        with self._lock:
            self.lessons[lesson] = notes
            self._save()

    def keep_only(self, files: set[str], lessons: set[str]) -> None:
        """Remove whatever else earlier exports wrote."""
        for name in self._files - files:
            (self.path / name).unlink(missing_ok=True)
            with suppress(OSError):  # it still holds something
                (self.path / name).parent.rmdir()
        self._files &= files
        self.lessons = {name: it for name, it in self.lessons.items() if name in lessons}
        self._save()

    def _keep_answers_unpublished(self) -> None:
        """Whatever lies within a site is published with it, at any depth."""
        if self._kind == _HANDOUTS:
            for folder in (*Path(os.path.abspath(self.path)).parents, *self.path.resolve().parents):
                if (kind := _kind_in(folder)) not in (None, _HANDOUTS):
                    raise _mixed(folder, kind)
        else:
            for parent, names, _ in os.walk(self.path):
                for folder in (Path(parent, it) for it in names):
                    if _kind_in(folder) == _HANDOUTS:
                        raise _mixed(folder, _HANDOUTS)

    def _record(self) -> dict[str, Any]:
        file = self.path / RECORD
        if not file.exists():
            return {"kind": self._kind, "files": [], "lessons": {}}
        try:
            record = json.loads(file.read_bytes())
            is_sound = (
                record["version"] == _VERSION
                and isinstance(record["kind"], str)
                and isinstance(record["lessons"], dict)
                and isinstance(record["files"], list)
                and all(map(_is_inside, record["files"]))
            )
        except (ValueError, LookupError, TypeError):
            is_sound = False
        if not is_sound:
            raise PopwidgetsError(
                f"{file} is damaged, or is from a newer popwidgets. Export to a new folder."
            )
        return record

    def _save(self) -> None:
        record = {"version": _VERSION, "kind": self._kind, "files": sorted(self._files)}
        self.path.mkdir(parents=True, exist_ok=True)
        text = json.dumps(record | {"lessons": self.lessons}, indent=1)
        write_whole({self.path / RECORD: text.encode("ascii")})


def _kind_in(folder: Path) -> str | None:
    try:
        return str(json.loads((folder / RECORD).read_bytes())["kind"])
    except OSError:
        return None
    except (ValueError, LookupError, TypeError):  # a damaged record may be either's
        return _HANDOUTS if any(folder.glob("*-answers.html")) else "site"


def _mixed(folder: Path, kind: str | None) -> PopwidgetsError:
    return PopwidgetsError(
        f"{folder} holds an exported {kind}. Keep the site and the handouts in folders of their "
        "own, side by side, or the answers would be published with the site."
    )


def _is_inside(name: str) -> bool:
    path = PurePosixPath(name)
    return bool(path.parts) and not (path.is_absolute() or ".." in path.parts or "\\" in name)
