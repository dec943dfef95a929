"""Lines in words: rules, curves, bundles and paths."""

from itertools import pairwise

import numpy as np

from ....core.checks import Floats
from ....core.display import listed
from ..projection import runs
from .rulers import HAIR, MOST_LISTED, MOST_ROWS, SLIGHT, Account, Ruler, Rulers, is_inside, some_of

_MOST_TURNS, _ROWS_OF_A_PATH = 3, 16


class _Piece:
    """An unbroken line. `x` and `y` are its corners on the chart, and where it meets the edge."""

    def __init__(self, x: Floats, y: Floats) -> None:
        x, y = self._whole = (x[::-1], y[::-1]) if x[0] > x[-1] else (x, y)
        if not (is_inside(x).all() and is_inside(y).all()):
            steps = np.arange(x.size, dtype=float)
            with np.errstate(all="ignore"):
                cuts = np.array([(end - it[:-1]) / np.diff(it) for it in (x, y) for end in (0, 1)])
            at = np.union1d(steps, (steps[:-1] + cuts)[(cuts > 0) & (cuts < 1)])
            x, y = np.interp(at, steps, x), np.interp(at, steps, y)
        inside = is_inside(x) & is_inside(y)
        self.x, self.y = x[inside], y[inside]
        self.width, self.height = (np.ptp(it) if it.size else 0 for it in (self.x, self.y))

    def heights(self, stops: Floats) -> Floats:
        """NaN where the line is not in view."""
        heights = np.interp(stops, *self._whole, left=np.nan, right=np.nan)
        return np.where(is_inside(heights), heights, np.nan)


def of_lines(x: Floats, y: Floats, read: Rulers) -> Account | None:
    pieces = [it for run in runs(y) if (it := _Piece(x[run], y[run])).width + it.height > HAIR]
    if not pieces:
        return None
    if all(it.height < HAIR for it in pieces):
        return _rules("a level", [(it.y[0], it.x) for it in pieces], read.y, read.x)
    if all(it.width < HAIR for it in pieces):
        return _rules("an upright", [(it.x[0], it.y) for it in pieces], read.x, read.y)
    x, y = np.concatenate([it.x for it in pieces]), np.concatenate([it.y for it in pieces])
    if (np.diff(x) > -HAIR).all():
        return _curve(pieces, x, y, read)
    if all((np.diff(it.x) > -HAIR).all() for it in pieces):
        return _bundle(pieces, x, y, read)
    if len(pieces) > 1:
        words = f"{len(pieces)} lines within"
    elif np.hypot(x[0] - x[-1], y[0] - y[-1]) < HAIR:
        words = "an outline round"
    else:
        words = f"a path between {read.point(x[0], y[0])} and {read.point(x[-1], y[-1])}, within"
    kept = some_of(x.size, _ROWS_OF_A_PATH)
    return Account(f"{words} {read.region(x, y)}", read.table(x[kept], y[kept]), x.size)


def turning_points(y: Floats, least: float) -> list[int]:
    """The peaks and dips from which a line comes back by more than so much."""
    turns, way, high, low = list[int](), 0, 0, 0
    heights = y.tolist()
    for index, height in enumerate(heights):
        high = index if height > heights[high] else high
        low = index if height < heights[low] else low
        if way >= 0 and heights[high] - height > least:
            turns += [high] if way else []
            way, low = -1, index
        elif way <= 0 and height - heights[low] > least:
            turns += [low] if way else []
            way, high = 1, index
    return turns


def _rules(kind: str, rules: list[tuple[float, Floats]], ruler: Ruler, along: Ruler) -> Account:
    """Each rule has a place on the `ruler`, and reaches `along` the other axis."""
    lead = f"{len(rules)} {kind.split()[1]} lines" if rules[1:] else f"{kind} line"
    if len(rules) <= MOST_LISTED:
        each = [
            ruler(at) + (f" (over {along.extent(ends)})" if SLIGHT < np.ptp(ends) < 0.99 else "")
            for at, ends in rules
        ]
        return Account(f"{lead} at {listed(each)}")
    places, reach = [at for at, _ in rules], np.concatenate([ends for _, ends in rules])
    rows = [
        [ruler.exact(at), along.exact(ends.min()), along.exact(ends.max())]
        for at, ends in (rules[it] for it in some_of(len(rules)))
    ]
    words = f"{lead} at {ruler.extent(places)}, within {along.extent(reach)}"
    return Account(words, [[ruler.name, f"{along.name}: from", "To"], *rows], len(rules))


