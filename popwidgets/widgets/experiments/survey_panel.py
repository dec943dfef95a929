"""Every series of the GPDD, screened and fitted."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from ...core.display import counted, percent, show
from ...core.errors import DataUnavailableError, PopwidgetsError
from ...core.fitting.diagnosis import PLAUSIBLE_R_M
from ...data import gpdd
from ...data.survey import OTHER_TAXA, TAXA, Survey, survey
from ...data.surveyed import shipped_survey
from ...kit import INK, Chart, Choice, Panel, Picture, Progress, Switch, Table, Whole, action
from ..counts import census_charts as charts
from ..counts.gpdd_offer import GpddOffer
from ..fitting import many_fits
from ..fitting.estimates import with_interval
from .scenario_panel import METHOD_HINT, METHODS
from .survey_verdicts import verdicts_chart, verdicts_sentence

_RULES, _ALL = "Screening rules", "All"
_REDUCED = ("blank_small", "blank_extremes", "reject_small", "one_per_species")
_SCREENING = ("method", "transitions", "annual", "reject_sparse", *_REDUCED)
_OF_COUNTS = ("counts", "fit", "intervals", "clear_cases")
_DOWNLOAD = "the counts themselves, so the GPDD must be downloaded first."
_LISTED = 6
_HIGHEST_LABEL = 3000
_SEED = 2010


@dataclass(frozen=True)
class SurveyView:
    """A survey, and the part of it on show.

    Attributes
    ----------
    survey
        The result of `survey`.
    fits
        Its fits of the chosen taxon, a row a series.
    series
        The id of the series on show.
    intervals
        Bootstrap intervals: a row for that series, or with `clear_cases` for all. It is empty
        without the tables `intervals` and `clear_cases`, or without the GPDD.
    has_counts
        Whether the GPDD is on this machine.
    """

    survey: Survey
    fits: pd.DataFrame
    series: int
    intervals: pd.DataFrame
    has_counts: bool


class SurveyPanel(Panel):
    """Fit every real series that passes the screening; Fig. 3 and Table 1 of Clark et al. (2010).

    The fits at the default screening come with the package. A series' own charts, the bootstrap
    and other screenings need the GPDD, which the panel offers to download.

    Parameters
    ----------
    taxon
        The group whose fits are shown.
    series
        The GPDD id, as text, of the series on show.
    method
        How each series is fitted, as for `fit`.
    clear_cases
        Bootstrap every series, and list those whose 90% interval leaves out θ = 1.
    transitions
        A series with fewer than this is rejected.
    annual
        Keep only series that were counted once a year.
    reject_sparse
        Reject a series if a fifth or more of its counts are 2 or less.
    blank_small
        Treat counts below 5 as missing.
    blank_extremes
        Treat counts below K/5 or above 2 K as missing.
    reject_small
        Reject a series whose median count is below 20.
    one_per_species
        Keep only the longest series of each species.
    reject_failed
        Reject fits with negative growth, or with no K within the counts.
    """

    title = "A survey of real series"
    chart_names = {
        "histogram": "The θ fitted to every series.",
        "cloud": "The θ and r_m of every fit.",
        "counts": "One series through time.",
        "fit": "That series' growth rates, and the curve fitted to them.",
        "intervals": "That series' estimates, with their bootstrap intervals.",
        "clear_cases": "The series that are most clearly concave, and most clearly convex.",
        "verdicts": "Each series' 95% profile interval of θ, at the default screening.",
        "taxa": "The fits, by taxon.",
        "screening": "How many series each rule leaves.",
    }
    folded = (_RULES,)

    taxon = Choice(_ALL, [_ALL, *TAXA.values(), OTHER_TAXA], "Taxon")
    series = Choice("", None, "Series to show", hint="Or click its dot.")
    method = Choice("exact", METHODS, "Fitting method", hint=METHOD_HINT)
    clear_cases = Switch(False, "List the clear cases", hint="Those whose interval leaves out 1.")
    transitions = Whole(19, 8, 50, "Fewest transitions", least=4, most=500, group=_RULES)
    annual = Switch(True, "Only yearly counts", group=_RULES)
    reject_sparse = Switch(True, "Reject if many counts are ≤ 2", group=_RULES)
    blank_small = Switch(False, "Ignore counts below 5", group=_RULES)
    blank_extremes = Switch(False, "Ignore counts below K/5 or above 2 K", group=_RULES)
    reject_small = Switch(False, "Reject if the median is below 20", group=_RULES)
    one_per_species = Switch(False, "One series a species", group=_RULES)
    reject_failed = Switch(True, "Reject fits that find no K", group=_RULES)

    @action("Use the paper's strictest rules")
    def _use_reduced_set(self) -> None:
        self.update(**dict.fromkeys(("annual", "reject_sparse", "reject_failed", *_REDUCED), True))

    def _header(self) -> Sequence[ipywidgets.Widget]:
        may_rescreen = any(map(self._offers, [*_SCREENING, "use_reduced_set"]))
        wants_counts = self._shows(*_OF_COUNTS) or may_rescreen or not self._is_shipped()
        return (
            [self._own(GpddOffer(self._changed))] if wants_counts and not gpdd.available() else []
        )

    def _is_shipped(self) -> bool:
        return all(getattr(self, name) == self.trait_defaults(name) for name in _SCREENING)

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        return {"series": ""} if "taxon" in before else {}

    def _usual_charts(self) -> list[str]:
        unasked = ["verdicts"] if self.clear_cases else ["verdicts", "clear_cases"]
        return [name for name in self.chart_names if name not in unasked]

    def _compute(self) -> Generator[Progress, None, SurveyView]:
        has_counts, reject_failed = gpdd.available(), self.reject_failed
        rules = {name: getattr(self, name) for name in _SCREENING}
        taxon, wanted, everything = self.taxon, self.series, self._shows("clear_cases")
        if self._is_shipped():
            found = shipped_survey(reject_failed)
        elif not has_counts:
            raise DataUnavailableError(f"Another method or other screening rules need {_DOWNLOAD}")
        else:
            if not self._knows(_survey, reject_failed, rules):
                yield Progress(0.05)
            found = self._remember(_survey, reject_failed, rules)
        fits = found.fits if taxon == _ALL else found.fits[found.fits["taxon"] == taxon]
        if fits.empty:
            which = "series" if taxon == _ALL else f"series of the group {taxon}"
            raise PopwidgetsError(f"No {which} passes these rules. Relax one, or change the taxon.")
        series = next((id for id in fits.index if str(id) == wanted), fits["label"].idxmin())
        rows = self._remember(_bootstraps_so_far, found)
        ids = fits.index if everything else [series] * self._shows("intervals")
        ids = ids if has_counts else []
        for done, id in enumerate(ids):
            if id not in rows:
                if everything and done % 10 == 0:
                    yield Progress(done / len(fits))
                rows[id] = found.bootstrap(id, seed=_SEED)
        intervals = pd.DataFrame([rows[id] for id in ids])
        return SurveyView(found, fits, series, intervals, has_counts)

    def _draw(self, view: SurveyView) -> Picture:
        fits, negative = view.fits, view.survey.method == "sibly"
        is_lost = bool(self.series) and self.series != str(view.series)
        if self._offers("series"):
            menu = {str(id): label for id, label in fits["label"].sort_values().items()}
            first = self.series if is_lost else ""
            self.configure("series", options={first: "The first in the list", **menu})

        lists_cases = view.has_counts and self._shows("clear_cases")
        cases, words = _clear_cases(view) if lists_cases else ([], "")
        caption = "The clearest of each shape"
        of_counts = {
            "counts": lambda: charts.counts_chart(view.survey.census(view.series), height=200),
            "fit": lambda: _fit_chart(view),
            "intervals": lambda: _table_1(view, [view.series], "This series"),
            "clear_cases": lambda: _table_1(view, cases, caption) if cases else None,
        }
        parts = self._parts(
            histogram=lambda: many_fits.theta_histogram(fits, negative),
            cloud=lambda: self._cloud(view),
            verdicts=lambda: verdicts_chart(fits),
            taxa=lambda: _taxa(view.survey),
            screening=lambda: _funnel(view.survey),
            **(of_counts if view.has_counts else {}),
        )
        sentence = self._says(
            {
                "histogram cloud taxa": _concave_share(fits),
                "cloud": _absurd_share(fits),
                "clear_cases": words,
                "verdicts": lambda: verdicts_sentence(fits),
            }
        )
        notes = many_fits.negative_note(fits) * self._shows("histogram", "cloud")
        if is_lost:
            notes.append("The series that you chose is not in this survey, so another is shown.")
        if not view.has_counts and self._shows(*_OF_COUNTS):
            lack = f"A series' own charts and bootstrap intervals need {_DOWNLOAD}"
            return Picture(sentence, parts, [*notes, lack]) if parts else Picture(lack)
        return Picture(sentence, parts, notes)

    def _without_result(self) -> Picture:
        return Picture("")

    def _cloud(self, view: SurveyView) -> Chart:
        chart = many_fits.theta_cloud(view.fits, view.survey.method == "sibly", self._pick)
        typical, ends = view.fits["return_rate"].median(), np.array([1e-3, 100])
        chart.line(ends, typical / ends, INK, f"median r_m·θ: {show(typical, 2)}", dash="dotted")
        # These dots hide one another, and would pass for a few dozen.
        if len(piled := view.fits[view.fits["status"] == "lower limit"]) > 1:
            top = min(piled["r_m"].max(), _HIGHEST_LABEL)
            label = f"{len(piled):,} fits in this stripe"
            chart.text(piled["theta"].min(), top, label, align="start", offset=(6, 6))
        if view.has_counts and self._shows("counts", "fit", "intervals"):
            many_fits.mark_picked(chart, view.fits.loc[[view.series]])
        return chart

    def _pick(self, id: int) -> None:
        self.series = str(id)

    def _numbers(self, view: SurveyView) -> pd.DataFrame:
        ends = view.intervals.drop(columns=["theta", "r_m"], errors="ignore").add_prefix(
            "bootstrap_"
        )
        return view.fits.join(ends).rename_axis("id")


def _survey(reject_failed: bool, rules: dict[str, Any]) -> Survey:
    return survey(download=False, reject_failed=reject_failed, **rules)


def _bootstraps_so_far(found: Survey) -> dict[Any, pd.Series]:
    """Starts empty for each survey, and keeps what a dropped run has done."""
    return {}


def _fit_chart(view: SurveyView) -> Chart:
    census, picked = view.survey.census(view.series), view.fits.loc[[view.series]]
    title = f"Its fit: θ = {show(picked['theta'].iloc[0], 2)}"
    rates = charts.rates_chart(census, title, height=200)
    many_fits.draw_picked(rates, picked, census)
    return rates


def _table_1(view: SurveyView, ids: Sequence[Any], caption: str) -> Table:
    rows = []
    for id, row in view.intervals.loc[list(ids)].iterrows():
        cells = (with_interval(*row[[it, f"{it}_low", f"{it}_high"]]) for it in ("theta", "r_m"))
        rows.append((view.fits.loc[id, "label"], *cells))
    return Table(rows, ["Series", "θ", "r_m"], f"{caption}: exact fit and 90% bootstrap interval")


def _clear_cases(view: SurveyView) -> tuple[list[Any], str]:
    rows = view.intervals
    concave = rows[rows["theta_high"] < 1].sort_values("theta_high", kind="stable")
    convex = rows[rows["theta_low"] > 1].sort_values("theta_low", ascending=False)
    words = (
        f"The bootstrap finds {len(convex):,} clearly convex and {len(concave):,} clearly concave"
    )
    if len(concave):
        words += f", {(concave['r_m'] > PLAUSIBLE_R_M).sum():,} of these with an implausible r_m"
    return [*concave.index[:_LISTED], *convex.index[:_LISTED]], f"{words}."


def _taxa(found: Survey) -> Table:
    rows = [
        (str(row.Index), f"{row.series:,}", percent(row.concave), show(row.return_rate, 2))
        for row in found.by_taxon().itertuples()
    ]
    return Table(rows, ["Taxon", "Series", "Concave", "r_m·θ"], "By taxon (median r_m·θ)", False)


def _funnel(found: Survey) -> Table:
    rows = [(str(rule), f"{left:,}") for rule, left in found.funnel.items()]
    return Table(rows, ["Rule", "Series left"], "The screening", False)


def _concave_share(fits: pd.DataFrame) -> str:
    total = counted(len(fits), "GPDD series", "GPDD series")
    return f"Of {total}, {percent((fits['theta'] < 1).mean())} get a concave fit."


def _absurd_share(fits: pd.DataFrame) -> str:
    concave = fits[fits["theta"] < 1]
    if concave.empty:
        return ""
    absurd = (concave["r_m"] > PLAUSIBLE_R_M) | (concave["theta"] < 0)
    return (
        f"In {percent(absurd.mean())} of those, the curve rises above r = 3 as N nears 0, which is "
        "a twentyfold rise from one count to the next."
    )
