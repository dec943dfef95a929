"""`Workbench`: it is itself the panel of the verdict, and arranges the others around it."""

from collections.abc import Callable, Generator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets
import pandas as pd

from ...core import checks
from ...core.assessment import CountsAssessment, assess_counts
from ...core.census import Census, as_census
from ...core.errors import PopwidgetsError
from ...data.reader import limits
from ...data.reader.files.sources import content_of
from ...kit import Choice, Download, Panel, Picture, Progress
from ...kit.controls.form import LOCK
from ..counts.upload import Uploaded
from . import report
from .analyses import ANALYSES, analysis_of, checked_typing, ltre_of
from .counts_file import EXAMPLES, CountsFile
from .life_cycle_tables import LifeCycleTables
from .tabs import StyleOnly, Tabs
from .verdict import PARTS, numbers_of, picture_of

_TABS = {"counts": "Counts", "life-cycle": "Life cycle"}
_QUICK_COUNTS = 500
_VIEWS = PARTS | ANALYSES
_NO_REPORT = "There is no report yet. First settle the problem shown under “Your counts”."


class Workbench(Panel):
    """Upload or paste your own counts, or a life cycle's tables, and see what they can support.

    `result` is what `assess_counts` says of `census`, and ``export("html")`` is the whole report.
    An upload stays in the kernel: it is in no link, and is not stored by the browser.

    Parameters
    ----------
    census
        Counts to start with. By default there is an example. In `controls`, it names the part that
        reads a file.
    tab
        The kind of data.
    view
        What is shown under the counts. `charts` chooses which views have a tab.
    """

    title = "What these counts can support"
    chart_names = {
        "verdict": "What the counts can support, question by question.",
        "checks": "The checks on the counts themselves.",
        "recovery": "Whether series like this one give back a known θ.",
        "models": "A `ModelComparison` of the counts.",
        "gully": "A `GullyExplorer` of the counts.",
        "bootstrap": "A `BootstrapAnimator` of the counts.",
        "allee": "An `AlleeFitPanel` of the counts.",
        "extinction": "An `ExtinctionPanel` of the counts.",
        "formula": "A model that the student types, fitted to the counts.",
    }

    header_names = ("census", "tab", "view")

    tab = Choice("counts", _TABS)
    view = Choice("verdict", _VIEWS)

    def __init__(self, census: Any = None, **settings: Any) -> None:
        self._given = None if census is None else as_census(census)
        self._census: Census | None = None
        self._analyses: dict[str, Panel] = {}
        self._ltre: Panel | None = None
        self._verdict: ipywidgets.Box | None = None
        self._lazy_tables: LifeCycleTables | None = None
        self._typed: dict[str, Any] = {}
        super().__init__(**settings)
        self.remove_class("pw-panel").add_class("pw-workbench")
        # That button would be out of sight while an analysis is on show.
        self.live_view.has_opener = self.live_view.status.can_open_out = False

    @property
    def census(self) -> Census | None:
        """The series as it was read, or None while there is a question about the file."""
        return self._counts.result.census

    def load(self, source: Any, **options: Any) -> None:
        """Read a file as if it were uploaded. `options` are those of `read_census`, as text."""
        name, content = content_of(source)
        limits.check_bytes(len(content))
        file = Uploaded(name, content.encode() if isinstance(content, str) else content)
        self._counts._take(file, **options)

    def refresh(self) -> None:
        """Bring the verdict up to date, and wait for it. A problem goes to `error`."""
        with LOCK:
            self._counts.refresh()
            super().refresh()

    def export(self, kind: str) -> bytes:
        """As for any panel, or with "html" a report that stands alone."""
        checks.one_of("kind", kind, ["png", "svg", "csv", "python", "html"])
        return self._report() if kind == "html" else super().export(kind)

    def to_figure(self, chart: str | None = None) -> Any:
        """As for any panel. For one of the analyses, it is that panel's first chart."""
        view = checks.one_of("A chart of Workbench", chart or self._view_shown, self.chart_names)
        return self._analysis(view).to_figure() if view in ANALYSES else super().to_figure(view)

    def close(self) -> None:
        """Close the workbench and its panels, and let go of any upload."""
        with LOCK:
            if getattr(self, "comm", None) is not None:
                panels = [*self._analyses.values(), self._ltre]
                super().close()
                for panel in filter(None, panels):
                    panel.close()

    def _set_up(self) -> None:
        self.logic.focus.cuts_pictures = False
        self._counts = self._own(CountsFile(self._given))
        self._counts._in_workbench = True
        self._counts.observe(self._on_counts, "draws")

    @property
    def _tables(self) -> LifeCycleTables:
        if self._lazy_tables is None:
            self._lazy_tables = self._own(LifeCycleTables(key=f"{self.key or 'bench'}-life-cycle"))
            self._lazy_tables.observe(self._on_tables, ["draws", "error"])
        return self._lazy_tables

    def _compute(self) -> Generator[Progress, None, CountsAssessment]:
        outcome = self._counts.result
        if outcome.census is None:
            raise outcome.problem
        if not self._knows(assess_counts, outcome.census, report.SEED):
            # A long series takes seconds, and the last one's verdict must not stand under it.
            waiting = CountsAssessment(outcome.census, "Working through the counts…", ())
            yield Progress(0.3, waiting if len(outcome.census) > _QUICK_COUNTS else None)
        return self._remember(assess_counts, outcome.census, report.SEED)

    @property
    def _view_shown(self) -> str:
        return self.view if self._shows(self.view) else (self.logic.focus.charts or ())[0]

    def _draw(self, result: CountsAssessment) -> Picture:
        return picture_of(result, self._view_shown)

    def _without_result(self) -> Picture:
        return Picture("")

    def _numbers(self, result: CountsAssessment) -> pd.DataFrame:
        return numbers_of(result, self._view_shown)

    def _arguments(self) -> Mapping[str, Any]:
        return {"census": self._counts._census_source}

    def _data_state(self) -> dict[str, Any]:
        state = {"example": self._counts._example, "formula": self._typed}
        return {name: value for name, value in state.items() if value}

    def _data_restorer(self, data: dict[str, Any]) -> Callable[[], None]:
        typed = checked_typing(data.get("formula", {}))
        # An example never takes the place of the user's own counts.
        example = None
        if "example" in data and self._counts._example:
            example = checks.one_of("The example", data["example"], EXAMPLES)

        def restore() -> None:
            if "formula" in self._analyses:
                self._analyses["formula"].reset()
                self._analyses["formula"].update(**typed)
            self._typed = typed
            if example:
                self._counts.update(source=example)

        return restore

    def _on_typing(self, change: Any) -> None:
        """A student's formula outlives the counts that it was typed for."""
        self._typed = change.owner.settings
        self.set_trait("revision", self.revision + 1)

    def _on_counts(self, _change: Any) -> None:
        census = self._counts.logic.result.census
        if census is self._census and census is not None:
            return
        self._census, stale, self._analyses = census, self._analyses, {}
        self.settings_form.announce()
        for panel in stale.values():
            panel.close()

    def _on_tables(self, change: Any) -> None:
        if change.name == "error" and not change.new:
            return
        stale, self._ltre = self._ltre, None
        if change.name == "draws":
            self._ltre = ltre_of(self._tables.logic.result)
        self._arrange()
        if stale is not None:
            stale.close()

    def _analysis(self, name: str) -> Panel:
        if self._census is None:
            self._counts.refresh()
        if self._census is None:
            raise self._counts.result.problem
        if name not in self._analyses:
            panel = self._analyses[name] = analysis_of(self._census, name)
            if name == "formula":
                panel.update(**self._typed)
                panel.observe(self._on_typing, "revision")
        return self._analyses[name]

    def _changed(self) -> None:
        super()._changed()
        self._arrange()
        if self.logic.focus.is_opened_out and self._verdict is not None:
            self.live_view.build()

    def _prepare(self, is_first: bool) -> None:
        self._frame()
        # In a lesson the verdict, which is lower down, waits to be seen.
        if self._shows(*PARTS):
            super()._prepare(is_first=False)

    def _frame(self) -> ipywidgets.Box:
        """Put the tabs and the counts in place, round a box for this panel's own parts."""
        with LOCK:
            if self._verdict is None:
                logic = self.logic
                self._counts.live_view.build(wait=True)
                self._tabs = {
                    "tab": self._make_tabs("tab", "Kind of data", _TABS, "Download the report"),
                    "view": self._make_tabs("view", "Analysis", _VIEWS),
                }
                classes = ["pw-box", "pw-panel", "pw-verdict"]
                frame = ipywidgets.Box(
                    self.live_view.foot, layout=self.layout, _dom_classes=classes
                )
                self._verdict, logic.computation.is_wanted = self._own(frame), self._shows(*PARTS)
                self._opener = self._own(ipywidgets.Button(_dom_classes=["pw-button", "pw-opener"]))
                self._opener.on_click(lambda _: logic.open_out(not logic.focus.is_opened_out))
                self._style = self._own(StyleOnly(layout=self.layout))
                self._arrange()
            return self._verdict

    def _on_paper(self, picture: Picture) -> Picture:
        """With the counts, which on a live page are in a panel of their own."""
        if self._census is None or self.tab != "counts" or not self._offers("census"):
            return picture
        title = self._census.name or "The counts"
        counts = [replace(it, title=title, wide=True) for it in self._counts.logic.still().charts]
        return replace(picture, parts=[*counts, *picture.parts])

    def _make_tabs(self, name: str, label: str, options: dict[str, str], button: str = "") -> Tabs:
        def handle(request: dict[str, Any]) -> Download | None:
            with self.logic.batch():
                if request.get("download"):
                    # The reader's own message names Python's keywords, and that panel its menus.
                    if self.tab == "counts" and self.census is None:
                        raise PopwidgetsError(_NO_REPORT)
                    return Download("popwidgets-report.html", self._report())
                self.update(**{name: request.get("chosen")})
            return None

        return self._own(
            Tabs(handle, label=label, options=options, download=button, layout=self.layout)
        )

    def _arrange(self) -> None:
        """Show what the tabs ask for. Nothing stays on show of counts that are no longer in use."""
        if self._verdict is None or self.comm is None:
            return
        view, views = self._view_shown, self.logic.focus.charts or _VIEWS
        if list(self._tabs["view"].options) != list(views):
            self._tabs["view"] = self._make_tabs(
                "view", "Analysis", {it: _VIEWS[it] for it in views}
            )
        self._tabs["tab"].clear_problem()
        self._tabs["tab"].chosen, self._tabs["view"].chosen = self.tab, view
        named = self._census.name if self._census is not None else ""
        about = f"Results for {named or 'these counts'}"
        self._opener.description = (
            "Show less" if self.logic.focus.is_opened_out else "Explore everything"
        )
        # While there is a question about the file, only that part can answer it.
        parts: list[Any] = [self._counts] * (self._offers("census") or self._census is None)
        if self.tab == "life-cycle":
            parts = [self._tables, self._ltre]
        elif self._census is not None:
            lower = self._verdict
            if view in ANALYSES:
                with suppress(PopwidgetsError):  # the verdict then says what is wrong
                    lower = self._analysis(view)
            if getattr(lower, "_takes_counts_as_exact", False) and self._census.has_errors:
                about += ", without the standard errors, which this method cannot use"
            parts += [*[self._tabs["view"]] * (self._offers("view") and len(views) > 1), lower]
        self._tabs["view"].about = about
        above: list[Any] = [self._style, self._opener] * self.logic.can_open_out
        above += [self._tabs["tab"]] * self._offers("tab")
        self.children = [*above, *filter(None, parts)]

    def _report(self) -> bytes:
        """The tab on show, and the other if it holds the user's own data."""
        sections, topics = [], []
        if self.tab == "counts" or (not self._counts._example and self.census is not None):
            assessment = self.result
            used = [it for it in ANALYSES if it != "formula" or self._typed or it in self._analyses]
            panels = {name: partial(self._analysis, name) for name in used}
            sections += report.of_counts(assessment, self._counts, panels)
            topics.append(assessment.census.name or "Counts")
        if self.tab == "life-cycle" or (self._lazy_tables and not self._tables.is_example):
            self._tables.refresh()
            sections += report.of_life_cycle(self._tables, self._ltre)
            topics.append("Life table response experiments")
        return report.page("; ".join(topics), sections).encode()
