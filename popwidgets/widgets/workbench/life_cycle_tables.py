"""The workbench's second tab: a typed life cycle, and the tables of its rates and abundances."""

import re
from collections.abc import Generator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import ipywidgets
import pandas as pd

from ...core import ltre
from ...core.display import counted, percent, show
from ...core.errors import PopwidgetsError
from ...core.matrices import LifeCycle
from ...core.matrices.parameters import constants_for, entries_in, has_abundances
from ...data.reader.files.sources import has_sheets
from ...data.reader.frames import frame_in
from ...data.reader.layout.matrices import typed_matrices
from ...data.reader.opening import Source
from ...data.reader.values.messages import ChoiceNeeded
from ...data.reader.values.options import Options
from ...kit import Choice, Download, Markup, Panel, Picture, Progress, Table, Text, action
from ...kit.literals import call, literal
from ...kit.panels.export import csv_bytes
from ..counts.upload import Upload, Uploaded
from .asking import MENUS, marks_in, question_html

_STAGES = "juvenile, adult"
_MATRIX = "Sj*(1-gamma), rho\nSj*gamma, Sa"
_FIRST_YEAR, _YEARS = 2001, 20
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 4, 12
_MOST_WRITTEN = 20_000


@dataclass(frozen=True, eq=False)
class Demography:
    """What the LTREs take. `abundances` is None if they are to be projected from the rates.

    One matrix of numbers has no rates, and so no `study`.
    """

    cycle: LifeCycle
    rates: pd.DataFrame
    abundances: pd.DataFrame | None
    notes: tuple[str, ...]
    study: ltre.Study | None = None
    is_example: bool = False


def _is_workbook(what: str, panel: Any) -> bool:
    return what in panel._files and has_sheets(panel._files[what].content)


