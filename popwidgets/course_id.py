"""The ids of a course and its lessons, by which work is kept. Server and widgets both read them."""

import json
import re
import tomllib
from collections import defaultdict
from functools import lru_cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from .core.errors import PopwidgetsError

COURSE_FILE = "course.toml"
_LONGEST = 100
# A lesson's id names files too, on any system.
_LESSON_ID = re.compile(r'(?i)(?![._ ]|(con|prn|aux|nul|com\d|lpt\d)(\.|$))[^/\\:*?"<>|]+')


def course_id(folder: Path) -> str:
    """The id in the folder's file. Without a file, one that only a folder in this place has."""
    file = folder / COURSE_FILE
    if not file.is_file():
        name = re.sub(r"[^a-z0-9]+", "-", folder.name.lower())[:40].strip("-") or "course"
        return f"{name}-{sha256(bytes(folder.resolve())).hexdigest()[:6]}"
    try:
        given = tomllib.loads(file.read_text(encoding="utf-8-sig")).get("id")
    except ValueError as error:
        raise PopwidgetsError(
            f'{file} cannot be read ({error}). It must be UTF-8 text, such as: id = "eco-201"'
        ) from None
    if not isinstance(given, str) or not 0 < len(given.strip()) <= _LONGEST:
        raise PopwidgetsError(
            f'{file} needs an id of 1 to {_LONGEST} letters, in quotes, as in: id = "eco-201"'
        )
    return given.strip()


def course_file_text(id_: str) -> str:
    return (
        "# Students' browsers keep their work under this id. With another id, they start afresh.\n"
        f"id = {json.dumps(id_)}\n"
    )


def notebook_json(path: Path) -> Any:
    """From its bytes, since an editor on Windows may have left a byte-order mark or UTF-16."""
    return json.loads(path.read_bytes())


def edition(path: Path) -> tuple[int, int]:
    """What changes when the file does."""
    try:
        status = path.stat()
    except OSError:  # an editor may be replacing it
        return 0, 0
    return status.st_mtime_ns, status.st_size


def asked_id(path: Path) -> Any:
    """The `id` in a notebook's metadata, or else the stem of its name. It may not be usable."""
    return _asked_id(path, edition(path))


def lesson_ids(folder: Path) -> dict[Path, str]:
    """The id of each notebook that is no draft. One that cannot have its own has its stem."""
    ids = {}
    for path in (it for it in folder.glob("*.ipynb") if it.is_file() and it.name[0] not in "._"):
        asked = asked_id(path)
        is_safe = isinstance(asked, str) and asked.isprintable() and _LESSON_ID.fullmatch(asked)
        ids[path] = asked if is_safe and len(asked.encode()) <= _LONGEST else path.stem
    while True:
        rivals = defaultdict(list)
        for path, id_ in ids.items():
            rivals[id_.casefold()].append(path)
        # A stem may in turn be what a third notebook asks for.
        losers = [
            path
            for path, id_ in ids.items()
            if id_ != path.stem and path != _original(id_, rivals[id_.casefold()])
        ]
        if not losers:
            return ids
        ids |= {path: path.stem for path in losers}


def _original(id_: str, paths: list[Path]) -> Path | None:
    """Which of the notebooks with one id is no copy. A guess could give it another's work."""
    number = "0123456789-_. "
    for likely in (
        [it for it in paths if it.stem.casefold() == id_.casefold()],
        [it for it in paths if it.stem.lstrip(number) == id_.lstrip(number)],
        [it for it in paths if all(other.stem.startswith(it.stem) for other in paths)],
    ):
        if len(likely) == 1:
            return likely[0]
    return None


@lru_cache(maxsize=1024)
def _asked_id(path: Path, _edition: object) -> Any:
    try:
        asked = notebook_json(path)["metadata"]["popwidgets"]["id"]
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return path.stem
    return asked.strip().removesuffix(".ipynb") if isinstance(asked, str) else asked
