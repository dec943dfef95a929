"""A carrying capacity that follows a trend or a covariate."""

from collections.abc import Generator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...core import checks
from ...core.display import decimals, show
from ...core.errors import PopwidgetsError
from ...core.fitting import Fit
from ...core.remedies import VaryingK, varying_k
from ...data import examples
from ...data.reader import read_table
from ...kit import COMPARISON, DATA, FIT, Axis, Chart, Choice, Picture, Progress, Table, Text
from ...kit.palette import Style
from ..counts import census_charts as charts
from ..counts.census_panel import CensusPanel

_BUILT_IN = {name: examples.census(name).name for name in ("hare", "lynx", "moose", "wolves")}
_DRIVERS = {"trend": "Time (a trend)", "typed": "Values that I paste", **_BUILT_IN}
_GIVEN = {"given": "The covariate given"}
_QUICK_COUNTS = 100


class VaryingKPanel(CensusPanel):
    """Let K follow a trend or a covariate, and compare that with a constant K.

    `result` is that of `remedies.varying_k`.

    Parameters
    ----------
    census
        A Census, a list of counts, a DataFrame of years and counts, or a `DataPicker`.
    covariate
        A value for each count, or a pandas Series indexed by time.
    driver
        What K follows: "trend", the "given" `covariate`, the "typed" `values`, or the built-in
        "hare", "lynx", "moose" or "wolves".
    values
        Text with a time and a value on each line, or with one value for each count.
    model
        "ricker" or "theta-logistic".
    """

    title = "Letting K vary"
    _takes_counts_as_exact = True
    chart_names = {
        "counts": "The counts through time, with a constant and a varying K.",
        "constant": "Growth against crowding, if K is constant.",
        "varying": "Growth against crowding, if K varies.",
        "table": "The two fits, side by side.",
    }
    default_data = {"example": "lynx"}

    driver = Choice("trend", {**_DRIVERS, **_GIVEN}, "K follows")
    values = Text(
        "",
        "Times and values",
        lines=6,
        longest=200_000,
        placeholder="1900  412\n1901  388\n…",
        hint="Paste two columns from a spreadsheet, or one value for each count.",
        when=lambda panel: panel.driver == "typed",
    )
    model = Choice("ricker", {"ricker": "Ricker", "theta-logistic": "θ-logistic"}, "Model")

    def __init__(self, census: Any = None, covariate: Any = None, **settings: Any) -> None:
        if covariate is not None:
            numbers = checks.floats("covariate", covariate)
            covariate = covariate.copy() if isinstance(covariate, pd.Series) else numbers.copy()
            settings.setdefault("driver", "given")
        self._covariate = covariate
        super().__init__(census, **settings)
        if covariate is None:
            self.configure("driver", options=_DRIVERS)

    def _arguments(self) -> Mapping[str, Any]:
        given = {} if self._covariate is None else {"covariate": self._covariate}
        return {**super()._arguments(), **given}

    def _compute(self) -> Generator[Progress, None, VaryingK]:
        census, model, covariate = self.census, self.model, self._driving()
        if len(census) > _QUICK_COUNTS:
            yield Progress(0.1)
        result = varying_k(census, covariate, model)
        self._remember(VaryingK.interval, result)
        return result

    def _driving(self) -> Any:
        if self.driver == "trend":
            return None
        if self.driver == "typed":
            return self._remember(_read, self.values)[0]
        if self.driver in _BUILT_IN:
            other = examples.census(self.driver)
            if other.name == self.census.name:
                raise PopwidgetsError(
                    "A population cannot set its own K. Choose another covariate."
                )
            return pd.Series(other.counts, other.times)
        if self._covariate is None:
            raise PopwidgetsError("This panel was given no covariate. Choose one of the others.")
        return self._covariate

    def _draw(self, result: VaryingK) -> Picture:
        constant, varying = result.constant, result.adjusted
        sizes = [_crowding(constant), _crowding(varying)]
        right = 1.1 * max(N.max() for N in sizes)
        parts = self._parts(
            counts=lambda: self._counts_chart(result),
            constant=lambda: _rates(constant, "With a constant K", right, COMPARISON),
            varying=lambda: _rates(varying, "With a varying K", right, FIT),
            table=lambda: _table(result),
        )
        notes = list(result.warnings)
        if self.driver == "typed":
            notes += self._remember(_read, self.values)[1]
        return Picture(self._sentence(result), parts, notes)

    def _counts_chart(self, result: VaryingK) -> Chart:
        census, constant = self.census, result.constant
        counts = charts.counts_chart(census, wide=True, height=240)
        # K may swing much further than the counts do.
        seen = census.counts[census.counts > 0]
        both = np.append(seen, result.capacity.dropna().clip(seen.min() / 10, seen.max() * 10))
        counts.y = Axis("N (log scale)", both.min() / 1.2, both.max() * 1.2, log=True)
        counts.hline(constant.params["K"], COMPARISON, "constant K")
        counts.line(census.times, result.capacity, FIT, "varying K")
        return counts

    def _sentence(self, result: VaryingK) -> str:
        gain = result.constant.aicc - result.aicc
        if not np.isfinite(gain):
            verdict = "There are too few transitions to compare the two by AICc."
        else:
            reading = "supports it" if gain > 2 else "is no reason to prefer it"
            change = f"{'lowers' if gain > 0 else 'raises'} AICc by {decimals(abs(gain), 1)}"
            verdict = f"Letting K vary {change}, which {reading}."
        time_unit = self.census.time_unit or "unit of time"
        unit = time_unit if self.driver == "trend" else "unit of the covariate"
        low, high = (show(end, 2) for end in self._remember(VaryingK.interval, result))
        effect = (
            f"The log of K changes by {show(result.effect, 2)} for each {unit} "
            f"(95% interval {low} to {high})."
        )
        return self._says({"varying table": verdict, "counts varying": effect})

    def _numbers(self, result: VaryingK) -> pd.DataFrame:
        return result.capacity.to_frame("varying_K").assign(
            constant_K=result.constant.params["K"], count=self.census.counts
        )


