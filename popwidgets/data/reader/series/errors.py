"""Finds the counts' uncertainty, as standard errors, a CV or confidence limits."""

import re
from contextlib import suppress
from statistics import NormalDist

import numpy as np

from ....core.checks import Floats
from ....core.errors import PopwidgetsError
from ..options import Options
from ..values import words
from ..values.cells import Kind
from ..values.messages import ChoiceNeeded, quoted, shown
from ..values.numbers import numbers
from ..values.table import Column, Table

_SORTS = {
    "se": r"s ?e|sem|st(d|andard)? ?err(or)?s?|standardfehler|erreur (type|standard)|error estandar",
    "cv": r"c ?v|rse|coef\w* (of )?var\w*",
    "lower": r"lower|low|lo|lwr|lc[il]|ll",
    "upper": r"upper|high|hi|upr|uc[il]|ul",
}
_FILLERS = {"of", "the", "ci", "cl", "conf", "confidence", "limit", "bound", "interval", "pct"}


def sort_of(column: Column) -> tuple[str, set[str]]:
    """The key of `_SORTS` that its heading names, if any, and the heading's other words."""
    name = re.sub(r"(?<!\d)97[.,]5", " upper ", re.sub(r"(?<!\d)2[.,]5", " lower ", column.name))
    text = " ".join(words.tokens(name))
    if column.named and column.holds is Kind.NUMBER and not re.search(r"\b(log|ln)\b", text):
        for sort, pattern in _SORTS.items():
            rest, found = re.subn(rf"\b({pattern})\b", "", text)
            if found:
                is_relative = sort == "se" and re.search(
                    r"%|\b(rel|relative|percent)\b", name.lower()
                )
                others = set(rest.split()) - _FILLERS - {"rel", "relative", "percent"}
                return "cv" if is_relative else sort, others
    return "", set()


def uncertainties(table: Table) -> list[list[Column]]:
    """Each column of standard errors or of CVs, and each pair of limits."""

    def found() -> list[list[Column]]:
        # Stan's se_mean is the error of its sampling, and not of the estimate.
        sorts = {} if table.estimates else {it: sort_of(it) for it in table.columns}
        uppers = {frozenset(rest): it for it, (sort, rest) in sorts.items() if sort == "upper"}
        singles = [[it] for one in ("se", "cv") for it, (sort, _) in sorts.items() if sort == one]
        lowers = ((it, frozenset(rest)) for it, (sort, rest) in sorts.items() if sort == "lower")
        pairs = ([it, uppers[rest]] for it, rest in lowers if rest in uppers)
        return singles + [pair for pair in pairs if _enclose_a_column(pair, table)]

    return table.once("uncertainties", found)


def _enclose_a_column(pair: list[Column], table: Table) -> bool:
    """Limits do, and the counts of an upper and a lower pond need not."""
    for column in (it for it in table.columns[:50] if it not in pair):
        with suppress(PopwidgetsError):
            low, high, values = (numbers(it, table, []) for it in (*pair, column))
            if ((low <= values) & (values <= high)).sum() > 4 * (
                (low > values) | (values > high)
            ).sum():
                return True
    return False


def belonging_to(counts: Column, table: Table, is_alone: bool) -> list[Column]:
    """The first that names these counts, or a bare one if they are the table's only counts."""
    own = set(words.tokens(counts.name)) - _FILLERS
    rests = [(it, sort_of(it[0])[1]) for it in uncertainties(table) if counts not in it]
    found = [it for it, rest in rests if rest == own]
    return (found or [it for it, rest in rests if is_alone and rest <= own] or [[]])[0]


def read(
    columns: list[Column], counts: Floats, table: Table, options: Options
) -> tuple[Floats, str]:
    """The standard errors, with NaN for the missing ones, and where they came from."""
    first = columns[0]
    is_percent = "%" in first.name or any(shown(it).endswith("%") for it in first.sample)
    values, *upper = (
        numbers(it.without_percent(), table, [], options.decimal, options.marks) for it in columns
    )
    said = f"are those of {quoted(first.name)}"
    if upper:
        stated = re.search(r"(?<![\d.,])(68|80|90|99)(?!\d)", first.name)
        level = int(stated[1]) if stated else 95
        values = _between(values, counts, upper[0]) / NormalDist().inv_cdf(0.5 + level / 200)
        said = f"come from {quoted(first.name)} and {quoted(columns[1].name)}, as {level}% limits"
    elif sort_of(first)[0] == "cv":
        # No survey has a CV of over 150%, nor as a rule one under 1.5%.
        is_percent = is_percent or np.sum(values > 1.5) > np.sum(values <= 1.5)
        values = values * counts / (100 if is_percent else 1)
        said = f"come from the CV in {quoted(first.name)}, as a {'percentage' if is_percent else 'share'}"
    if (values < 0).any():
        row = int((values < 0).argmax())
        problem = f"{first.cite(row)} gives a negative standard error. Correct it, or leave it out."
        raise ChoiceNeeded(problem, "missing", [shown(first.cells[row])])
    if np.isnan(values).all():
        raise PopwidgetsError(f"{quoted(first.name)} has no standard errors in it. Choose another.")
    return values, f"The standard errors {said}."


def _between(low: Floats, counts: Floats, high: Floats) -> Floats:
    """Half the width of limits that are even about the count, or about its logarithm."""
    with np.errstate(all="ignore"):
        skewed = np.nansum(np.abs(np.sqrt(low * high) - counts))
        is_skewed = (low > 0) & (skewed < np.nansum(np.abs((low + high) / 2 - counts)))
        return np.where(is_skewed, counts * np.log(high / low), high - low) / 2
