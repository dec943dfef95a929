"""The controls of the extinction panel, and the curve that they describe."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...core.errors import PopwidgetsError
from ...core.fitting import Fit
from ...core.formula import Formula
from ...core.models import ALLEE_MODELS, MODELS, GrowthModel, return_rate_of, with_return_rate
from ...kit import Choice, Number, Seed, Switch, Text, Times, Whole
from ..counts.census_panel import CountsTrait
from ..fitting.formula_sliders import TakesFormula

VIEWS = {
    "all": "Four charts",
    "time": "Paths and risk over time",
    "start": "Risk by starting size",
    "long-run": "Where it spends its time",
}
_CHARTS = {
    "all": ("paths", "risk", "start", "sizes"),
    "time": ("paths", "risk"),
    "start": ("curve", "start"),
    "long-run": ("sizes", "time_spent"),
}
BUILT_IN_ONLY = ("r", "trend", "r_m", "return_rate", "gamma", "a", "theta", "K")

PLAUSIBLE = "plausible"
_MODELS = {name: kind.title for name, kind in MODELS.items()}
_CURVE, _MORE = "The growth curve", "More"
_SIZE: dict[str, Any] = {"log": True, "least": 1e-50, "most": 1e50}


def _by_hand(name: str) -> dict[str, Any]:
    """Places the slider of a parameter, which shows if the model has it and is not fitted."""

    def when(panel: "ExtinctionSettings") -> bool:
        return not panel.fitted and name in _setting_names(panel.model).values()

    return {"group": _CURVE, "when": when, "least": -1e300, "most": 1e300}


def of_formula(_name: str) -> dict[str, Any]:
    """Places the slider of a formula's parameter."""
    return {"group": _CURVE, "when": lambda panel: not panel.fitted}


def _free_noise(name: str) -> Callable[["ExtinctionSettings"], bool]:
    """A fit supplies the kind of noise that it assumed."""
    return lambda panel: (
        not panel.fitted
        or (not panel._spans and (panel.model in ALLEE_MODELS) != (name == "demographic"))
    )


def over_time(panel: "ExtinctionSettings") -> bool:
    return panel._shows("paths", "risk")


def has_theta(panel: "ExtinctionSettings") -> bool:
    return not (panel._formula or panel._spans) and "theta" in _setting_names(panel.model)


