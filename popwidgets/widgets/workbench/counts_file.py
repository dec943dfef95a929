"""The first step of the workbench: a file, how it was read, and the menus that correct that."""

from collections.abc import Generator, Iterable
from dataclasses import dataclass
from html import escape
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from ...core.census import Census, as_census
from ...core.display import counted, show
from ...core.errors import PopwidgetsError
from ...data import examples
from ...data.reader import roles
from ...data.reader.errors import NONE
from ...data.reader.files.decoding import CODE_PAGES
from ...data.reader.files.sources import load
from ...data.reader.layout import choose_table
from ...data.reader.series import Reading
from ...data.reader.values.messages import ChoiceNeeded, shown
from ...kit import DATA, WARNING, Chart, Choice, Markup, Panel, Picture, Progress, Table, Text
from ...kit.panels.export import Source, call, literal
from ..counts.census_charts import counts_chart
from ..counts.upload import Upload, Uploaded
from .practice import practice_file

_OWN, _GIVEN, _PRACTICE = "file", "given", "practice"
EXAMPLES = (_PRACTICE, *examples.names())
_AUTO = {"": "Automatic"}
_READING = ("time", "count", "standard_error", "series", "decimal", "dates", "repeats")
_OPTIONS = ("sheet", *_READING, "missing", "encoding")
_MENU_LENGTH, _PREVIEW_ROWS, _PREVIEW_COLUMNS = 5000, 5, 6


@dataclass(frozen=True, eq=False)
class Outcome:
    """As much as was made of a file.

    Attributes
    ----------
    census
        The counts; None while there is a question about the file.
    problem
        That question, as an error.
    reading, sheets
        How the table was understood, and the names of a workbook's sheets.
    """

    census: Census | None = None
    problem: PopwidgetsError | None = None
    reading: Reading | None = None
    sheets: tuple[str, ...] = ()


