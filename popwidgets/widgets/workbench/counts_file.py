"""The first step of the workbench: a file, how it was read, and the menus that correct that."""

from collections.abc import Generator
from contextlib import suppress
from html import escape
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from ...core import checks
from ...core.census import Census, as_census
from ...core.display import counted, show
from ...core.errors import PopwidgetsError
from ...data import examples
from ...data.reader.files.decoding import ENCODINGS
from ...data.reader.opening import Source as File
from ...data.reader.series import census_in
from ...data.reader.series.choice import EVERY, terms_of
from ...data.reader.settling import MOST_TRIED
from ...data.reader.values.messages import ChoiceNeeded
from ...data.reader.values.options import Options
from ...kit import DATA, WARNING, Chart, Choice, Markup, Panel, Picture, Progress, Text
from ...kit.literals import Source, call, literal
from ..counts.census_charts import counts_chart
from ..counts.upload import Upload, Uploaded
from .asking import BOXES, MENUS, SEVERAL, marks_in, question_html
from .menus import Outcome, looks, set_of_series
from .practice import practice_file
from .preview import preview_of

_OWN, _GIVEN, _PRACTICE = "file", "given", "practice"
EXAMPLES = (_PRACTICE, *examples.names())
_READING = (
    *("time", "count", "standard_error", "series", "decimal", "dates", "logarithms"),
    *("visits", "repeats", "uncounted", "step", "read_as"),
)
_OPTIONS = ("sheet", "table", *_READING, "missing", "encoding", "separator")
_CHOICES = (*_OPTIONS, "search")


class _Step(Text):
    """A number above zero, or nothing. It is kept as text, like the other options."""

    def checked(self, value: Any) -> str:
        text = super().checked(value if isinstance(value, str) else str(value)).strip()
        try:
            return text and f"{checks.positive('step', float(text.replace(',', '.'))):.12g}"
        except ValueError:
            raise PopwidgetsError("step must be a number above zero, such as 7.") from None


