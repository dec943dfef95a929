"""Finds the counts' uncertainty, as standard errors, a CV or confidence limits."""

import re
from contextlib import suppress
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from ....core.checks import Floats
from ....core.errors import PopwidgetsError
from ....core.headings import ERROR_HEADING
from .. import roles
from ..values import words
from ..values.cells import Kind
from ..values.messages import ChoiceNeeded, listed, quoted, shown
from ..values.numbers import numbers
from ..values.options import Options
from ..values.table import Column, Table
from .counts import BASES, MISSING_CODES

_SORTS = {
    "se": rf"{ERROR_HEADING.pattern}|sem",
    "cv": r"c ?v|rse|coef\w* (of )?var\w*",
    "lower": r"lower|low|lo|lwr|lc[il]|ll",
    "upper": r"upper|high|hi|upr|uc[il]|ul",
}
_SPREAD = re.compile(r"(?i)(?<![^\W\d_])(sd|ci|cv|se)(?![^\W\d_])")
_BESIDE_COUNTS = ("n", "count", "size", "replicates")
_FILLERS = {*words.tokens("of the ci cl conf confidence limit bound interval rel relative percent")}
_FILLERS |= {"0", "95"}
_CODED = Options(missing=MISSING_CODES)
_OTHER_LEVELS = {"50", "68", "80", "89", "90", "99"}
# Low, Medium and High are treatments, however their counts lie.
_BETWEEN = {*words.tokens("middle mid medium med moderate intermediate ambient normal control")}


def _words_in(name: str) -> set[str]:
    """With its numbers, so that "Plot 1 SE" does not belong to "Plot 2"."""
    return {*words.tokens(name), *re.findall(r"\d+", name)} - _FILLERS


def _sort_of(column: Column) -> tuple[str, set[str]]:
    """The key of `_SORTS` that its heading names, if any, and the heading's other words."""
    name = re.sub(r"(?<!\d)97[.,]5", " upper ", re.sub(r"(?<!\d)2[.,]5", " lower ", column.name))
    text, is_relative = " ".join(words.tokens(name)), re.search(r"(?i)%|\brel|percent", name)
    # "2SE" and "SE of log" are not in the unit of the counts.
    if column.holds is Kind.NUMBER and not re.search(r"(?i)\b(log|ln)\b|^[\d.± *x×]+se", name):
        for sort, pattern in _SORTS.items():
            if (rest := re.sub(rf"\b({pattern})\b", "", text)) != text:
                others = {*rest.split(), *re.findall(r"\d+", name)} - _FILLERS
                return "cv" if sort == "se" and is_relative else sort, others
    return "", set()


def uncertainties(table: Table) -> list[list[Column]]:
    """Each column of standard errors or of CVs, and each pair of limits."""

    def found() -> list[list[Column]]:
        # Stan's se_mean is the error of its sampling, and not of the estimate.
        columns = () if table.estimates else table.columns
        sorts = {it: _sort_of(it) for it in columns if not roles.is_south_east(it, table)}
        uppers = {frozenset(rest): it for it, (sort, rest) in sorts.items() if sort == "upper"}
        singles = [[it] for one in ("se", "cv") for it, (sort, _) in sorts.items() if sort == one]
        lowers = ((it, frozenset(rest)) for it, (sort, rest) in sorts.items() if sort == "lower")
        pairs = ([it, uppers[rest]] for it, rest in lowers if rest in uppers)
        return singles + [pair for pair in pairs if _enclose_a_column(pair, table)]

    return table.once("uncertainties", found)


def _enclose_a_column(pair: list[Column], table: Table) -> bool:
    """Limits do, and the counts of an upper and a lower pond need not."""
    for column in (
        it for it in table.columns[:50] if it not in pair and not _words_in(it.name) & _BETWEEN
    ):
        with suppress(PopwidgetsError):
            low, high, values = (numbers(it, table, [], _CODED) for it in (*pair, column))
            inside = (high - values) * (values - low)
            if (inside >= 0).sum() > 4 * (inside < 0).sum():
                return True
    return False


