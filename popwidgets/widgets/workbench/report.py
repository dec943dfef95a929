"""The workbench's report: one HTML file with no script, which asks nothing of the network."""

import base64
import datetime
import math
import platform
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from importlib.metadata import version
from pathlib import Path

from ... import __version__
from ...core.assessment import CountsAssessment
from ...core.census import Census
from ...core.display import show, symbol
from ...core.errors import PopwidgetsError
from ...core.fitting import Fit
from ...data.reader.series.reading import Reading
from ...kit import Chart, Markup, Panel, Picture, Table
from ...kit.charts.picture import subscripted
from ...kit.palette import css_variables
from ..counts.census_charts import counts_chart
from ..counts.time_charts import draw_logistic
from .asking import BOXES
from .methods import METHODS, REFERENCES
from .tabs import STYLE
from .verdict import answers_table, picture_of

SEED = 1
_MOST_ROWS = 1000
_OF_THE_INTERFACE = {"ride", "path", "frame", "view", "pairs", "population", "log_sizes"}
_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "matplotlib")
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_HEADINGS = {
    "models": "Which model?",
    "gully": "The likelihood of θ and r_m",
    "bootstrap": "The bootstrap",
    "allee": "Allee fits",
    "extinction": "The risk of extinction",
    "formula": "Your own model",
}
_LTRE_HEADINGS = {
    "variance": "What made the growth rate vary",
    "steps": "What changed it from step to step",
    "periods": "What changed it between two periods",
}


@dataclass(frozen=True)
class Section:
    """`method` is a key of `METHODS`, if the section has one."""

    heading: str
    html: str
    method: str = ""


def of_counts(
    assessment: CountsAssessment, reader: Panel, panels: Mapping[str, Callable[[], Panel]]
) -> list[Section]:
    """One page that stands alone, and then what it rests on, with each panel as it was left."""

    def part(heading: str, name: str) -> Section:
        return Section(heading, _picture(picture_of(assessment, name, folded=False)), name)

    # How the counts were made goes on the first page, if there is one, and is not said twice.
    read, told = reader.picture, assessment.census.given_notes if assessment.verdict else ()
    parts = [part for part in read.parts if part.name != BOXES]
    read = replace(read, parts=parts, notes=[note for note in read.notes if note not in told])
    listing = _listing(assessment.census, reader.result.reading)
    counts = Section("The counts", _picture(read) + listing, "counts")
    if not assessment.verdict:
        findings = _picture(picture_of(assessment, "verdict"))
        return [Section("Data checks", findings, "checks"), counts]
    curve = []
    if assessment.culture is not None:
        curve.append(Section("The logistic curve", _estimates(assessment.culture), "logistic"))
    if assessment.fit is not None:
        curve.append(Section("The fit", _estimates(assessment.fit), "fit"))
        curve.append(part("Could a series like this recover θ?", "recovery"))
    return [
        Section("In brief", _first_page(assessment)),
        part("The verdict, with its reasons", "verdict"),
        counts,
        part("Data checks", "checks"),
        *curve,
        *(Section(_HEADINGS[name], _panel(make), name) for name, make in panels.items()),
    ]


def _first_page(assessment: CountsAssessment) -> str:
    verdict = picture_of(assessment, "verdict")
    chart = counts_chart(assessment.census, "The counts", height=170, wide=True)
    if assessment.culture is not None:
        draw_logistic(chart, assessment.culture)
    chart.fit_axes(None)
    made = _bullets([it for it in assessment.census.given_notes if it not in verdict.notes])
    pieces = [
        _paragraph(verdict.sentence, "lead"),
        _figure([chart], "The counts through time"),
        f'<div class="beside">{made}{answers_table(assessment).html}</div>',
        *map(_paragraph, verdict.notes),
        _paragraph(
            "The rest of this report gives the reasons, the evidence and the methods.", "aside"
        ),
    ]
    return f'<div class="first-page">{"".join(pieces)}</div>'


def of_life_cycle(tables: Panel, ltre: Panel | None) -> list[Section]:
    heading = "The life cycle and its tables"
    if ltre is None:
        html = _paragraph(tables.error) if tables.error else _picture(tables.picture)
        return [Section(heading, html)]
    sections, settings = [Section(heading, _picture(tables.picture), "ltre")], ltre.settings
    try:
        for view, heading in _LTRE_HEADINGS.items():
            ltre.update(view=view, population=view == "variance")
            sections.append(Section(heading, _panel(lambda: ltre)))
    finally:
        ltre.update(**settings)
    return sections