class CountsFile(Panel):
    """Read an upload or an example, as the top of the workbench does, and say how it was read.

    It has no link, and nothing of it is stored by the browser.

    Parameters
    ----------
    census
        Counts to start with.
    source
        The name of a built-in series, or "practice" for an untidy file.
    sheet, table, time, count, standard_error, series, decimal, dates, repeats, step, encoding
        As for `read_census`. Left empty, it is worked out.
    separator, logarithms, visits, uncounted
        As for `read_census` too.
    search
        Words to look for among the series, which narrow a long menu.
    missing, read_as
        What to treat as a missing count, and what other values stand for, with semicolons between.
    """

    title = "Your counts"
    chart_names = {
        "counts": "The counts through time, or the question that must be settled first.",
    }
    header_names = ("upload",)
    _in_workbench = False

    source = Choice("great-tit", None, "Show")
    sheet = Choice("", None, "Sheet")
    table = Choice("", None, "Table")
    search = Text(
        "", "Find a series", live=True, longest=200, placeholder="species, place or number"
    )
    series = Choice("", None, "Series")
    time = Choice("", None, "Times")
    count = Choice("", None, "Counts")
    standard_error = Choice("", None, "Standard errors")
    visits = Choice("", MENUS["visits"], "Combine a site's visits")
    repeats = Choice("", MENUS["repeats"], "Combine counts")
    uncounted = Choice("", MENUS["uncounted"], "Where a series is lacking")
    logarithms = Choice("", MENUS["logarithms"], "Logarithms")
    separator = Choice("", MENUS["separator"], "Cells are parted by")
    decimal = Choice("", MENUS["decimal"], "Decimal mark")
    dates = Choice("", MENUS["dates"], "Dates")
    step = _Step("", "Step", longest=30, placeholder="Automatic", hint="The time between counts.")
    missing = Text(
        "", "Treat as missing", placeholder="<5; 9999", hint="Separate several with a semicolon."
    )
    read_as = Text(
        "", "Read as", placeholder="c. 600=600", hint="Your answers about single values."
    )
    encoding = Choice("", {"": "Automatic", **{it: it for it in ENCODINGS}}, "Encoding")

    def __init__(self, census: Any = None, *, key: str | None = None, **settings: Any) -> None:
        self._given = None if census is None else as_census(census)
        self._files = {_PRACTICE: practice_file()}
        self._last_read: tuple[Uploaded, dict[str, Any], Outcome] | None = None
        super().__init__(key=key, **({} if census is None else {"source": _GIVEN}) | settings)

    def _take(self, file: Uploaded, **options: Any) -> None:
        """Read this file, forgetting the choices that were made for the last."""
        if not isinstance(options.get("series", ""), str):
            options["series"] = SEVERAL.join(map(str, terms_of(options["series"])))
        settings = self.settings_form.checked(
            {"source": _OWN, **dict.fromkeys(_CHOICES, ""), **options}
        )
        with self.logic.batch():
            self._files[_OWN] = file
            self.logic.free_axes()
            self._list_sources()
            self.update(**settings)
            self._changed()

    @property
    def _example(self) -> str:
        """The example on show, or "" for the user's own counts."""
        return "" if self.source in (_OWN, _GIVEN) else self.source

    def reset(self) -> None:
        """Forget the choices, but keep an upload, or the workbench's example."""
        if self._example and not self._in_workbench:
            super().reset()
        else:
            self.update(**dict.fromkeys(_CHOICES, ""))

    def _set_up(self) -> None:
        self._upload = self._own(Upload("Your table", self._take, layout=self.layout))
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
        self.logic.free_axes()
        if "source" in before:
            return {name: "" for name in _CHOICES if name not in before}
        if before.keys() & {"sheet", "encoding", "separator"}:
            stale = [*_READING, "table", "search"]
        else:
            stale = [*_READING, "search"] * ("table" in before)
        # A question about the separator can come after others, whose answers still hold.
        is_answer = before == {"separator": ""} and self.logic.result and self.logic.result.problem
        return {} if is_answer else dict.fromkeys(stale, "")

    def _options(self) -> dict[str, Any]:
        options = {name: getattr(self, name) for name in _OPTIONS}
        options |= {name: marks_in(options[name]) for name in ("missing", "read_as")}
        series = [it for it in self.series.split(SEVERAL) if it]
        if SEVERAL in self.count or self.count.startswith(EVERY):
            series += options.pop("count").split(SEVERAL)
        options["series"] = series if len(series) > 1 else "".join(series)
        options["step"] = self.step and float(self.step)
        return {name: value for name, value in options.items() if value}

    def _compute(self) -> Outcome | Generator[Progress, None, Outcome]:
        if file := self._files.get(self.source):
            options, last = self._options(), self._last_read
            # Typing in the search box changes only the menus.
            return last[2] if last and last[:2] == (file, options) else self._read(file, options)
        if self.source == _GIVEN and self._given is not None:
            return Outcome(self._given)
        return Outcome(self._remember(examples.census, self.source))

    def _read(self, file: Uploaded, options: dict[str, Any]) -> Generator[Progress, None, Outcome]:
        yield Progress(0.1)
        source, given = self._remember(File, file.name, file.content), Options(**options)
        names: tuple[str, ...] = ()
        with suppress(PopwidgetsError):
            names = tuple(sheet.name for sheet in source.sheets(given))
        yield Progress(0.5)
        found = census_in(source, given)
        census = found.result
        if census is not None and found.reading.table.across:
            census = census.trimmed()
        outcome = Outcome(census, found.problem, found.reading, names, found.examples)
        self._last_read = file, options, outcome
        return outcome

    def _draw(self, result: Outcome) -> Picture:
        self._offer(result)
        file = self._files.get(_OWN) if self.source == _OWN else None
        self._upload.in_use = (file.name or "pasted text") if file else ""
        preview = [preview_of(result.reading, self.search)] if result.reading else []
        sets = result.reading and set_of_series(result.reading, self.search)
        boxes = [Markup(sets, name=BOXES)] if sets and self._offers("repeats") else []
        if (census := result.census) is None:
            problem = f'<p class="pw-problem" role="alert">{escape(self._asking(result))}</p>'
            if isinstance(result.problem, ChoiceNeeded):
                offered = {name: it for name, it in self.settings.items() if self._offers(name)}
                problem += question_html(result.problem, result.examples, offered)
            asking = Markup(f'<div class="pw-asking">{problem}</div>', name="counts")
            notes = result.reading.notes if result.reading else ()
            return Picture(
                "Nothing is analysed until this is settled.", [asking, *boxes, *preview], notes
            )
        known = census.counts[~np.isnan(census.counts)]
        sizes = f", between {show(known.min())} and {show(known.max())}" if known.size else ""
        sentence = (
            f"{census.name or 'The series'}: {counted(known.size, 'count')} from "
            f"{census.times[0]:.10g} to {census.times[-1]:.10g}{sizes}. They give "
            f"{counted(len(census.transitions()), 'growth rate')}."
        )
        cited = [f"Source: {census.source}"] if census.source and not preview else []
        return Picture(sentence, [*preview, _chart(census), *boxes], [*census.notes, *cited])

    def _asking(self, result: Outcome) -> str:
        if not isinstance(question := result.problem, ChoiceNeeded):
            return str(question)
        label = getattr(type(self), question.option).label
        others = f", or in the menu “{label}”" * (len(question.choices) > MOST_TRIED)
        return f"{question.problem} Choose below{others}."

    def _offer(self, result: Outcome) -> None:
        """Fill the menus from the table, and hide those that have nothing to settle."""
        with self.settings_form.together():
            for name, look in looks(result, self.settings).items():
                self.configure(name, **look)

    def _numbers(self, result: Outcome) -> pd.DataFrame:
        if result.census is None:
            raise PopwidgetsError(self._asking(result))
        census = result.census
        table = pd.DataFrame({"time": census.times, "count": census.counts})
        return table if census.standard_errors is None else table.assign(se=census.standard_errors)

    @property
    def _census_source(self) -> Source:
        """An expression that gives these counts."""
        if file := self._files.get(self.source):
            named = file.name and self.source == _OWN
            source = file.name if named else file.content.decode(errors="replace")
            return Source(call("pw.read_census", [source], self._options()))
        if self.source == _GIVEN:
            return Source(literal(self._given))
        return Source(call("pw.examples.census", [self.source], {}))

    def _code(self) -> str:
        if self._example and not self._in_workbench:
            return super()._code()
        lines = [f"census = {self._census_source}", "panel = pw.Workbench(census)", "panel", ""]
        return "\n".join(["import popwidgets as pw", "", *lines])


def _chart(census: Census) -> Chart:
    chart = counts_chart(census, "The counts", height=230, wide=True, name="counts")
    if (errors := census.standard_errors) is not None:
        ends = census.counts[:, None] + errors[:, None] * [-1, 1]
        chart.line(census.times[:, None], ends, DATA, "± 1 standard error")
    if (zero := census.counts == 0).any():
        chart.points(census.times[zero], 0, WARNING, "zero: no growth rate", marker="ring", size=9)
    return chart