class CountsFile(Panel):
    """Read an upload or an example, as the top of the workbench does, and say how it was read.

    It has no link, and nothing of it is stored by the browser.

    Parameters
    ----------
    census
        Counts to start with.
    source
        The name of a built-in series, or "practice" for an untidy file.
    sheet, time, count, standard_error, series, decimal, dates, repeats, encoding
        As for `read_census`. Left empty, it is worked out.
    missing
        What to treat as a missing count, with semicolons between.
    """

    title = "Your counts"
    chart_names = {
        "counts": "The counts through time, or the question that must be settled first.",
    }
    _header_names = ("upload",)
    _in_workbench = False

    source = Choice("great-tit", None, "Show")
    sheet = Choice("", None, "Sheet")
    time = Choice("", None, "Times")
    count = Choice("", None, "Counts")
    standard_error = Choice("", None, "Standard errors")
    series = Choice("", None, "Series")
    decimal = Choice("", {**_AUTO, ".": "Point: 1,234.5", ",": "Comma: 1.234,5"}, "Decimal mark")
    dates = Choice("", {**_AUTO, "day-first": "Day first", "month-first": "Month first"}, "Dates")
    repeats = Choice(
        "",
        {"": "Ask me", "mean": "Their mean", "sum": "Their sum", "max": "The largest"},
        "Repeated counts",
    )
    missing = Text(
        "", "Treat as missing", placeholder="<5; 9999", hint="Separate several with a semicolon."
    )
    encoding = Choice("", {**_AUTO, **{p: p for p in ("utf-8", "utf-16", *CODE_PAGES)}}, "Encoding")

    def __init__(self, census: Any = None, **settings: Any) -> None:
        self._given = None if census is None else as_census(census)
        self._files = {_PRACTICE: practice_file()}
        super().__init__(
            **{"key": None, **({} if census is None else {"source": _GIVEN}), **settings}
        )

    def take(self, file: Uploaded, **options: str) -> None:
        """Read this file, forgetting the choices that were made for the last."""
        settings = self._checked({"source": _OWN, **dict.fromkeys(_OPTIONS, ""), **options})
        with self._answering():
            self._files[_OWN], self._fresh_axes = file, True
            self._list_sources()
            self.update(**settings)
            self._changed()

    @property
    def example(self) -> str:
        """The example on show, or "" for the user's own counts."""
        return "" if self.source in (_OWN, _GIVEN) else self.source

    def reset(self) -> None:
        """Forget the choices, but keep an upload, or the workbench's example."""
        if self.example and not self._in_workbench:
            super().reset()
        else:
            self.update(**dict.fromkeys(_OPTIONS, ""))

    def _set_up(self) -> None:
        self._upload = self._own(Upload("Your table", self.take, layout=self.layout))
        self._list_sources()
        self._offer(Outcome())

    def _header(self) -> list[ipywidgets.Widget]:
        return [self._upload] * self._offers("upload")

    def _list_sources(self) -> None:
        options = {name: f"Example: {examples.census(name).name}" for name in examples.names()}
        options = {_PRACTICE: "Practice: an untidy file", **options}
        if self._given is not None:
            options = {_GIVEN: self._given.name or "The counts given", **options}
        if file := self._files.get(_OWN):
            options = {_OWN: file.name or "Pasted text", **options}
        self.configure("source", options=options)

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        self._fresh_axes = True
        if "source" in before:
            return {name: "" for name in _OPTIONS if name not in before}
        return dict.fromkeys(_READING, "") if {"sheet", "encoding"} & set(before) else {}

    def _options(self) -> dict[str, Any]:
        options = {name: getattr(self, name) for name in _OPTIONS}
        options["missing"] = [mark.strip() for mark in self.missing.split(";") if mark.strip()]
        return {name: value for name, value in options.items() if value}

    def _compute(self) -> Outcome | Generator[Progress, None, Outcome]:
        if file := self._files.get(self.source):
            return self._read(file, self._options())
        if self.source == _GIVEN and self._given is not None:
            return Outcome(self._given)
        return Outcome(self._remember(examples.census, self.source))

    def _read(self, file: Uploaded, options: dict[str, Any]) -> Generator[Progress, None, Outcome]:
        yield Progress(0.1)
        reading, names = None, ()
        try:
            sheets = self._remember(_sheets, file, options.pop("encoding", None))
            names = tuple(sheet.name for sheet in sheets)
            table = self._remember(choose_table, sheets, options.pop("sheet", None))
            yield Progress(0.6)
            reading = Reading(table, file.name)
            return Outcome(reading.census(**options), None, reading, names)
        except PopwidgetsError as problem:
            return Outcome(None, problem, reading, names)

    def _draw(self, result: Outcome) -> Picture:
        self._offer(result)
        file = self._files.get(_OWN) if self.source == _OWN else None
        self._upload.in_use = (file.name or "pasted text") if file else ""
        preview = [_preview(result.reading)] if result.reading else []
        if (census := result.census) is None:
            problem = f'<p class="pw-problem" role="alert">{escape(self._asking(result))}</p>'
            sentence = "Nothing is analysed until this is settled."
            notes = result.reading.notes if result.reading else ()
            return Picture(sentence, [Markup(problem, name="counts"), *preview], notes)
        known = census.counts[~np.isnan(census.counts)]
        sizes = f", between {show(known.min())} and {show(known.max())}" if known.size else ""
        sentence = (
            f"{census.name or 'The series'}: {counted(known.size, 'count')} from "
            f"{census.times[0]:.10g} to {census.times[-1]:.10g}{sizes}. They give "
            f"{counted(len(census.transitions()), 'growth rate')}."
        )
        cited = [f"Source: {census.source}"] if census.source and not preview else []
        return Picture(sentence, [*preview, _chart(census)], [*census.notes, *cited])

    def _asking(self, result: Outcome) -> str:
        if not isinstance(question := result.problem, ChoiceNeeded):
            return str(question)
        label = getattr(type(self), question.option).label
        if question.option == "missing":
            return f"{question.problem} For that, type {question.choices[0]} in “{label}”."
        return f"{question.problem} Choose in the menu “{label}”."

    def _offer(self, result: Outcome) -> None:
        """Fill the menus from the table, and hide those that have nothing to settle."""
        reading, asked = result.reading, getattr(result.problem, "option", "")
        notes = " ".join(reading.notes) if reading else ""
        useful = {
            "sheet": len(result.sheets) > 1,
            "series": reading and reading.series_names,
            "standard_error": reading and len(reading.table.columns) > 2,
            "dates": "Dates were read" in notes,
            "encoding": "UTF-8" in notes,
            **dict.fromkeys(["time", "count", "decimal", "missing"], reading),
        }
        with self._together():
            for name in _OPTIONS:
                needed = useful.get(name) or name == asked or getattr(self, name)
                self.configure(name, hidden=not needed)
            self._fill("sheet", result.sheets, reading.table.sheet if reading else "")
            if reading:
                columns = reading.table.names
                times = {roles.NO_TIME: "None: the rows are equal steps"}
                self._fill("time", columns, reading.time.name if reading.time else "none", times)
                self._fill("count", columns, reading.count.name if reading.count else "")
                errors = reading.standard_error.name if reading.standard_error else "none"
                self._fill("standard_error", columns, errors, {NONE: "None: estimate the error"})
                self._fill("series", reading.series_names, "" if asked == "series" else "all rows")

    def _fill(self, name: str, values: Iterable[str], found: str, more: Any = ()) -> None:
        automatic = f"Automatic: {found}" if found else "Choose…"
        options = {value: _clipped(value, 80) for value in list(values)[:_MENU_LENGTH] if value}
        first = "Automatic" if getattr(self, name) else _clipped(automatic, 80)
        self.configure(name, options={"": first, **options, **dict(more)})

    def _numbers(self, result: Outcome) -> pd.DataFrame:
        if result.census is None:
            raise PopwidgetsError(self._asking(result))
        census = result.census
        table = pd.DataFrame({"time": census.times, "count": census.counts})
        return table if census.standard_errors is None else table.assign(se=census.standard_errors)

    @property
    def python(self) -> Source:
        """An expression that gives these counts."""
        if file := self._files.get(self.source):
            named = file.name and self.source == _OWN
            source = file.name if named else file.content.decode(errors="replace")
            return Source(call("pw.read_census", [source], self._options()))
        if self.source == _GIVEN:
            return Source(literal(self._given))
        return Source(call("pw.examples.census", [self.source], {}))

    def _code(self) -> str:
        if self.example and not self._in_workbench:
            return super()._code()
        lines = [f"census = {self.python}", "panel = pw.Workbench(census)", "panel", ""]
        return "\n".join(["import popwidgets as pw", "", *lines])


