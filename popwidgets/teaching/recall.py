"""A lesson's opening questions, which are the closing questions of earlier lessons."""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import traitlets

from ..core.errors import PopwidgetsError
from ..course_id import edition, lesson_ids, notebook_json
from ..glossary import glossary_edition
from ..kit.browser import outputs
from ..kit.browser.lifetime import close_on_rerun
from ..kit.keeping.storage import StoringWidget, course_folder
from ..outline import closing_choices, title_of
from . import printing
from .markup import Wording, words
from .questions import STYLE, choice_details

# As in recall.js.
_ASKED = 2


class Recall(StoringWidget):
    """Two closing questions of earlier lessons, starting with any that this student got wrong.

    It takes each `Choice` that is outside steps and folded sections, and whose arguments are
    written out. Its answers go on the answer sheet, but earn no marks.

    Parameters
    ----------
    *lessons
        The ids of lessons in this notebook's folder. Those named first are preferred, and any that
        is not there is passed over.
    """

    script = "recall"
    rules = STYLE
    _pool = traitlets.List(traitlets.Dict()).tag(sync=True)

    def __init__(self, *lessons: str) -> None:
        if not lessons:
            raise PopwidgetsError('Name the lessons to recall, as in Recall("01-primer").')
        self._lessons = [words("Each lesson's id", it) for it in lessons]
        super().__init__(_pool=pool_of(course_folder(), self._lessons))
        close_on_rerun(self)

    @property
    def typical(self) -> list[dict[str, Any]]:
        """The questions that a student with no stored work is asked, and a handout prints."""
        sources = [it["lesson"] for it in self._pool]
        places = sorted(range(len(sources)), key=lambda n: sources[n] in sources[:n])
        return [self._pool[place] for place in places[:_ASKED]]

    def __repr__(self) -> str:
        return f"Recall({', '.join(map(repr, self._lessons))})"

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        bundle = super()._repr_mimebundle_(**kwargs)
        if not outputs.are_kept():
            return bundle
        lines = [line for it in self.typical for line in printing.in_words(it)]
        return outputs.with_still(bundle, "".join(map(printing.asking, self.typical)), lines)


def pool_of(folder: Path, lessons: Sequence[str]) -> list[dict[str, Any]]:
    """Each question's details, with its `lesson` and that lesson's `title`, the preferred first."""
    ids = lesson_ids(folder)
    paths = {path.stem: path for path in ids} | {id_: path for path, id_ in ids.items()}
    named = (paths.get(it.strip().removesuffix(".ipynb")) for it in lessons)

    # So that two lessons which recall the same one need not start with the same question.
    def shuffled(question: dict[str, Any]) -> bytes:
        return sha256(repr([*lessons, question["key"]]).encode()).digest()

    glossary = glossary_edition(folder)
    return [
        question | {"lesson": ids[path]}
        for path in dict.fromkeys(filter(None, named))
        for question in sorted(_questions(path, (edition(path), glossary)), key=shuffled)
    ]


@lru_cache(maxsize=256)
def _questions(path: Path, _edition: object) -> list[dict[str, Any]]:
    """A fault in an earlier lesson is reported there, and must not cost a later one."""
    try:
        notebook = notebook_json(path)
        cells = [it | {"source": "".join(it["source"])} for it in notebook["cells"]]
        title = title_of(cells, notebook["metadata"].get("popwidgets")) or path.stem
        calls = closing_choices(cells)
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return []
    questions = {}
    for arguments, keywords in calls:
        with suppress(PopwidgetsError, TypeError):
            question = _choice(Wording(path.parent), *arguments, **keywords)
            questions[question["key"]] = question | {"title": title}
    return list(questions.values())


def _choice(wording: Wording, /, key: str, prompt: str, *rest: Any, **named: Any) -> dict[str, Any]:
    asked = {"key": words("key", key), "kind": "choice", "prompt": wording("prompt", prompt)}
    return asked | choice_details(wording, key, *rest, **named) | {"rich": wording.trees}
