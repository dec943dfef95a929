"""The reader's questions as a row of buttons, each showing the counts that it would give."""

from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from ...core.census import Census
from ...data.reader.roles import ROWS
from ...data.reader.series.choice import EVERY
from ...data.reader.settling import MOST_TRIED
from ...data.reader.values.messages import Answer, ChoiceNeeded, clipped
from ...data.reader.values.options import MISSING, NONE

# What parts the names in a setting that holds several.
SEVERAL = " | "
BOXES = "boxes"  # the name of the part of a picture that chooses a set of series
_AUTO = {"": "Automatic"}
MENUS = {
    "separator": {
        **_AUTO,
        "tab": "Tabs",
        "semicolon": "Semicolons",
        "bar": "Bars",
        "comma": "Every comma",
        "comma and space": "A comma and a space",
        "wide spaces": "Two or more spaces",
        "space": "Every space",
        NONE: "Nothing: one number a line",
    },
    "decimal": {**_AUTO, ".": "Point: 1,234.5", ",": "Comma: 1.234,5"},
    "dates": {
        **_AUTO,
        "day-first": "Day first",
        "month-first": "Month first",
        "month-year": "Month and year",
    },
    "logarithms": {
        **_AUTO,
        NONE: "None: these are counts",
        **{name: f"Undo {name}(N)" for name in ("ln", "log10", "log2")},
        **{f"{name}+1": f"Undo {name}(N + 1)" for name in ("ln", "log10", "log2")},
    },
    "visits": {"": "Ask me", "mean": "Their mean", "max": "The largest", "sum": "Their sum"},
    "repeats": {
        "": "Ask me",
        "index": "An index: estimate the gaps",
        "mean": "Their mean",
        "sum": "Their sum",
        "max": "The largest",
    },
    "uncounted": {
        "": "Ask me",
        "skip": "Skip those times",
        "ignore": "Use those that were counted",
    },
}
_TITLES = {
    ("time", NONE): "No times: equal steps",
    ("count", ROWS): "Count the rows",
    ("count", EVERY): "Or combine them all",
    ("read_as", "times=run on"): "The times run on",
    ("read_as", "times=sorted"): "Put the rows in order",
    ("read_as", f"empty rows={MISSING}"): "A count was missed",
    ("read_as", "empty rows=nothing"): "It means nothing",
}
_WIDTH, _HEIGHT, _MOST_POINTS = 160, 34, 120
_LISTS = ("missing", "read_as")


def marks_in(text: str) -> list[str]:
    """The items of a setting that lists them with semicolons between."""
    return [mark.strip() for mark in text.split(";") if mark.strip()]


def question_html(
    question: ChoiceNeeded,
    examples: Mapping[Answer, Census],
    settings: Mapping[str, str],
    names: Mapping[str, str] | None = None,
) -> str:
    """A button for each answer that the `settings` can take. `names` are theirs for an option."""
    rows = []
    for way in question.ways:
        buttons = []
        for choice in way.choices[:MOST_TRIED]:
            name = "count" if choice == EVERY else (names or {}).get(way.option, way.option)
            if name in settings:
                value = "; ".join([*marks_in(settings[name]), choice]) if name in _LISTS else choice
                # How they are to be combined is the next question.
                example = None if choice == EVERY else examples.get((way.option, choice))
                preview = (
                    _preview(example, question.glimpses[way.option, choice]) if example else ""
                )
                buttons.append(
                    f'<button type="button" class="pw-answer" data-set="{name}" '
                    f'data-to="{escape(value)}"><b>{escape(clipped(_title(name, choice), 80))}</b>'
                    f"{preview}</button>"
                )
        if buttons:
            rows += [f"<p>{escape(way.problem)}</p>"] * (
                way is not question and way.choices != (EVERY,)
            )
            rows.append(f'<div class="pw-answers">{"".join(buttons)}</div>')
    return "".join(rows)


def set_html(setting: str, names: Sequence[str], ticked: set[str], every: str, total: int) -> str:
    """A box for each of some series, with buttons that take those ticked, or `every` one."""
    boxes = "".join(
        f'<label><input type="checkbox" value="{escape(name)}"{" checked" * (name in ticked)}>'
        f"{escape(clipped(name, 60))}</label>"
        for name in names
    )
    button = f'<button type="button" class="pw-button" data-set="{setting}"'
    matching = " that match" * (every != EVERY)
    return (
        '<details class="pw-set"><summary>Combine a set of series</summary>'
        f'<div>{boxes}</div><div>{button} data-joint="{SEVERAL}">Take those ticked</button>'
        f'{button} data-to="{escape(every)}">Take all {total:,}{matching}</button></div></details>'
    )


def _title(option: str, choice: str) -> str:
    if title := _TITLES.get((option, choice)) or MENUS.get(option, {}).get(choice):
        return title
    if option == "series" and choice.isdecimal():
        return f"Series {choice}"
    if option != "read_as":
        return f"Treat {choice} as missing" if option == "missing" else choice
    doubt, _, meaning = choice.rpartition("=")
    if doubt.startswith("days in"):
        return f"{meaning} {doubt}"
    is_kept = doubt in (meaning, f"time {meaning}", "last count")
    return (
        "Leave it out" if meaning == MISSING else f"{'Keep' if is_kept else 'Read it as'} {meaning}"
    )


def _preview(census: Census, glimpse: str) -> str:
    """The whole series, from zero up, and a few of its counts."""
    known = np.flatnonzero(~np.isnan(census.counts))
    known = known[:: known.size // _MOST_POINTS + 1]
    times, counts = census.times[known], census.counts[known]
    x = 3 + (_WIDTH - 6) * (times - times[0]) / (np.ptp(times) or 1)
    y = _HEIGHT - 3 - (_HEIGHT - 6) * counts / (counts.max() or 1)
    points = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, y, strict=True))
    some = "<br>".join(map(escape, glimpse.strip("… ").split(", ")))
    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" preserveAspectRatio="none" aria-hidden="true">'
        f'<polyline points="{points}"/></svg><small>{some}</small>'
    )