def _read(text: str) -> tuple[Any, list[str]]:
    """The covariate in pasted text, and what the reader assumed."""
    if not text.strip():
        raise PopwidgetsError(
            "Paste the covariate into the box: a time and a value on each line, or one value for "
            "each count."
        )
    try:
        # As bytes, so that a visitor's text is never taken for the path of a file.
        table = read_table(text.encode(errors="replace"))
    except PopwidgetsError as error:
        raise PopwidgetsError(f"The pasted covariate cannot be read. {error}") from None
    if table.shape[1] != 1:
        raise PopwidgetsError(
            f"The text has {table.shape[1]} columns of values. Paste one, with or without a "
            "column of times before it."
        )
    column = table.iloc[:, 0]
    untimed = isinstance(table.index, pd.RangeIndex) and table.index.name is None
    return column.to_numpy() if untimed else column, list(table.attrs["notes"])


def _scale(result: Fit) -> float:
    """K, or for a fit that has none within reach, the mean size."""
    return result.params["K"] if result.status != "failed" else result.transitions["N"].mean()


def _crowding(result: Fit) -> Any:
    return result.transitions["N"].to_numpy() / _scale(result)


def _rates(result: Fit, title: str, right: float, style: Style) -> Chart:
    r = result.transitions["r"].to_numpy()
    reach = 1.4 * float(np.abs(r).max())
    across = Axis("N ÷ K" if result.status != "failed" else "N ÷ its mean", 0, right)
    chart = Chart(title, across, Axis("Growth rate r", -reach, reach), height=230)
    chart.hline(0)
    if result.model is not None:
        shares = charts.sizes_across(chart)
        chart.line(shares, result.model.growth(shares * _scale(result)), style, "fitted curve")
    chart.points(_crowding(result), r, DATA, "data", size=charts.point_size(r.size))
    return chart


def _table(result: VaryingK) -> Table:
    def row(name: str, fit: Fit, aicc: float) -> list[str]:
        values = fit.params.get("theta", 1.0), fit.return_rate, fit.sigma
        estimates = (show(it, 2) for it in values)
        return [name, decimals(aicc, 1) if np.isfinite(aicc) else "–", *estimates]

    constant = row("Constant K", result.constant, result.constant.aicc)
    varying = row("Varying K", result.adjusted, result.aicc)
    return Table([constant, varying], ["", "AICc", "θ", "Return rate", "Unexplained σ"])
