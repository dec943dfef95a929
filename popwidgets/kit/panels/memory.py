"""Spares a panel the work that a move of one slider does not change."""

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class Memory(dict[Any, tuple[Any, Any]]):
    """The last arguments and result of each function."""

    def call(self, function: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        last = self.get(function)
        if last is None or not _same(last[0], arguments):
            last = self[function] = arguments, function(*arguments)
        return last[1]

    def knows(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> bool:
        return function in self and _same(self[function][0], arguments)


def _same(old: Any, new: Any) -> bool:
    """Equal values are the same. Arrays and tables are so only if they are one object."""
    if isinstance(old, tuple) and isinstance(new, tuple):
        return len(old) == len(new) and all(map(_same, old, new))
    return old is new or (not hasattr(old, "shape") and (old == new) is True)
