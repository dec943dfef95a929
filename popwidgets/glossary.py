"""The terms that an author can link to: ours, and those in the course's file. It is in no layer."""

import re
import tomllib
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path

from .core import checks
from .core.errors import PopwidgetsError
from .course_id import COURSE_FILE, edition

_OURS = Path(__file__).with_suffix(".toml")
_EXAMPLE = '"cohort" = "Those born in one year."'

# A term as the glossary spells it, and its definition in Markdown.
Entry = tuple[str, str]


def glossary_edition(folder: Path) -> object:
    """What changes when the glossary of the course in this folder does."""
    return edition(_OURS), edition(folder / COURSE_FILE)


def entries(folder: Path) -> dict[str, Entry]:
    """By a form of each term that also sorts them. The course's own take the place of ours."""
    return _entries(folder / COURSE_FILE, glossary_edition(folder))


def look_up(name: str, folder: Path) -> Entry:
    known, wanted = entries(folder), _folded(name)
    if wanted in known:
        return known[wanted]
    nearest = get_close_matches(wanted, known, 1, 0.8)
    nearest = nearest or sorted((it for it in known if f" {wanted} " in f" {it} "), key=len)
    term = known[(nearest or get_close_matches(wanted, known, 1, 0))[0]][0]
    raise PopwidgetsError(
        f"The glossary has no term {checks.brief(name)}. The nearest is {term!r}, which is linked "
        f"as [any words](term:{term.replace(' ', '-')}). To add a term, put it under [glossary] in "
        f"{COURSE_FILE}, as in: {_EXAMPLE}"
    )


def _folded(name: str) -> str:
    return re.sub(r"[\s\-‐‑–−]+", " ", name.casefold().replace("θ", "theta")).strip()


@lru_cache(maxsize=16)
def _entries(course_file: Path, _edition: object) -> dict[str, Entry]:
    own = _table(course_file).get("glossary", {}) if course_file.is_file() else {}
    if not isinstance(own, dict):
        raise PopwidgetsError(f"{course_file} needs a line [glossary], then such as: {_EXAMPLE}")
    for term, definition in own.items():
        if not (_folded(term) and isinstance(definition, str) and definition.strip()):
            raise PopwidgetsError(
                f"In {course_file}, the term {checks.brief(term)} needs a definition in quotes, as "
                f"in: {_EXAMPLE}"
            )
    both = [*_table(_OURS).items(), *own.items()]
    return {_folded(term): (term, str(definition)) for term, definition in both}


def _table(file: Path) -> dict[str, object]:
    try:
        return tomllib.loads(file.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise PopwidgetsError(
            f"{file} cannot be read ({error}). Give each term once, and put a definition that has "
            "backslashes in 'single quotes'."
        ) from None
