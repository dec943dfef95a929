"""A seat for each browser, with its votes. They are held in memory, under a random token."""

import secrets
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from .reports import KINDS, Report, Slot, Values

MOST_SEATS, MOST_VOTES = 2000, 500
BURST, REPORTS_A_SECOND = 20, 4
# In seconds: until a silent student is taken to have left, and until their votes are forgotten.
PRESENT_FOR, KEPT_FOR = 300, 12 * 3600


@dataclass
class Seat:
    """`lessons` has the number of cells in each that it has opened."""

    heard: float
    allowance: float = BURST
    place: tuple[str, int] | None = None
    lessons: dict[str, int] = field(default_factory=dict)
    votes: dict[tuple[str, Slot], Values] = field(default_factory=dict)


class Room:
    """`name` tells this room's cookies from another's, and is no secret."""

    def __init__(self, clock: Callable[[], float] = time.time) -> None:
        self.secret, self.name = secrets.token_urlsafe(16), secrets.token_hex(4)
        self._clock = clock
        self._seats: dict[str, Seat] = {}

    def is_secret(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(errors="replace"), self.secret.encode())

    def enter(self, token: str | None, lesson: str, cells: int) -> str | None:
        """The token of a browser that is opening a lesson, or None if there is no seat for it."""
        self._forget_the_old()
        if token is None or token not in self._seats:
            if len(self._seats) >= MOST_SEATS and not self._free_a_seat():
                return None
            self._seats[token := secrets.token_urlsafe(16)] = Seat(self._clock())
        self._seats[token].lessons[lesson] = cells
        return token

    def seat(self, token: str | None) -> Seat | None:
        return self._seats.get(token or "")

    def may_report(self, seat: Seat) -> bool:
        """Spend one report of the seat's allowance, if there is one left."""
        now = self._clock()
        earned = max(now - seat.heard, 0) * REPORTS_A_SECOND
        seat.allowance, seat.heard = min(seat.allowance + earned, BURST), now
        if seat.allowance < 1:
            return False
        seat.allowance -= 1
        return True

    def record(self, seat: Seat, lesson: str, report: Report) -> None:
        """A first prediction or answer stands. An estimate follows the student's controls."""
        if report.at is not None:
            seat.place = lesson, report.at
        elif seat.place and seat.place[0] == lesson:
            seat.place = None
        for slot, values in report.votes.items():
            is_new = (lesson, slot) not in seat.votes
            if len(seat.votes) < MOST_VOTES if is_new else slot[1] == "estimates":
                seat.votes[lesson, slot] = values

    def tally(self, lesson: str = "", cell: int = 0) -> dict[str, Any]:
        """Where everyone is, and the votes on a cell, sorted so that none leads to another."""
        self._forget_the_old()
        seats, since = self._seats.values(), self._clock() - PRESENT_FOR
        places: dict[str, Counter[int]] = {}
        for file, at in (it.place for it in seats if it.place and it.heard > since):
            places.setdefault(file, Counter())[at] += 1
        votes = {
            kind: sorted(filter(None, (it.votes.get((lesson, (cell, kind))) for it in seats)))
            for kind in KINDS
        }
        return {"places": places, **votes}

    def reset(self) -> None:
        for seat in self._seats.values():
            seat.votes.clear()

    def _forget_the_old(self) -> None:
        since = self._clock() - KEPT_FOR
        for token in [token for token, seat in self._seats.items() if seat.heard < since]:
            del self._seats[token]

    def _free_a_seat(self) -> bool:
        """The oldest that is not in use, so that a flood of visits cannot push a student out."""
        unused = (token for token, it in self._seats.items() if not it.votes and not it.place)
        return self._seats.pop(next(unused, ""), None) is not None
