"""Finds what a user has typed or pasted among the names that a file has."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import TypeVar

from . import words
from .cells import tidy
from .messages import NotThere, quoted

T = TypeVar("T")


def typed(text: object) -> str:
    """As a cell would have it, and without the quotes that our messages put round a name."""
    tidied = " ".join(tidy(str(text)).split())
    return tidied[1:-1] if tidied.startswith("“") and tidied.endswith("”") else tidied


def loose(name: str) -> str:
    return words.plain(name).replace("_", " ")


def _short(name: str) -> str:
    """Bird counts give "Mallard [Anas platyrhynchos]", and R gives "results$voles"."""
    return re.sub(r"^.+\$(?=[^\W\d])| \[[^\d\[\]]+\]$", "", loose(name))


def _letters(name: str) -> str:
    return loose(unicodedata.normalize("NFKC", name)).strip(" .,;:?*")


def places_of(items: Iterable[T]) -> dict[T, list[int]]:
    """Where each distinct item is."""
    found: dict[T, list[int]] = {}
    for place, item in enumerate(items):
        found.setdefault(item, []).append(place)
    return found


class Names:
    """A list of names. A match to the letter wins over one that differs in case or accents."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = names = list(names)
        self._index = cache(lambda spelling: places_of(map(spelling, names)))

    def matching(self, wanted: object) -> list[int]:
        """The places of the names that match best."""
        text = typed(wanted)
        if found := self._index(str).get(text) or self._index(loose).get(loose(text)):
            return found
        if len(text) > 1 and text.endswith("…"):  # as a message cut it short
            return [place for place, name in enumerate(self.names) if name.startswith(text[:-1])]
        return self._index(_short).get(loose(text), [])

    def spellings(self, name: str) -> list[str]:
        """The names that differ from this one at most in case, accents or a mark at the end."""
        return [self.names[place] for place in self._index(_letters).get(_letters(name), [])]

    def first(self, wanted: object) -> int | None:
        found = self.matching(wanted)
        if len(found) > 1 and loose(self.names[found[0]]) != loose(typed(wanted)):
            return None
        return found[0] if found else None

    def pick(self, option: str, wanted: object, lacking: str) -> int:
        """The place of a name, or of a position that counts from 1."""
        if (place := self.first(wanted)) is not None:
            return place
        if re.fullmatch(r"\d{1,8}", text := typed(wanted)) and 1 <= int(text) <= len(self.names):
            return int(text) - 1
        raise NotThere(f"{lacking} {quoted(str(wanted))}.", option, self.names)