def _curve(pieces: list[_Piece], x: Floats, y: Floats, read: Rulers) -> Account:
    turns = turning_points(y, SLIGHT)
    lead = f"a line in {len(pieces)} pieces" if pieces[1:] else "a line"
    words = f"{lead} that {_course(x, y, turns, read)}{_zeros(pieces, read)}"
    # A jagged line is its corners, and a smooth one is best read at round values.
    if x.size > MOST_ROWS or (len(turns) <= _MOST_TURNS and len(pieces) == 1):
        stops = read.x.stops(x[0], x[-1])
        heights = np.fmax.reduce([it.heights(stops) for it in pieces])
        heights[[0, -1]] = y[[0, -1]]
        x, y = stops[~np.isnan(heights)], heights[~np.isnan(heights)]
    return Account(words, read.table(x, y))


def _course(x: Floats, y: Floats, turns: list[int], read: Rulers) -> str:
    def at(index: int, turn: str = "") -> str:
        # Where a line is cut off, it has no peak and no end.
        edge = f"the {'top' if y[index] > 0.5 else 'bottom'} edge at "
        return (edge if read.y.is_cut_at(y[index]) else turn) + read.point(x[index], y[index])

    def leg(first: int, last: int) -> str:
        verb, turn = ("rises", "a peak at ") if y[last] > y[first] else ("falls", "a dip at ")
        return f"{verb} to {at(last, turn if last > 0 else '')}"

    ends = f"from {at(0)} to {at(-1)}"
    if not turns and abs(y[-1] - y[0]) < SLIGHT:
        return f"is nearly level, {ends}"
    if not turns:
        return f"{'rises' if y[-1] > y[0] else 'falls'} {ends}, {_bend(x, y, read)}"
    wavers = len(turns) > _MOST_TURNS
    turns = turning_points(y, np.ptp(y) / 3) if wavers else turns
    if not 0 < len(turns) <= _MOST_TURNS:
        extremes = f"Its highest is {at(int(y.argmax()))} and its lowest {at(int(y.argmin()))}"
        return f"goes up and down, {ends}. {extremes}"
    legs = listed([leg(*it) for it in pairwise([0, *turns, -1])])
    return f"{'wavers. On the whole it ' * wavers}starts at {at(0)}, {legs}"


def _bend(x: Floats, y: Floats, read: Rulers) -> str:
    """Of a line that only rises or only falls, against the straight one between its ends."""
    gap = y - np.interp(x, x[[0, -1]], y[[0, -1]])
    most, least = np.abs(gap).max(), max(np.ptp(y) / 50, SLIGHT / 3)
    if most < least:
        return "straight" if most < least / 4 else "nearly straight"
    bends = sorted(it for it in (gap.argmax(), gap.argmin()) if abs(gap[it]) > most / 5)
    words = " and then ".join(
        f"{'bulging upwards' if gap[it] > 0 else 'sagging'}{' slightly' * bool(most < SLIGHT)} "
        f"through {read.point(x[it], y[it])}"
        for it in bends
    )
    still = min(SLIGHT, np.ptp(y) / 30)
    until = x[np.flatnonzero(np.abs(y - y[0]) > still)[0] - 1]
    since = x[np.flatnonzero(np.abs(y - y[-1]) > still)[-1] + 1]
    levels = [f"as far as {read.x(until)}"] if until - x[0] > np.ptp(x) / 4 else []
    levels += [f"from {read.x(since)} on"] if x[-1] - since > np.ptp(x) / 4 else []
    return f"{words}. It is nearly level {listed(levels)}" if levels else words


def _zeros(pieces: list[_Piece], read: Rulers) -> str:
    if read.y.axis.log or not read.y.has_numbers:
        return ""
    zero, places = float(read.y.axis.position(0.0)), []
    for x, y in ((it.x, it.y) for it in pieces):
        off = np.flatnonzero(np.abs(y - zero) > HAIR)
        for first in off[np.flatnonzero(np.diff(np.sign(y[off] - zero)))]:
            share = (zero - y[first]) / (y[first + 1] - y[first])
            places.append(x[first] + share * (x[first + 1] - x[first]))
    if len(places) > _MOST_TURNS:
        return f". It crosses zero {len(places)} times"
    return f". It crosses zero at {listed([*map(read.x, places)])}" if places else ""


def _bundle(pieces: list[_Piece], x: Floats, y: Floats, read: Rulers) -> Account:
    stops = read.x.stops(x.min(), x.max())
    heights = np.array([it.heights(stops) for it in pieces]).T
    words, rows = [f"{len(pieces)} lines within {read.region(x, y)}"], []
    for index, (at, all_there) in enumerate(zip(stops, heights, strict=True)):
        if not (there := all_there[~np.isnan(all_there)]).size:
            continue
        spread = there.min(), np.median(there), there.max()
        rows.append([read.x.exact(at), str(there.size), *map(read.y.exact, spread)])
        if index in (0, stops.size // 2, stops.size - 1):
            count = "all" if there.size == len(pieces) else there.size
            verb = "is" if count == 1 else "are"
            words.append(f"At {read.x(at)} across, {count} {verb} at {read.y.extent(there)}")
    header = [read.x.name, "Lines in view", "Lowest", "Median", "Highest"]
    return Account(". ".join(words), [header, *rows])
