"""From a growth curve and its noise to the risk of extinction."""

from collections.abc import Generator, Mapping
from functools import cache
from typing import Any

import pandas as pd

from ...core import checks
from ...core.census import Census
from ...core.display import show
from ...core.errors import PopwidgetsError
from ...core.extinction import Diffusion
from ...core.fitting import Fit
from ...core.forecast.last_count import tenfold_fall
from ...core.forecast.risk import HORIZON, Futures
from ...core.formula import Formula
from ...core.models import MODELS, checked_model
from ...kit import Picture, Pointer, Progress
from ...kit.literals import Source, call
from ..fitting.formula_sliders import for_formula
from . import extinction_charts as charts
from . import extinction_words as words
from .extinction_settings import (
    BUILT_IN_ONLY,
    PLAUSIBLE,
    ExtinctionSettings,
    has_theta,
    of_formula,
    one_model,
    over_time,
    rounded,
    settings_of,
)
from .from_counts import FromCounts
from .one_curve import Question, of_one_curve
from .outlook import Outlook

_OF_ONE_CURVE = ("hold_theta", "demographic", "environmental")


class ExtinctionPanel(ExtinctionSettings):
    """Add noise to a growth curve, and see how likely extinction is, and how soon.

    Parameters
    ----------
    model
        A growth model, a `Diffusion`, a `Fit`, or the name of a model. With a fit, the risk gets a
        band from the bootstrap. With "plausible", it is the risk of `pw.risk`. With a `Formula`,
        its parameters take the place of the built-in ones.
    census
        Counts, or a `DataPicker`. Unless `model` has its own parameters, it is fitted to them.
        With no `model`, the risk spans every plausible one.
    fit
        A `Fit`, in place of both. Assign to it to show another.
    start
        The size that the population starts from.
    demographic
        The variance from the luck of individuals. A fit of an Allee model supplies it.
    environmental
        The variance from good and bad years. A fit of any other model supplies it.
    threshold
        The size that counts as extinct. With a fit to counts, it starts at a tenth of the last.
    horizon
        How many steps to look ahead. With a fit to counts, it starts at 50.
    continuous
        Run a fitted curve as a diffusion, and not in the whole steps in which it was fitted. An
        Allee model, and a curve that is set by hand, are always run so.
    hold_theta
        Refit the counts with θ held at `held_theta`.
    held_theta
        The θ of that refit.
    view
        Which charts are shown, unless `charts` chooses them.
    fitted
        Take the curve from a fit to the counts, and not from the sliders.
    left_out
        The times at which the transitions to leave out of the fit start.
    r, r_m, return_rate, gamma, a, theta, K
        A parameter of the curve, if the model has it and is not fitted.
    trend
        The exponential model's r, if it is not fitted.
    log_sizes
        Draw sizes on a logarithmic scale, in the futures and under the curve.
    history
        Draw the counts over the futures, with the first count at time 0.
    resamples
        The size of the bootstrap behind the band; 0 for none.
    log_growth
        As for `Diffusion`.
    time_unit
        What the sentence calls one step, if the counts do not say.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "The risk of extinction"
    chart_names = {
        "paths": "Simulated futures of the population.",
        "risk": "The chance of being extinct by each time.",
        "curve": "The growth curve, with the starting size on it.",
        "start": "The chance of extinction before recovery, from each starting size.",
        "sizes": "Where populations are found in the long run.",
        "time_spent": "The time spent at each size before extinction.",
    }

    def __new__(cls, model: Any = "", **settings: Any) -> "ExtinctionPanel":
        given = settings.get("fit") or model
        given = given.prototype if isinstance(given, Fit) else given
        if isinstance(formula := given.model if isinstance(given, Diffusion) else given, Formula):
            cls = for_formula((cls,), formula, BUILT_IN_ONLY, of_formula)
        return super().__new__(cls)

    def __init__(
        self, model: Any = "", *, census: Any = None, fit: Fit | None = None, **settings: Any
    ) -> None:
        given: dict[str, Any] = {}
        if model is None and fit is None and census is None:
            checked_model(model)  # a failed fit's model is None, and must not pass for the example
        model = None if isinstance(model, str) and not model else model
        if isinstance(model, Fit):
            fit, model = model, None
        if isinstance(model, Diffusion):
            names = ("demographic", "environmental", "threshold", "log_growth")
            given, model = {name: getattr(model, name) for name in names}, model.model
        if model is not None and not isinstance(model, str):
            given |= settings_of(checked_model(model))
            K = model.landmarks.get("K", 100.0)
            threshold = given.get("threshold", min(1.0, rounded(K / 20)))
            given |= {"start": rounded(max(0.3 * K, 2 * threshold)), "threshold": threshold}
        elif fit is not None or census is not None:
            name = _checked_fit(fit).model_name if fit is not None else PLAUSIBLE
            if fit is None and (
                any(map(settings.get, _OF_ONE_CURVE)) or settings.get("fitted") is False
            ):
                name = one_model(name)
            given |= {"model": model or name, "fitted": True, "demographic": 0, "environmental": 0}
            given["horizon"] = HORIZON
        elif model is not None:
            given["model"] = model
        self._fit, self._starts_fitted = fit, given.get("fitted", False)
        super().__init__(fit.census if fit else census, **{**given, **settings})
        self._starts_fitted = False
        self._set_ranges()

    @property
    def fit(self) -> Fit | None:
        """The fit behind the curve, or None if the curve is set by hand.

        With every plausible model, it is the θ-logistic's.
        """
        return self._counts().fits()[0] if self.fitted else None

    @fit.setter
    def fit(self, fit: Fit) -> None:
        formula = fit.prototype if _checked_fit(fit).model_name not in MODELS else None
        if formula != self._formula:
            raise PopwidgetsError("A formula needs a panel of its own: pw.ExtinctionPanel(fit).")
        model = {} if formula else {"model": fit.model_name}
        with self.settings_form.together():
            self._fit, self.census = fit, fit.census
            self.update(**model, fitted=True, hold_theta=False, left_out=())
            self.settings_form.touch("census")

    def _set_up(self) -> None:
        if self._given is not None or self.picker is not None:
            super()._set_up()
            return
        self.observe(self._on_census, "census")
        if self._fit is not None:
            self.settings_form.touch("census")

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        if self._spans and any(getattr(self, it) for it in _OF_ONE_CURVE if it in before):
            return {**self._follow_curve(before), "model": one_model(self.model)}
        if "model" in before and self.model == PLAUSIBLE and not self.fitted and self.census:
            self._set_ranges({"fitted": True})
            return {**self._from_counts(before), "fitted": True}
        return self._follow_curve(before)

    def _from_counts(self, before: dict[str, Any]) -> dict[str, Any]:
        if not (sizes := self._sizes).size:
            return {}
        threshold = tenfold_fall(self.census or Census(sizes))[1]
        kept = () if "census" in before else self.left_out
        return {"start": sizes[-1], "threshold": threshold, "left_out": kept}

    def _follow_curve(self, before: dict[str, Any]) -> dict[str, Any]:
        if "census" in before or ("fitted" in before and self.fitted):
            self._set_ranges()
            if self.fitted or self._starts_fitted:
                return self._from_counts(before)
        elif before.get("fitted") and self._data is not None:
            return self._settings_of_fit()
        elif "model" in before and not self.fitted and self.model != "exponential":
            return self._same_return_rate(before["model"])
        return {}

    def _settings_of_fit(self) -> dict[str, Any]:
        """The sliders take over where the fit left off."""
        try:
            if self.model == PLAUSIBLE:
                risk = self._futures().diffusion(self.threshold)
            else:
                counts = self._counts()
                risk = counts.diffusion(counts.fits()[0], self.threshold)
        except PopwidgetsError:
            return {}
        noise = {"demographic": risk.demographic, "environmental": risk.environmental}
        self._set_ranges(settings := settings_of(risk.model) | noise)
        return {**settings, "log_growth": risk.log_growth}

    def _arguments(self) -> Mapping[str, Any]:
        if (given := self._fit) is not None and given.census is self.census:
            arguments = [self._data, self._formula or given.model_name]
            return {"fit": Source(call("pw.fit", arguments, given.options()))}
        if self.census is None:
            return {"model": self._formula} if self._formula else {}
        return super()._arguments()

    def _compute(self) -> Generator[Progress, None, Outlook]:
        if self.start <= self.threshold:
            raise PopwidgetsError(
                f"A population of {show(self.start)} is extinct already, if that means "
                f"{show(self.threshold)} or fewer. Raise the starting size or lower the threshold."
            )
        unit = self.time_unit
        if self.census is not None and self.census.time_unit:
            unit = self.census.time_unit if self.census.step == 1 else "step"
        asked = Question(
            self.start, self.threshold, self.horizon, self.seed, over_time(self), self._sizes, unit
        )
        if self.model == PLAUSIBLE:
            return self._counts().of_every_model(asked)
        if self.fitted:
            resamples = self.resamples * self._shows("risk")
            return self._counts().of_its_model(asked, resamples, self.continuous)
        noise = self.demographic, self.environmental, self.threshold
        risk = Diffusion(self._curve(self.model), *noise, log_growth=self.log_growth)
        return of_one_curve(risk, asked)

    def _counts(self) -> FromCounts:
        options, given, model = dict[str, Any](fixed={}), self._fit, one_model(self.model)
        name = self._formula.name if self._formula else model
        if given is not None and given.census is self.census and given.model_name == name:
            options |= given.options()
        data = self.census.without(*self.left_out) if self.left_out and self.census else self._data
        held = self.held_theta if self.hold_theta and has_theta(self) else None
        noise = {"demographic": self.demographic, "environmental": self.environmental}
        return FromCounts(data, model, options, held, noise, self._futures)

    def _futures(self) -> Futures:
        if self.census is None:
            raise PopwidgetsError(
                "Every plausible model takes a series of counts. Choose one model."
            )
        return self._remember(_futures_of, self.census, self.left_out, self.seed)

    def _draw(self, outlook: Outlook) -> Picture:
        def pick(at: Pointer) -> None:
            self.start = rounded(max(at.x, 1.1 * self.threshold), 3)

        density = cache(lambda: charts.density_chart(outlook))
        parts = self._parts(
            paths=lambda: charts.paths_chart(
                outlook, self.log_sizes, self.census if self.history else None
            ),
            risk=lambda: charts.time_chart(outlook),
            curve=lambda: charts.growth_chart(outlook, pick, self.log_sizes),
            start=lambda: charts.start_chart(outlook, pick),
            sizes=lambda: density()[0],
            time_spent=lambda: charts.green_chart(outlook),
        )
        clauses = {
            "paths risk": lambda: words.within(outlook),
            "start": lambda: words.of_diffusion(outlook, words.before_recovery(outlook)),
            "sizes": lambda: words.of_diffusion(outlook, density()[1]),
            "risk time_spent" if outlook._is_diffusion else "time_spent": lambda: (
                words.of_diffusion(outlook, words.how_long(outlook))
            ),
        }
        if words.is_understated(outlook):
            clauses["risk paths"] = lambda: words.broader(outlook)
        if self.view == "all" and not self.logic.focus.charts:
            del clauses["start"], clauses["sizes"]  # four would be too many to read
        by_size = self._shows("curve", "start", "sizes", "time_spent")
        notes = words.cautions(outlook, over_time(self), by_size)
        return Picture(self._says(clauses), parts, notes)

    def _numbers(self, outlook: Outlook) -> pd.DataFrame:
        if self.view != "time":
            return super()._numbers(outlook)
        table = pd.DataFrame({"extinct_by": outlook.chances}, pd.Index(outlook.times, name="time"))
        if outlook.paths is not None and outlook._is_diffusion:
            table["share_of_paths"] = outlook.paths.extinct_by()
        return table if outlook.band is None else table.join(outlook.band)


def _futures_of(census: Census, left_out: tuple[float, ...], seed: int) -> Futures:
    return Futures.of(census.without(*left_out), seed)


def _checked_fit(fit: Any) -> Fit:
    if not isinstance(fit, Fit):
        raise PopwidgetsError(f"fit must come from pw.fit, but is {checks.brief(fit)}.")
    checked_model(fit.prototype)
    return fit
