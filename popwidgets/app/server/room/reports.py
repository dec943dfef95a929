"""What a student's page tells the room. Nothing but numbers gets through."""

import json
import re
from dataclasses import dataclass
from typing import Any

from ....core.errors import PopwidgetsError

KINDS = ("predictions", "answers", "estimates")
LARGEST_REPORT = 16_384
_MOST_VALUES, _LARGEST_VALUE = 32, 1e100

# A cell of the lesson, from 1, and one of KINDS.
Slot = tuple[int, str]
Values = tuple[float, ...]


@dataclass(frozen=True)
class Report:
    """The cell that the student is `at`, or None on leaving, and whatever is new."""

    at: int | None
    votes: dict[Slot, Values]


def read_report(body: bytes, cells: int) -> Report:
    """As in {"at": 5, "predictions": {"4": [2]}}, for a lesson of so many `cells`."""
    try:
        given = json.loads(body)
    except (ValueError, RecursionError):
        raise PopwidgetsError("A report must be JSON.") from None
    if not isinstance(given, dict) or not given.keys() <= {"at", *KINDS}:
        raise PopwidgetsError(f"A report may hold only at, {', '.join(KINDS)}.")
    at = given.get("at")
    if at is not None and not (type(at) is int and 0 <= at <= cells):
        raise PopwidgetsError(f"at must be a cell's number, up to {cells}.")
    votes = {}
    for kind in KINDS:
        if not isinstance(by_cell := given.get(kind, {}), dict):
            raise PopwidgetsError(f"{kind} must give the numbers for each cell.")
        for cell, values in by_cell.items():
            if not re.fullmatch("[1-9][0-9]{0,5}", cell) or int(cell) > cells:
                raise PopwidgetsError(f"Each key of {kind} must be a cell's number, up to {cells}.")
            votes[int(cell), kind] = _numbers(values)
    return Report(at, votes)


def _numbers(values: Any) -> Values:
    is_list = isinstance(values, list) and 1 <= len(values) <= _MOST_VALUES
    if not is_list or not all(
        type(it) in (int, float) and abs(it) < _LARGEST_VALUE for it in values
    ):
        raise PopwidgetsError(f"A vote must be a list of 1 to {_MOST_VALUES} finite numbers.")
    return tuple(map(float, values))