class LifeCycleTables(Panel):
    """Checks a life cycle against its tables. Until there is an upload, it has simulated ones."""

    title = "Your life cycle and its tables"
    folded = ("If a table was misread",)

    stages = Text(_STAGES, "Stages", longest=2000)
    matrix = Text(
        _MATRIX,
        "Projection matrix",
        lines=4,
        longest=50_000,
        hint="A row to a line, with commas between the entries. You can paste a matrix with its "
        "stages' names, or several, each under its year.",
    )
    rates_sheet = Text("", "Sheet of the rates", when=partial(_is_workbook, "rates"))
    abundances_sheet = Text("", "Sheet of the abundances", when=partial(_is_workbook, "abundances"))
    decimal = Choice("", MENUS["decimal"], "Decimal mark", group=folded[0])
    dates = Choice("", MENUS["dates"], "Dates", group=folded[0])
    separator = Choice("", MENUS["separator"], "Cells are parted by", group=folded[0])
    missing = Text("", "Treat as missing", placeholder="<5; 9999", group=folded[0])
    read_as = Text("", "Read as", placeholder="c. 0.6=0.6", group=folded[0])

    @property
    def is_example(self) -> bool:
        return "rates" not in self._files and (
            self.logic.result is None or self.logic.result.is_example
        )

    def take(self, what: str, file: Uploaded) -> None:
        """Use this file for the "rates" (with any abundances beside them) or the "abundances"."""
        with self.logic.batch():
            self._files[what] = file
            self._uploads[what].in_use = file.name or "pasted text"
            self.update(**{f"{what}_sheet": ""}, separator="", read_as="")
            self._changed()

    @action("Download a template")
    def template(self) -> Download:
        """A table with a column for each rate and stage: the example's, or an empty one."""
        cycle = self._typed()[0]
        table = _example()
        if cycle != ltre.LifeHistory.cycle:
            table = pd.DataFrame(index=table.index, columns=[*cycle.rates, *cycle.stages])
        return Download("life-cycle-template.csv", csv_bytes(table))

    @action("Remove the files", when=lambda panel: panel._files)
    def remove_files(self) -> None:
        """Go back to the simulated tables."""
        self._files.clear()
        for upload in self._uploads.values():
            upload.in_use = ""
        self.settings_form.show()
        self._changed()

    def _set_up(self) -> None:
        self.add_class("pw-life-cycle")
        self._files: dict[str, Uploaded] = {}
        labels = {"rates": "Rates and abundances", "abundances": "Abundances, if kept apart"}
        self._uploads = {
            what: self._own(Upload(label, partial(self.take, what), layout=self.layout))
            for what, label in labels.items()
        }

    def _header(self) -> list[ipywidgets.Widget]:
        return list(self._uploads.values())

    def _typed(self) -> tuple[LifeCycle, pd.DataFrame | None]:
        """The life cycle in the text boxes, and its rates if they hold a matrix for each year."""
        stages = re.split(r"[,;\t\n]", self.stages) if self.stages.strip() else None
        found = typed_matrices(self.matrix, len(stages or ()))
        size = len(found.entries[0])
        # The example's names do not stand in the way of a matrix of another size.
        stages = found.stages or (None if self.stages == _STAGES and size != 2 else stages)
        cycles = [LifeCycle(entries, stages) for entries in found.entries]
        if len(cycles) == 1:
            return cycles[0], None
        if formulas := [name for cycle in cycles for name in cycle.rates]:
            raise PopwidgetsError(
                f"There are {len(found.entries) * size} rows of {size} entries, and “{formulas[0]}”"
                " is no number. Type one square matrix of formulas, or a matrix of numbers a year."
            )
        matrices = [cycle.matrix() for cycle in cycles]
        titles = [int(it) if re.fullmatch(r"[0-9]{1,9}", it) else it for it in found.titles]
        return LifeCycle.from_matrices(
            pd.concat(matrices, keys=titles) if all(titles) else matrices
        )

    def _compute(self) -> Generator[Progress, None, Demography]:
        files, settings, typed = dict(self._files), self.settings, self._typed()
        yield Progress(0.2)
        tables = {}
        for what, file in files.items():
            tables[what] = self._remember(_READERS[what], file, _options(what, settings))
        notes = [note for table in tables.values() for note in table.attrs["notes"]]
        cycle, rates = typed[0], tables.get("rates", typed[1])
        is_typed = rates is not None and cycle.rates and set(cycle.rates) <= set(rates)
        if rates is not None and (rates.index.nlevels == 2 or (not is_typed and entries_in(rates))):
            cycle, rates = LifeCycle.from_matrices(rates)
            notes.append("The life cycle is that of the file, and the text boxes are not used.")
        if not cycle.rates:
            unused = ("The matrix names no rate, so the files are not used.",) * bool(files)
            return Demography(cycle, pd.DataFrame(), None, unused)
        is_example = rates is None
        if rates is None:
            if tables or not set(cycle.rates) <= set(_example()):
                raise PopwidgetsError(
                    f"Now upload the rates: a row a year, with the columns {', '.join(cycle.rates)}"
                    ". The template has these headings. The output of JAGS, NIMBLE or Stan will "
                    "do too."
                )
            rates = _example()
        # As columns, they show in the preview and go into the exported Python.
        rates = rates.assign(**constants_for([it for it in cycle.rates if it not in rates], rates))
        abundances = tables.get("abundances", _beside(rates, cycle))
        study = ltre.Study(cycle, rates, abundances)  # raises whatever is wrong with the tables
        return Demography(cycle, rates, abundances, tuple(notes), study, is_example)

    def _draw(self, result: Demography) -> Picture:
        cycle, study = result.cycle, result.study
        matrix = _matrix(cycle, "The life cycle")
        if study is None:
            return _one_matrix(cycle, matrix, result.notes)
        name = "simulated table" if result.is_example else "table"
        rates, counts, amount = result.rates, result.abundances, counted(len(result.rates), "row")
        if study.draws > 1:  # as they were taken apart
            rates, counts = map(study.tables().get, ("rates", "abundances"))
            amount = f"{counted(study.draws, 'draw')} of {counted(len(study.times), 'step')}"
        parts = [matrix, _preview(rates, f"The start of the {name}")]
        if counts is not None and counts is not rates:
            parts.append(_preview(counts, "The start of the abundances"))
        whose = "simulated values, until you upload yours" if result.is_example else "your values"
        sentence = (
            f"{counted(len(cycle.stages), 'stage')} and {counted(len(cycle.rates), 'vital rate')}, "
            f"with {amount} {'from' if study.draws > 1 else 'of'} {whose}."
        )
        return Picture(sentence, parts, result.notes)

    def _without_result(self) -> Picture:
        """A matrix that the user typed, which shows what the tables must hold, and any answers."""
        try:
            typed = [] if self.matrix == _MATRIX else [self._typed()[0]]
        except PopwidgetsError:
            typed = []
        parts: list[Any] = [_matrix(cycle, "The life cycle, as typed") for cycle in typed]
        if isinstance(asked := self.logic.failure, _Asked):
            names = {"sheet": f"{asked.what}_sheet"}
            parts.insert(0, Markup(question_html(asked.question, {}, self.settings, names)))
        return Picture("", parts)

    def _numbers(self, result: Demography) -> pd.DataFrame:
        return result.rates

    def _code(self) -> str:
        result = self.logic.result
        if result is None:
            return "import popwidgets as pw\n\npanel = pw.Workbench(tab='life-cycle')\npanel\n"
        cycle = call("pw.LifeCycle", [result.cycle.entries], {"stages": result.cycle.stages})
        if result.study is None:
            return f"import popwidgets as pw\n\ncycle = {cycle}\ncycle.asymptotics()\n"
        rates = self._written("rates", result.rates)
        same = result.abundances is result.rates
        counts = "rates" if same else self._written("abundances", result.abundances)
        return (
            f"import pandas as pd\nimport popwidgets as pw\n\ncycle = {cycle}\n"
            f"rates = {rates}\nabundances = {counts}\n"
            "panel = pw.LTREPanel(cycle, rates, abundances)\npanel\n"
        )

    def _written(self, what: str, table: pd.DataFrame | None) -> str:
        """The table itself as Python, unless it is large and can be read from its file."""
        file = self._files.get(what)
        is_as_read = table is not None and "notes" in table.attrs and table.size > _MOST_WRITTEN
        if not (is_as_read and file and file.name):
            return literal(table)
        return call("pw.read_table", [file.name], _options(what, self.settings))


