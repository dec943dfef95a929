"""Fit a growth model to the counts in a CSV file or a workbook.

Prints how the file was read, the estimates with their intervals, any warnings, and the trend and
the risk of a fall.
"""

import argparse
import json
import math
import sys
import textwrap
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core import checks
from ...core.display import show, symbol
from ...core.errors import PopwidgetsError

if TYPE_CHECKING:
    from ...core.census import Census
    from ...core.fitting import Fit
    from ...core.fitting.realised import Change

_FORMAT = 1
_PROFILE_LEVEL, _BOOTSTRAP_LEVEL, _BAND_LEVEL = 0.95, 0.9, 0.9
_READER_FLAGS = {
    "time": ("COL", "the column of times, by name or position; 'none' takes the rows in order"),
    "count": ("COL", "the column of counts, by name or position; 'rows' counts the rows"),
    "standard_error": ("COL", "the column of the counts' standard errors, or 'none'"),
    "sheet": ("NAME", "a workbook's sheet or an R object, by name or position"),
    "table": ("NAME", "one of several tables on a sheet, by title or position"),
    "decimal": ("MARK", "the decimal mark: . or ,"),
    "separator": ("NAME", "what parts the cells: tab, semicolon, bar, comma, space or none"),
    "dates": ("ORDER", "day-first, month-first or month-year"),
    "logarithms": ("BASE", "undo ln, log10 or log2, with +1 after it if 1 was added; or none"),
    "visits": ("HOW", "combine a site's counts for one time by their mean, max or sum"),
    "repeats": ("HOW", "combine the sites by their mean, sum or max, or by a site + year index"),
    "uncounted": ("HOW", "skip the times that lack a site, or ignore the site then"),
    "encoding": ("NAME", "a text file's encoding, such as cp1250"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="the table, or - for standard input")
    parser.add_argument(
        "--model",
        default="theta-logistic",
        metavar="M",
        help="exponential, ricker, gompertz, theta-logistic (the default), weak-allee, "
        "strong-allee, allee-gompertz, delayed-gompertz, or logistic for a culture",
    )
    parser.add_argument(
        "--measurement-error",
        metavar="SD",
        help="allow for errors in counting: the SD of ln(count), 'estimate', or 'given' for the "
        "file's standard errors, which are used by default; 0 takes the counts as exact",
    )
    parser.add_argument("--reml", action="store_true", help="fit by restricted likelihood")
    parser.add_argument(
        "--threshold",
        type=float,
        metavar="N",
        help="for the risk (default: a tenth of the last count)",
    )
    parser.add_argument(
        "--horizon", type=int, default=50, metavar="STEPS", help="for the risk (default: 50)"
    )
    parser.add_argument("--bootstrap", type=int, metavar="N", help="also refit N resamples")
    parser.add_argument(
        "--seed", type=int, default=1, help="for the bootstrap and the risk (default: 1)"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")
    reading = parser.add_argument_group("if the file can be read in more than one way")
    for name, (metavar, text) in _READER_FLAGS.items():
        reading.add_argument(_flag(name), metavar=metavar, help=text)
    reading.add_argument(
        "--series",
        action="append",
        metavar="NAME",
        help="the rows to take: a name, an ID or COLUMN=VALUE; may be repeated",
    )
    reading.add_argument("--step", type=float, help="the time from one census to the next")
    reading.add_argument(
        "--missing",
        action="append",
        default=[],
        metavar="MARK",
        help="a further cell value that means 'not counted'; may be repeated",
    )
    reading.add_argument(
        "--read-as",
        action="append",
        default=[],
        metavar="VALUE=MEANING",
        help="what a doubtful value stands for, as a question offers it; may be repeated",
    )


def run(args: argparse.Namespace) -> int:
    from ...core.fitting import fit
    from ...core.fitting.logistic_fit import LOGISTIC

    if args.bootstrap is not None:
        checks.whole("--bootstrap", args.bootstrap, 1)
    census = _read(args)
    error = _measurement_error(args.measurement_error)
    result = fit(census, args.model, measurement_error=error, reml=args.reml)
    timed = result.model_name == LOGISTIC
    found: dict[str, Any] = {
        "format": _FORMAT,
        "series": census.name,
        "first_time": census.times[0],
        "last_time": census.times[-1],
        "transitions": result.n,
        # The census's own notes are on what a regression skips.
        "notes": census.given_notes if math.isnan(result.rss) or timed else census.notes,
        "model": result.model_name,
        "params": result.params,
        "level": _PROFILE_LEVEL,
        "intervals": {name: result.interval(name, _PROFILE_LEVEL) for name in result.params},
        "sigma": result.sigma,
        "log_likelihood": result.log_likelihood,
        "aicc": result.aicc,
        "status": result.status,
        "warnings": result.warnings,
        "bootstrap": None,
        "measurement_error": result.measurement_error,
    }
    outlook, sentences = _outlook(census, error, args)
    found |= outlook
    if args.bootstrap:
        resampled = result.bootstrap(args.bootstrap, args.seed)
        found["bootstrap"] = {
            "resamples": args.bootstrap,
            "seed": args.seed,
            "level": _BOOTSTRAP_LEVEL,
            "intervals": {n: resampled.interval(n, _BOOTSTRAP_LEVEL) for n in result.params},
            "statuses": resampled.statuses,
        }
    text = json.dumps(_finite(found), indent=2) if args.json else _text(found, sentences, result)
    # A Windows pipe, or an ASCII locale, has no θ.
    encoding = sys.stdout.encoding or "utf-8"
    print(_spelled_out(text, encoding).encode(encoding, "backslashreplace").decode(encoding))
    return 0


def _flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def _measurement_error(text: str | None) -> float | str | None:
    if text is None:
        return None
    try:
        return float(text)
    except ValueError:
        return checks.one_of("--measurement-error, if not a number,", text, ("estimate", "given"))


def _outlook(
    census: "Census", error: float | str | None, args: argparse.Namespace
) -> tuple[dict[str, Any], list[str]]:
    """The trend and the risk, as JSON and as sentences. Either may be lacking."""
    from ...core.assessment.history import story
    from ...core.fitting.logistic_fit import culture
    from ...core.fitting.trends import trend
    from ...core.forecast.risk import LONGEST
    from ...core.forecast.risk import risk as risk_of

    checks.whole("--horizon", args.horizon, 1, LONGEST)
    if args.threshold is not None:
        checks.positive("--threshold", args.threshold)
    found: dict[str, Any] = {"trend": None, "risk": None}
    slope = None
    with suppress(PopwidgetsError):
        slope = trend(census, error)
    sentences = [story(census, slope, curve := culture(census))]
    if slope is not None:
        found["trend"] = {
            "rate": slope.rate,
            "time_unit": census.time_unit,
            "interval": slope.interval(_PROFILE_LEVEL),
            "realised": _change(slope.realised),
            "recent": slope.recent and _change(slope.recent),
        }
        sentences += [f"The underlying trend is {slope.in_words()}."] * (curve is None)
    rng = checks.generator(args.seed)
    try:
        risk = risk_of(census, args.threshold, args.horizon, rng, measurement_error=error)
    except PopwidgetsError as problem:
        return found | {"no_risk": str(problem)}, [*sentences, f"No risk is given. {problem}"]
    found["risk"] = {
        name: getattr(risk, name)
        for name in ("probability", "counted", "start", "threshold", "horizon", "notes")
    }
    found["risk"] |= {
        "level": _BAND_LEVEL,
        "interval": risk.interval(_BAND_LEVEL),
        "seed": args.seed,
    }
    return found | {"no_risk": None}, [*sentences, risk.in_words(), *risk.notes]


def _change(change: "Change") -> dict[str, Any]:
    found = {name: getattr(change, name) for name in ("first", "last", "rate", "category")}
    return found | {"interval": (change.low, change.high)}


def _read(args: argparse.Namespace) -> "Census":
    from ...data.reader import read_census
    from ...data.reader.values.messages import ChoiceNeeded

    source = sys.stdin.buffer if args.file == "-" else Path(args.file)
    names = (*_READER_FLAGS, "series", "step", "missing", "read_as")
    options = {name: getattr(args, name) for name in names}
    try:
        return read_census(source, **options)
    except ChoiceNeeded as question:
        raise PopwidgetsError(question.asking_for(_flag)) from None


def _finite(value: Any) -> Any:
    """JSON has no NaN or infinity, so a value without a bound is null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _text(found: dict[str, Any], sentences: list[str], result: "Fit") -> str:
    spans = {f"{_PROFILE_LEVEL:.0%} profile interval": found["intervals"]}
    if bootstrap := found["bootstrap"]:
        spans[f"{_BOOTSTRAP_LEVEL:.0%} bootstrap interval"] = bootstrap["intervals"]
    rows = [["", "estimate", *spans]]
    for name, value in found["params"].items():
        ranges = [" to ".join(map(show, intervals[name])) for intervals in spans.values()]
        rows.append([symbol(name), show(value, 6) + result.unit_of(name), *ranges])
    error = {"τ": "measurement_error"} if found["measurement_error"] else {}
    others = {"σ": "sigma", **error, "log-likelihood": "log_likelihood", "AICc": "aicc"}
    rows += [[label, show(found[key], 6), *[""] * len(spans)] for label, key in others.items()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    terms = "counts" if found["model"] == "logistic" else "transitions"
    read, *notes = found["notes"]
    lines = [
        textwrap.fill(read, 88),
        "",
        f"{found['series'] or 'Counts'}, {found['first_time']:.10g} to {found['last_time']:.10g}: "
        f"{found['model']} fit to {found['transitions']:,} {terms} ({found['status']})",
        "",
        *("   ".join(map(str.ljust, row, widths)).rstrip() for row in rows),
    ]
    remarks = [f"Warning: {text}" for text in found["warnings"]]
    remarks += [f"Note: {text}" for text in notes]
    if result.census is not None and not any(map(result.unit_of, result.params)):
        remarks.append(f"Note: The rates in the table are for {result.census.span_in_words()}.")
    if bootstrap:
        tally = ", ".join(f"{status} {n:,}" for status, n in bootstrap["statuses"].items() if n)
        remarks.append(f"Bootstrap: {bootstrap['resamples']:,} resamples ({tally}).")
    wrapped = [textwrap.fill(remark, 88, subsequent_indent="  ") for remark in remarks]
    return "\n\n".join(
        filter(None, ["\n".join(lines), "\n".join(wrapped), textwrap.fill(" ".join(sentences), 88)])
    )


def _spelled_out(text: str, encoding: str) -> str:
    if encoding.lower().startswith("utf"):
        return text
    names = {
        "θ": "theta",
        "σ": "sigma",
        "τ": "tau",
        "γ": "gamma",
        "−": "-",
        "∞": "inf",
        "“": '"',
        "”": '"',
        "…": "...",
    }
    return text.translate({ord(letter): name for letter, name in names.items()})
