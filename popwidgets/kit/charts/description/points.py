"""Points, texts and maps in words."""

from typing import Any

import numpy as np

from ....core.checks import Floats
from ....core.display import counted, listed
from .rulers import MOST_LISTED, SLIGHT, Account, Ruler, Rulers, is_inside, some_of

_MOST_TEXTS, _MOST_GROUPS, _MAP_CELLS = 8, 8, 6
# How many standard errors make a trend that an eye would see and trust.
_CLEAR = 2.0


def of_points(x: Floats, y: Floats, read: Rulers) -> Account | None:
    inside = is_inside(x) & is_inside(y)
    order = np.argsort(x[inside], kind="stable")
    x, y = x[inside][order], y[inside][order]
    if not x.size:
        return None
    so_many, kept = counted(x.size, "point"), some_of(x.size)
    if x.size <= MOST_LISTED:
        return Account(f"{so_many} at {listed([*map(read.point, x, y)])}")
    groups = _by_name(read.y, y, read.x, x) or _by_name(read.x, x, read.y, y)
    words = groups or f"covering {read.region(x, y)}{_trend(x, y, read)}"
    return Account(f"{so_many}, {words}", read.table(x[kept], y[kept]), x.size)


def _by_name(names: Ruler, places: Floats, ruler: Ruler, values: Floats) -> str:
    if not names.has_names or len(names.ticks) > _MOST_GROUPS:
        return ""
    ticks = np.array(list(names.ticks))
    nearest = ticks[np.abs(places[:, None] - ticks).argmin(axis=1)]
    groups = {names(at): values[nearest == at] for at in np.unique(nearest)}
    return "; ".join(
        f"for {name}, {ruler.extent(these)}"
        + f", centred on {ruler(float(np.median(these)))}" * (these.size > MOST_LISTED)
        for name, these in groups.items()
    )


def _trend(x: Floats, y: Floats, read: Rulers) -> str:
    if read.y.is_blank or np.ptp(y) < SLIGHT:
        return f", centred on {read.x(float(np.median(x)))} across"
    if read.x.is_blank or np.ptp(x) < SLIGHT:
        return f", centred on {read.y(float(np.median(y)))} up"
    left, middle, right = (part.mean() for part in np.array_split(y, 3))
    noise = _CLEAR * np.std(np.diff(y)) * np.sqrt(3 / x.size)
    link = np.corrcoef(x, y)[0, 1]
    if middle - max(left, right) > max(noise, np.ptp(y) / 10):
        trend = "highest in the middle"
    elif min(left, right) - middle > max(noise, np.ptp(y) / 10):
        trend = "lowest in the middle"
    elif abs(link) > max(0.3, _CLEAR / np.sqrt(x.size - 2 + _CLEAR**2)):
        trend = "rising" if link > 0 else "falling"
        is_close = abs(link) > 0.9 or (np.diff(y) * np.sign(link) > -SLIGHT).all()
        trend = f"{trend} to the right, {'closely' if is_close else 'with scatter'}"
    else:
        trend = "with no clear trend"
    if x.size > 200:
        return (
            f", {trend}; the middle half cover {read.region(*np.percentile([x, y], [25, 75], 1).T)}"
        )
    highest, lowest = (read.point(x[it], y[it]) for it in (y.argmax(), y.argmin()))
    return f", {trend}. The highest is {highest} and the lowest {lowest}"


def of_texts(x: Floats, y: Floats, texts: list[str], read: Rulers) -> Account | None:
    shown = [it for it in np.flatnonzero(is_inside(x) & is_inside(y)) if texts[it].strip()]
    if not shown:
        return None
    if len(shown) <= _MOST_TEXTS:
        return Account("; ".join(f"“{texts[it]}” at {read.point(x[it], y[it])}" for it in shown))
    kept = np.array(shown)[some_of(len(shown))]
    column = ["Text", *(texts[it] for it in kept)]
    rows = [[*row, text] for row, text in zip(read.table(x[kept], y[kept]), column, strict=True)]
    words = f"{len(shown)} labels within {read.region(x[shown], y[shown])}, such as “{column[1]}”"
    return Account(words, rows, len(shown))


def of_map(x: Floats, y: Floats, levels: Any, read: Rulers) -> Account | None:
    """`x` and `y` are its outer edges."""
    up, across = (
        low + (np.arange(count) + 0.5) / count * (high - low)
        for (low, high), count in zip((y, x), levels.shape, strict=True)
    )
    levels = levels[is_inside(up)][:, is_inside(across)]
    up, across = up[is_inside(up)], across[is_inside(across)]
    if not levels.any():
        return None
    top = int(levels.max())
    if levels.min() == top:
        return Account(f"an even shade over {read.region(across, up)}")
    is_sparse = (levels == 0).mean() > 0.7 and across.size > 10 * _MAP_CELLS
    words = (_traces if is_sparse else _strongest)(across, up, levels, read)
    # The strongest of each block, since a ridge would slip between single cells.
    strips, blocks = (
        np.array_split(np.arange(it.size), min(it.size, _MAP_CELLS + 2 * ruler.has_names))
        for it, ruler in ((up, read.y), (across, read.x))
    )
    key = f": the strongest shade in each cell, out of 100, with a column for each {read.x.name}"
    table = [[read.y.name, *(read.x.extent(across[it]) for it in blocks)]]
    for strip in strips[::-1]:
        peaks = levels[strip].max(axis=0) / top
        table.append([read.y.extent(up[strip]), *(f"{100 * peaks[it].max():.0f}" for it in blocks)])
    return Account(words, table, key=key)


def _strongest(across: Floats, up: Floats, levels: Any, read: Rulers) -> str:
    rows, columns = np.nonzero(levels >= 0.98 * levels.max())
    words = f"a shaded map, strongest within {read.region(across[columns], up[rows])}"
    rows, columns = np.nonzero(levels >= levels.max() / 2)
    words += f". It is at least half as strong within {read.region(across[columns], up[rows])}"
    spread = np.unique(columns)
    if spread.size > _MAP_CELLS and np.ptp(rows) and abs(np.corrcoef(columns, rows)[0, 1]) > 0.6:
        ridge = spread[[0, spread.size // 2, -1]]
        start, bend, end = (read.point(across[it], up[levels[:, it].argmax()]) for it in ridge)
        words += f", along a ridge from {start} through {bend} to {end}"
    return words


def _traces(across: Floats, up: Floats, levels: Any, read: Rulers) -> str:
    """Of a map that is mostly clear, such as a bifurcation diagram: what some columns hold."""
    inked, said = np.flatnonzero(levels.any(axis=0)), []
    for column in inked[some_of(inked.size, _MAP_CELLS + 1)]:
        rows = np.flatnonzero(levels[:, column])
        marks = [up[it] for it in np.split(rows, np.flatnonzero(np.diff(rows) > 2) + 1)]
        each = [read.y(it.mean()) if np.ptp(it) < SLIGHT else read.y.extent(it) for it in marks]
        heights = listed(each) if len(each) <= MOST_LISTED else f"much of {read.y.extent(up[rows])}"
        said.append(f"at {read.x(across[column])} across, {heights}")
    return f"shading that marks, {'; '.join(said)}"
