"""Filled shapes in words: tints, bars and bands."""

from dataclasses import replace

import numpy as np

from ....core.checks import Floats
from ....core.display import counted, listed
from ..projection import runs
from .lines import turning_points
from .rulers import HAIR, MOST_LISTED, SLIGHT, Account, Ruler, Rulers, some_of

_MOST_BARS = 8


def of_areas(x: Floats, y: Floats, read: Rulers) -> Account | None:
    if not x.size:
        return None
    # Chart.boxes gives four corners and a gap for each.
    if x.size % 5 == 0:
        across, up = x.reshape(-1, 5).T, y.reshape(-1, 5).T
        is_square = (across[0] == across[3]) & (across[1] == across[2]) & (up[0] == up[1])
        is_square &= up[2] == up[3]
        if np.isnan(up[4]).all() and (is_square | np.isnan(up[:4]).any(axis=0)).all():
            return _boxes(across[:2].T, up[1:3].T, read)
    shapes = [(x[it], y[it]) for it in runs(y) if _is_seen(x[it]) and _is_seen(y[it])]
    if not shapes:
        return None
    if len(shapes) == 1 and (band := _band(*shapes[0], read)):
        return band
    x, y = (np.concatenate(it).clip(0, 1) for it in zip(*shapes, strict=True))
    return Account(f"{counted(len(shapes), 'shaded area')} within {read.region(x, y)}")


def of_steps(x: Floats, y: Floats, read: Rulers) -> Account | None:
    """If a line is the outline of a histogram."""
    if x.size < 2 * _MOST_BARS or x.size % 2 or not turning_points(y, SLIGHT):
        return None
    if (y[::2] != y[1::2]).any() or (x[1:-1:2] != x[2::2]).any():
        return None
    ground = np.full(x.size // 2, read.y.axis.position(0.0))
    bars = _boxes(x.reshape(-1, 2), np.column_stack([ground, y[::2]]), read)
    return bars and replace(bars, words=f"the outline of {bars.words}")


def _is_seen(positions: Floats) -> bool:
    return bool(np.ptp(positions.clip(0, 1)) > HAIR)


def _boxes(x: Floats, y: Floats, read: Rulers) -> Account | None:
    """Each has a row in `x` and in `y`, from where it stands to where it reaches."""
    x, y = x.clip(0, 1), y.clip(0, 1)
    wide, tall = (np.abs(np.diff(it)[:, 0]) for it in (x, y))
    seen = (wide > HAIR) & (tall > HAIR)
    if not seen.any():
        return None
    x, y = x[seen], y[seen]
    for size, sides, ruler, way in ((tall, x, read.x, "across"), (wide, y, read.y, "up")):
        if (size[seen] > 1 - HAIR).all() and len(sides) <= MOST_LISTED and not ruler.has_names:
            return Account(f"a tint over {listed([*map(ruler.extent, sides)])} {way}")
    lie_flat = _are_apart(y) and (not read.y.has_numbers or not _are_apart(x))
    if lie_flat and read.x.has_numbers:
        return _bars(y, x, read.y, read.x, "longest")
    if _are_apart(x) and read.y.has_numbers:
        return _bars(x, y, read.x, read.y, "tallest")
    middles = x.mean(axis=1), y.mean(axis=1)
    kept = some_of(len(x))
    words = f"{counted(len(x), 'box', 'boxes')}, centred within {read.region(*middles)}"
    return Account(words, read.table(middles[0][kept], middles[1][kept]), len(x))


def _are_apart(sides: Floats) -> bool:
    ordered = np.sort(sides[np.argsort(sides.min(axis=1))], axis=1)
    return bool((ordered[1:, 0] > ordered[:-1, 1] - HAIR).all())


def _bars(sides: Floats, ends: Floats, along: Ruler, ruler: Ruler, most: str) -> Account:
    order = np.argsort(sides.min(axis=1))
    sides, ends = sides[order], ends[order]
    zero = 0.0 if ruler.axis.log else float(ruler.axis.position(0.0).clip(0, 1))
    stands = np.abs(ends - zero).min(axis=1) < HAIR
    tips = np.where(np.abs(ends[:, 0] - zero) < HAIR, ends[:, 1], ends[:, 0])
    lengths = np.abs(ends[:, 1] - ends[:, 0])
    are_bins = along.has_numbers and (np.abs(sides[1:].min(1) - sides[:-1].max(1)) < HAIR).any()

    def place(bar: int) -> str:
        is_bin = are_bins or (along.has_numbers and len(sides) == 1)
        return along.bin(*sides[bar]) if is_bin else along(sides[bar].mean())

    def reach(bar: int, digits: int = 2) -> str:
        if stands[bar]:
            return ruler(tips[bar], digits) + " or beyond" * ruler.is_cut_at(tips[bar])
        start, end = (ruler(it, digits) for it in ends[bar])
        # A stacked bar stands for its length, unless that is hidden or a ratio.
        if ruler.axis.log or any(map(ruler.is_cut_at, ends[bar])):
            return f"from {start} to {end}"
        return f"{ruler.step(ends[bar, 0], ends[bar, 1], digits)} (from {start} to {end})"

    bars = np.arange(len(sides))[:: -1 if most == "longest" and not along.has_numbers else 1]
    words = counted(bars.size, "bar")
    if bars.size <= (MOST_LISTED if are_bins else _MOST_BARS):
        way = "for" if along.has_names else "at"
        words += f": {'; '.join(f'{reach(it)} {way} {place(it)}' for it in bars)}"
    else:
        tallest = int(lengths.argmax())
        humps = turning_points(np.r_[0, lengths, 0], lengths.max() / 3)[::2] if are_bins else []
        others = sorted({it - 1 for it in humps} - {tallest}, key=lambda it: -lengths[it])[:2]
        words += f" over {along.extent(sides if are_bins else sides.mean(axis=1))}"
        words += f". The {most} is {reach(tallest)}, at {place(tallest)}"
        if others:
            words += f". Other peaks: {'; '.join(f'{reach(it)} at {place(it)}' for it in others)}"
    rows = [[place(it), reach(it, 3)] for it in bars[some_of(bars.size)]]
    return Account(words, [[along.name, ruler.name], *rows], bars.size)


def _band(x: Floats, y: Floats, read: Rulers) -> Account | None:
    """If the shape goes out along one side and back along the other, as Chart.band draws it."""
    half = x.size // 2
    along = x[:half]
    if not np.array_equal(along, x[half : 2 * half][::-1]) or (np.diff(along) < 0).any():
        return None
    stops = read.x.stops(max(along[0], 0), min(along[-1], 1))
    sides = [np.interp(stops, along, it) for it in (y[:half], y[half : 2 * half][::-1])]
    edges = np.sort(sides, axis=0).clip(0, 1).T
    seen = np.flatnonzero((edges[:, 0] < 1) & (edges[:, 1] > 0))
    if not seen.size:
        return None
    widths = np.diff(edges)[:, 0]
    widest = int(widths.argmax())
    telling = (
        widest if widths[widest] > widths[seen[[0, -1]]].max() + SLIGHT else seen[seen.size // 2]
    )
    spans = [
        f"{read.y.extent(edges[it])} at {read.x(stops[it])}"
        for it in sorted({seen[0], telling, seen[-1]})
    ]
    rows = [[read.x.exact(stops[it]), *map(read.y.exact, edges[it])] for it in seen]
    words = f"a band that covers {listed(spans)}"
    if np.ptp(edges, axis=0).max() < HAIR:
        words = f"a level band over {read.region(stops, edges)}"
    return Account(words, [[read.x.name, "Lower edge", "Upper edge"], *rows])