def page(title: str, sections: Sequence[Section]) -> str:
    used = [METHODS[section.method] for section in sections if section.method]
    methods = "".join(f"<p><b>{_text(name)}.</b> {_text(text)}</p>" for name, text in used)
    cited = [full for short, full in REFERENCES.items() if any(short in text for _, text in used)]
    versions = [f"popwidgets {__version__}", f"Python {platform.python_version()}"]
    versions += [f"{name} {version(name)}" for name in _LIBRARIES]
    everything = [
        *sections,
        Section("Methods", methods),
        Section("References", _bullets(cited)),
        Section("Versions", _paragraph(", ".join(versions) + ".")),
    ]
    body = "\n".join(f"<h2>{_text(it.heading)}</h2>\n{it.html}" for it in everything if it.html)
    style = css_variables() + STYLE + Path(__file__).with_name("report.css").read_text("utf-8")
    return (
        '<!doctype html>\n<html lang="en-GB"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"<title>{escape(title)}</title>\n<style>{style}</style></head>\n"
        f'<body class="pw-box"><h1>{escape(title)}</h1>\n'
        f'<p class="aside">A popwidgets report, {datetime.date.today().isoformat()}</p>\n'
        f"{body}\n</body></html>\n"
    )


def _text(text: str) -> str:
    return subscripted(escape(text))


def _paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{_text(text)}</p>' if kind else f"<p>{_text(text)}</p>"


def _bullets(items: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{_text(item)}</li>' for item in items)}</ul>" if items else ""


def _panel(make: Callable[[], Panel]) -> str:
    try:
        panel = make()
        picture = panel.picture
    except PopwidgetsError as error:
        return _paragraph(f"This could not be done. {error}")
    settings = "; ".join(
        f"{control['label']}: {_setting(control, getattr(panel, control['name']))}"
        for control in panel.logic.controls
        if not control["hidden"] and _is_worth_stating(panel, control["name"])
    )
    return _picture(picture) + (_paragraph(f"Settings. {settings}.", "aside") if settings else "")


def _is_worth_stating(panel: Panel, name: str) -> bool:
    """A reader needs the seed and what was chosen, but not how the controls behaved."""
    if name not in panel.settings or name in _OF_THE_INTERFACE:
        return False
    return name == "seed" or panel.settings[name] != panel.trait_defaults(name)


def _setting(control: Mapping[str, object], value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return show(value, 4)
    if isinstance(value, tuple):
        return ", ".join(f"{time:.10g}" for time in value) or "none"
    options = control.get("options")
    return str(dict(options).get(value, value) if isinstance(options, list) else value)


def _picture(picture: Picture) -> str:
    parts = [part.html for part in picture.parts if isinstance(part, Table | Markup)]
    figure = _figure(picture.charts, picture.sentence) if picture.charts else ""
    return _paragraph(picture.sentence, "lead") + figure + "".join(parts) + _bullets(picture.notes)


def _figure(charts: Sequence[Chart], description: str) -> str:
    from ...kit.charts.figures import figure_bytes

    svg = base64.b64encode(figure_bytes(charts, "", "svg")).decode()
    return f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{svg}">'


def _estimates(fit: Fit) -> str:
    values = {**fit.params, "sigma": fit.sigma, "measurement_error": fit.measurement_error}
    rows = [
        [symbol(name), show(value, 6) + fit.unit_of(name) if math.isfinite(value) else "none"]
        for name, value in values.items()
        if value or name in fit.params
    ]
    rows.append(["log-likelihood", show(fit.log_likelihood, 6)])
    return Table(rows, [fit.prototype.title, "Estimate"]).html + _bullets(fit.warnings)


def _listing(census: Census, reading: Reading | None) -> str:
    columns = {"Time": census.times, "Count": census.counts}
    if census.standard_errors is not None:
        columns["Standard error"] = census.standard_errors
    rows = [
        ["missing" if math.isnan(value) else f"{value:.10g}" for value in row]
        for row in zip(*(it[:_MOST_ROWS] for it in columns.values()), strict=True)
    ]
    which = "Every count" if len(census) <= _MOST_ROWS else f"The first {_MOST_ROWS:,} counts"
    places = [census.source] if census.source else []
    if reading is not None:
        found = reading.table
        places += [f"sheet “{found.sheet}”"] * bool(found.sheet)
        places += [f"table “{found.name}”"] * bool(found.neighbours)
    source = _paragraph(f"From {', '.join(places)}", "aside") if places else ""
    table = Table(rows, list(columns)).html
    return f"<details><summary>{which}</summary>{source}{table}</details>"