class ExtinctionSettings(TakesFormula):
    """The settings of `ExtinctionPanel`, with sliders that follow the scale of the population."""

    folded = (_CURVE, _MORE)
    census = CountsTrait(None, allow_none=True)
    _fit: Fit | None
    _starts_fitted: bool

    start = Number(30.0, 1, 150, "Starting size", **_SIZE)
    demographic = Number(
        1.0, 0, 5, "Demographic σ_d²", most=1e50, when=_free_noise("demographic")
    )  # fmt: skip
    environmental = Number(
        0.01, 0, 0.2, "Environmental σ_e²", most=1e3, when=_free_noise("environmental")
    )  # fmt: skip
    threshold = Number(1.0, 0.5, 50, "Extinct at", **_SIZE)
    horizon = Number(100.0, 5, 1000, "Time ahead", log=True, least=0.01, most=1e15, when=over_time)
    hold_theta = Switch(False, "Hold θ, refit the rest", when=lambda p: p.fitted and has_theta(p))
    held_theta = Number(
        1.0, 0.01, 10, "θ held at", log=True, least=1e-3, most=100,
        when=lambda panel: panel.fitted and panel.hold_theta and has_theta(panel),
    )  # fmt: skip
    view = Choice("all", VIEWS, "Show", when=lambda panel: not panel.logic.focus.charts)

    model = Choice(
        "strong-allee", {PLAUSIBLE: "Every plausible model", **_MODELS}, "Model", group=_CURVE
    )
    fitted = Switch(False, "Fit it to the counts", group=_CURVE, when=lambda p: p._data is not None)
    left_out = Times("Leave out (times)", group=_CURVE, when=lambda p: p.fitted and p.census)
    r = Number(0.002, 1e-4, 0.04, "Rate r", log=True, **_by_hand("r"))
    trend = Number(-0.02, -0.2, 0.2, "Growth rate r", **_by_hand("trend"))
    r_m = Number(0.16, 0.01, 3, "Growth when rare r_m", log=True, **_by_hand("r_m"))
    return_rate = Number(0.16, 0.01, 2, "Return rate", log=True, **_by_hand("return_rate"))
    gamma = Number(0.5, -0.5, 1.5, "Cooperation γ", **_by_hand("gamma"))
    a = Number(20.0, 0, 80, "Allee threshold a", **_by_hand("a"))
    theta = Number(1.0, 0.1, 10, "Shape θ", log=True, **_by_hand("theta"))
    K = Number(100.0, 20, 300, "Carrying capacity K", **_by_hand("K"))

    log_sizes = Switch(False, "Paths on a log scale", group=_MORE)
    history = Switch(
        False, "Lay the counts over the paths", group=_MORE, when=lambda p: p.census is not None
    )
    resamples = Whole(
        100, 0, 500, "Resamples in the band", group=_MORE, when=lambda p: p.fitted and not p._spans
    )
    continuous = Switch(
        False, "Run it in continuous time", group=_MORE,
        when=lambda p: p.fitted and not p._spans and p.model not in ALLEE_MODELS,
    )  # fmt: skip
    seed = Seed(button="New paths", group=_MORE)
    log_growth = Switch(False, None)
    time_unit = Text("step", None, longest=40)

    def _usual_charts(self) -> tuple[str, ...]:
        return _CHARTS[self.view]

    @property
    def _spans(self) -> bool:
        """Whether the risk is that of `pw.risk`, and not of one curve."""
        return self.fitted and self.model == PLAUSIBLE

    @property
    def _data(self) -> Any:
        """The counts, the pairs of a fit that had no counts, or None."""
        if self.census is None and self._fit is not None:
            return self._fit.transitions
        return self.census

    @property
    def _sizes(self) -> Any:
        """The positive counts, in order of time."""
        if self.census is not None:
            return self.census.counts[self.census.counts > 0]
        return np.empty(0) if self._fit is None else self._fit.pairs.N

    def _curve(self, model: str) -> GrowthModel:
        if self._formula:
            return self._formula_as_set(self._formula)
        names = _setting_names(model)
        return MODELS[one_model(model)](
            **{name: getattr(self, setting) for name, setting in names.items()}
        )

    def _same_return_rate(self, old: str) -> dict[str, Any]:
        """r means something else in each model, so a new one keeps the old one's slope at K."""
        shape = {name: getattr(self, name) for name in ("K", "theta", "gamma", "a")}
        try:
            rate = 0.16 if old == "exponential" else return_rate_of(self._curve(old))
            settings = settings_of(with_return_rate(one_model(self.model), rate, **shape))
        except PopwidgetsError:
            return {}
        self._set_ranges(settings)
        return settings

    def _set_ranges(self, coming: Mapping[str, Any] = {}) -> None:
        now, sizes = {**self.settings, **coming}, self._sizes
        from_counts = sizes.size and (now["fitted"] or self._starts_fitted)
        K = self._formula.landmarks.get("K", 0) if self._formula else now["K"]
        scale = rounded(float(sizes.max()) if from_counts else abs(K) or 100)
        least = min(scale / 100, now["threshold"])
        self.configure("start", low=least, high=max(1.5 * scale, now["start"]))
        self.configure("threshold", low=least / 2, high=max(scale / 2, now["threshold"]))
        self.configure("demographic", high=max(5, rounded(4 * now["demographic"])))
        self.configure("environmental", high=max(0.2, rounded(2 * now["environmental"])))
        if self._formula:
            return
        with_counts = self.census is not None or now["model"] == PLAUSIBLE
        self.configure("model", options=type(self).model.options if with_counts else _MODELS)
        self.configure("K", low=scale / 5, high=3 * scale)
        self.configure("a", high=0.8 * scale)
        rate = rounded(abs(now["r"]) or 0.002)
        self.configure("r", low=rate / 20, high=rate * 20)


def one_model(model: Any) -> Any:
    """The model to fit where a single curve is needed."""
    return "theta-logistic" if model == PLAUSIBLE else model


def _setting_names(model: str) -> dict[str, str]:
    """The setting that holds each of a model's parameters."""
    if model == "exponential":
        return {"r": "trend"}
    return {name: name for name in MODELS[one_model(model)].parameter_names()}


def settings_of(model: GrowthModel) -> dict[str, Any]:
    if isinstance(model, Formula):
        return model.params
    names = _setting_names(model.name)
    return {"model": model.name, **{names[name]: value for name, value in model.params.items()}}


def rounded(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")