def belonging_to(counts: Column, table: Table, time: Column | None) -> list[Column]:
    """The first that names these counts, or that fits them and no other numbers before it."""
    own, groups = _words_in(counts.name), uncertainties(table)
    taken = {counts, time, *(column for group in groups for column in group)}
    left_of_counts = set(table.columns[: table.columns.index(counts)])
    for group in sorted(groups, key=lambda it: _sort_of(it[0])[1] != own):
        rest = _sort_of(group[0])[1] - (_OTHER_LEVELS if len(group) > 1 else set())
        if counts in group or not rest <= own:
            continue
        before = table.columns[: table.columns.index(group[0])]
        rivals = [it for it in before if it.holds is Kind.NUMBER and it not in taken]
        rivals = [it for it in rivals if it.name.lower() not in _BESIDE_COUNTS]
        rivals = [it for it in rivals if rest <= _words_in(it.name) and not roles.is_row_names(it)]
        # Only a standard deviation may stand between the counts and their errors.
        between = {it for it in rivals if "sd" not in _words_in(it.name)} - left_of_counts
        if rest == own or (not between and all(roles.is_bookkeeping(it, time) for it in rivals)):
            return group
    return []


def read(
    columns: list[Column], counts: Floats, table: Table, options: Options, notes: list[str]
) -> Floats | None:
    """The standard errors. A column that nobody asked for never stands in the way of the counts."""
    is_guess = options.standard_error is None
    if not columns:
        names = table.once("spreads", lambda: [it for it in table.names if _SPREAD.search(it)])
        if is_guess and names and not table.estimates:
            notes.append(f"Not used as the counts' standard errors: {listed(names, 4)}.")
        return None
    try:
        values, source = _values(columns, counts, table, options)
        if is_guess and (values > counts).sum() > (values <= counts).sum():
            raise PopwidgetsError("Most of its values are larger than the counts.")
    except PopwidgetsError as problem:
        if not is_guess:
            raise
        cause = getattr(problem, "problem", problem)
        notes.append(f"{quoted(columns[0].name)} was not used as standard errors. {cause}")
        return None
    notes.append(f"The standard errors come from {listed([it.name for it in columns])}{source}.")
    return values


def _values(
    columns: list[Column], counts: Floats, table: Table, options: Options
) -> tuple[Floats, str]:
    logarithm, _, added = (options.logarithms or "").partition("+")
    first, base, source = columns[0], BASES.get(logarithm), ""
    options = options if base else replace(options, missing=options.marks | _CODED.marks)
    plain = (column.meaning(options.meanings).without_percent() for column in columns)
    values, *upper = (numbers(it, table, [], options) for it in plain)
    logged = counts + 1 if added else counts
    if upper:
        level = int(max(_OTHER_LEVELS & _words_in(first.name), default=95))
        low, high = (base**it if base else it for it in (values, upper[0]))
        values = _between(low, logged, high) / NormalDist().inv_cdf(0.5 + level / 200)
        source = f", as {level}% limits"
    elif _sort_of(first)[0] == "cv" or "%" in str(first.sample):
        # No survey has a CV of over 150%, nor as a rule one under 1.5%.
        is_percent = "%" in f"{first.name}{first.sample}" or np.nansum(np.sign(values - 1.5)) > 0
        source = ", as a CV in %" if is_percent else ", as a CV"
        values = values * counts / (100 if is_percent else 1)
    elif base:
        values, source = values * logged * np.log(base), ", as those of the logarithms"
    if (values < 0).any():
        row = int((values < 0).argmax())
        problem = f"{first.cite(row)} gives a negative standard error. Correct it, or leave it out."
        raise ChoiceNeeded(problem, "missing", [shown(first.cells[row])])
    if np.isnan(values).all():
        raise PopwidgetsError(f"{quoted(first.name)} has no standard errors in it. Choose another.")
    return values, source


def _between(low: Floats, counts: Floats, high: Floats) -> Floats:
    """Half the width of limits that are even about the count, or about its logarithm."""
    with np.errstate(all="ignore"):
        skewed = np.nansum(np.abs(np.sqrt(low * high) - counts))
        is_skewed = (low > 0) & (skewed < np.nansum(np.abs((low + high) / 2 - counts)))
        return np.where(is_skewed, counts * np.log(high / low), high - low) / 2