class _Asked(PopwidgetsError):
    """The reader's question about one of the files, without its advice for Python."""

    def __init__(self, what: str, question: ChoiceNeeded) -> None:
        advice = " Keep one table to a sheet." * (question.option == "table")
        super().__init__(f"In the file of {what}: {question.problem}{advice}")
        self.what, self.question = what, question


def _options(what: str, settings: dict[str, Any]) -> dict[str, Any]:
    options = {"sheet": settings[f"{what}_sheet"]}
    options |= {name: settings[name] for name in ("decimal", "dates", "separator")}
    options |= {name: marks_in(settings[name]) for name in ("missing", "read_as")}
    return {name: value for name, value in options.items() if value}


def _read(what: str, file: Uploaded, options: dict[str, Any]) -> pd.DataFrame:
    try:
        return frame_in(Source(file.name, file.content), Options(**options), what == "rates")
    except ChoiceNeeded as question:
        raise _Asked(what, question) from None
    except PopwidgetsError as error:
        raise PopwidgetsError(f"In the file of {what}: {error}") from None


# A function each, so that both files are remembered while the life cycle is typed.
_READERS = {what: partial(_read, what) for what in ("rates", "abundances")}


def _beside(rates: pd.DataFrame, cycle: LifeCycle) -> pd.DataFrame | None:
    """The abundances that stand beside the rates, if there are any."""
    if not has_abundances(rates.drop(columns=list(cycle.rates), errors="ignore"), cycle.stages):
        return None
    named = rates[[stage for stage in cycle.stages if stage in rates]].dropna(axis=1, how="all")
    only_a_start = named.shape[1] and named.iloc[1:].isna().all(axis=None)
    return named.iloc[:1] if only_a_start else rates


def _matrix(cycle: LifeCycle, caption: str) -> Table:
    rows = [(f"to {to}", *row) for to, row in zip(cycle.stages, cycle.entries, strict=True)]
    return Table(rows, ["", *(f"from {stage}" for stage in cycle.stages)], caption)


def _one_matrix(cycle: LifeCycle, matrix: Table, notes: tuple[str, ...]) -> Picture:
    found = cycle.asymptotics()
    rows = [
        (stage, percent(found.stable_structure[stage]), show(found.reproductive_value[stage]))
        for stage in cycle.stages
    ]
    long_run = Table(rows, ["Stage", "Stable share", "Reproductive value"], "In the long run")
    sentence = (
        f"With this matrix the population comes to grow by λ₁ = {show(found.growth_rate, 4)} a "
        "step. An LTRE explains change, so it needs a matrix for each year, one under another."
    )
    return Picture(sentence, [matrix, long_run], [*notes, *found.notes])


@cache
def _example() -> pd.DataFrame:
    history = ltre.LifeHistory(Sj=0.4, Sa=0.8)
    rates = history.simulate(_YEARS, variability=0.3, seed=1).round(3)
    rates.index = pd.RangeIndex(_FIRST_YEAR, _FIRST_YEAR + _YEARS, name="year")
    counts = history.cycle.project(rates, start=[500, 500]).abundances.iloc[:_YEARS]
    return rates.join(counts.set_axis(rates.index).round())


def _preview(table: pd.DataFrame, caption: str) -> Table:
    start = table.iloc[:_PREVIEW_ROWS, :_PREVIEW_COLUMNS]
    if isinstance(start.index, pd.RangeIndex) and start.index.name is None:
        start = start.set_axis(start.index + 1)
    rows = [
        [str(time), *("–" if pd.isna(value) else show(value, 4) for value in values)]
        for time, *values in start.itertuples()
    ]
    return Table(rows, [str(table.index.name or "Row"), *map(str, start.columns)], caption)