def _sheets(file: Uploaded, encoding: str | None) -> list[Any]:
    return load(file.source, encoding)[1]


def _clipped(text: str, most: int = 28) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def _preview(reading: Reading) -> Markup:
    """The first rows as the file has them, with the columns in use marked."""
    table = reading.table
    used = {
        reading.time: " (times)",
        reading.count: " (counts)",
        reading.standard_error: " (errors)",
    }
    kept = sorted(table.columns, key=lambda column: column not in used)[:_PREVIEW_COLUMNS]
    columns = [column for column in table.columns if column in kept]
    rows = [
        [_clipped(str(columns[0].places[row])), *(_clipped(shown(c.cells[row])) for c in columns)]
        for row in range(min(len(table), _PREVIEW_ROWS))
    ]
    header = [_clipped(column.name) + used.get(column, "") for column in columns]
    size = f"{counted(len(table), 'row')}, {counted(len(table.columns), 'column')}"
    caption = f"The start of the table as it was read ({size})"
    part = Table(rows, ["Column" if table.across else "Row", *header], caption)
    return Markup(f'<div class="pw-preview">{part.html}</div>')


def _chart(census: Census) -> Chart:
    chart = counts_chart(census, "The counts", height=230, wide=True, name="counts")
    if (errors := census.standard_errors) is not None:
        ends = census.counts[:, None] + errors[:, None] * [-1, 1]
        chart.line(census.times[:, None], ends, DATA, "± 1 standard error")
    if (zero := census.counts == 0).any():
        chart.points(census.times[zero], 0, WARNING, "zero: no growth rate", marker="ring", size=9)
    return chart
