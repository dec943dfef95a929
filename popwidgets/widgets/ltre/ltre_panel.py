"""The settings of the LTRE panel, and the population that they describe."""

from collections.abc import Callable, Generator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import PopwidgetsError
from ...core.ltre import LifeHistory, Study
from ...core.matrices import LifeCycle
from ...kit import Choice, Number, Panel, Picture, Progress, Seed, Switch, Whole
from ...kit.literals import Source, call
from . import periods, through_time, variance
from .scene import Scene, numbers_of


class _View(NamedTuple):
    label: str
    picture: Callable[[Scene], Picture]
    numbers: Callable[[Scene], pd.DataFrame]
    parts: tuple[str, ...]


_VIEWS = {
    "growth": _View(
        "Growth over time",
        through_time.growth_picture,
        through_time.growth_numbers,
        ("growth", "change"),
    ),
    "prospective": _View(
        "Elasticity or contribution",
        variance.prospective_picture,
        variance.prospective_numbers,
        ("elasticities", "shares", "spreads", "sensitivities", "rates"),
    ),
    "variance": _View(
        "LTRE of variance",
        variance.variance_picture,
        variance.variance_numbers,
        ("variance", "variance_balance", "covariances"),
    ),
    "steps": _View(
        "LTRE of each change",
        through_time.steps_picture,
        through_time.steps_numbers,
        ("steps", "step", "step_balance"),
    ),
    "periods": _View(
        "LTRE of two periods",
        periods.periods_picture,
        periods.periods_numbers,
        ("timeline", "contributor", "periods", "periods_balance"),
    ),
}
# These describe the population, and their view's sentence is not about them.
_BACKGROUND = {"timeline", "covariances"}
_CORNER = {"gamma": 0.5, "balanced": True}
_PRESETS: dict[str, tuple[str, dict[str, Any]]] = {
    "tree": ("Like a tree", {"Sj": 0.15, "Sa": 0.85, **_CORNER}),
    "mammal": ("Like a large mammal", {"Sj": 0.85, "Sa": 0.85, **_CORNER}),
    "annual": ("Like an annual plant", {"Sj": 0.15, "Sa": 0.15, **_CORNER}),
    "cicada": ("Like a cicada", {"Sj": 0.85, "Sa": 0.15, **_CORNER}),
    "figure-1": (
        "The paper's Fig. 1",
        {"Sj": 0.15, "Sa": 0.85, "gamma": 0.5, "balanced": False, "rho": 4.03},
    ),
}
_TRENDS = {
    "none": "No trend",
    "Sj": "Juvenile survival",
    "Sa": "Adult survival",
    "rho": "Recruitment",
}
_RATES, _YEARS, _MORE = "Recruitment and maturation", "Start, length and trend", "More to show"
_FOUNDERS = 1000
# Above so many matrix entries the work goes to a thread, and exported Python only names the tables.
_LARGE = 20_000


def _simulated(panel: "LTREPanel") -> bool:
    return panel._given is None


def _by_view(panel: "LTREPanel") -> bool:
    return not panel.logic.focus.charts


def _probability(default: float, label: str, **place: Any) -> Number:
    return Number(default, 0.05, 0.95, label, step=0.01, least=0.01, most=0.99, **place)


class LTREPanel(Panel):
    """See which vital rates, and how much of the stage structure, moved a growth rate.

    With no tables it simulates the juveniles and adults of Koons et al. (2016).

    Parameters
    ----------
    cycle, rates, abundances
        Your own life cycle and tables, as for `ltre.variance`.
    view
        Which charts are shown, unless `charts` chooses them.
    year
        The later step of the change that is looked at: a year, or a row number from 1 if the times
        are not whole numbers.
    split
        The step of your own tables at which the second period starts, numbered like `year`.
    method
        How the difference between two periods is split, as for `ltre.periods`.
    preset
        Sets the mean rates. It reads "custom" if none matches them.
    Sj, Sa, rho, gamma
        One of the mean rates of `ltre.LifeHistory`.
    variability
        How much the rates vary from year to year, as for `LifeHistory.simulate`.
    buffered
        Whether the rates that λ₁ is most elastic to vary least.
    balanced
        Whether ρ follows the other rates, so that λ₁ = 1.
    stable
        Whether to start at the first year's stable structure.
    adults
        Otherwise, the adults' share at the start.
    steps
        How many years are simulated.
    trend
        The rate that drifts through the second half.
    change
        By what share of itself it drifts.
    population
        Also show the life cycle, and the population through time.
    covariances
        Also show the term of each pair of causes.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "What moved the growth rate?"
    chart_names = {
        "life_cycle": "The life cycle, with its rates averaged over time.",
        "abundance": "The size of the population through time.",
        "structure": "Each stage's share of the population through time.",
        "growth": "The realised and the asymptotic growth rate through time.",
        "change": "The rates and the structure before and after one change.",
        "elasticities": "How much each rate could move the growth rate.",
        "shares": "How much each rate did move the growth rate.",
        "spreads": "How much each rate varied.",
        "sensitivities": "How far the realised growth rate moves for a unit change in each rate.",
        "rates": "Each rate's mean, spread, sensitivity, elasticity and part of the variance.",
        "variance": "Each cause's contribution to the variance of the growth rate.",
        "variance_balance": "The variance of the growth rate, against what is explained.",
        "covariances": "The term of each pair of causes.",
        "steps": "What changed the realised growth rate at each step.",
        "step": "Each cause's contribution to one change.",
        "step_balance": "That change, against what is explained.",
        "timeline": "The size of the population over the two periods.",
        "contributor": "The rate that contributed most to the difference between the periods.",
        "periods": "The effects of each rate on the difference between the periods.",
        "periods_balance": "That difference, against what is explained.",
    }
    folded = (_RATES, _YEARS, _MORE)

    view = Choice(
        "variance", {name: view.label for name, view in _VIEWS.items()}, "Show", when=_by_view
    )
    year = Whole(
        2, 2, 25, "Change into year", least=-1e15, most=1e15,
        when=lambda panel: panel._views().keys() & {"growth", "steps"},
        hint="Or click the chart.",
    )  # fmt: skip
    split = Whole(
        3, 3, 24, "Second period starts", least=-1e15, most=1e15,
        when=lambda panel: "periods" in panel._views() and not _simulated(panel),
    )  # fmt: skip
    preset = Choice(
        "tree",
        {**{name: label for name, (label, _) in _PRESETS.items()}, "custom": "Set by hand"},
        "Life history",
        when=_simulated,
    )
    Sj = _probability(0.15, "Juvenile survival S_J", when=_simulated)
    Sa = _probability(0.85, "Adult survival S_A", when=_simulated)
    variability = Number(
        0.5, 0, 0.9, "Variability", step=0.01, when=_simulated,
        hint="The paper's low, medium and high are 0.25, 0.5 and 0.75.",
    )  # fmt: skip
    buffered = Switch(
        True,
        "Elastic rates vary less",
        when=_simulated,
        hint="Steadies the rates that λ₁ depends on most.",
    )
    seed = Seed(button="New years", when=_simulated)
    rho = Number(
        1.85, 0.01, 100, "Recruitment ρ", log=True, least=1e-5, most=1e5,
        group=_RATES, when=_simulated,
    )  # fmt: skip
    balanced = Switch(True, "Choose ρ so that λ₁ = 1", group=_RATES, when=_simulated)
    gamma = Number(
        0.5, 0.05, 1, "Maturation γ", step=0.01, least=0.01, group=_RATES, when=_simulated
    )
    stable = Switch(True, "Start at the stable structure", group=_YEARS, when=_simulated)
    adults = Number(
        0.5, 0, 1, "Adults at the start", step=0.01, hint="As a share: 0.2 is 20%.",
        group=_YEARS, when=lambda panel: _simulated(panel) and not panel.stable,
    )  # fmt: skip
    steps = Whole(25, 6, 100, "Years", most=1000, group=_YEARS, when=_simulated)
    trend = Choice("none", _TRENDS, "Trend in the second half", group=_YEARS, when=_simulated)
    change = Number(
        -0.25, -0.75, 0.25, "Change by the end", step=0.01, least=-0.99, most=10,
        group=_YEARS, when=lambda panel: _simulated(panel) and panel.trend != "none",
        hint="−0.25 is a fall of a quarter.",
    )  # fmt: skip
    method = Choice(
        "integrated",
        {"integrated": "Parts that add up", "koons": "The paper's approximation"},
        "LTRE of two periods",
        group=_MORE,
        when=lambda panel: "periods" in panel._views(),
    )
    population = Switch(
        True,
        "The population over time",
        group=_MORE,
        when=lambda panel: _by_view(panel) and panel.view != "growth",
    )
    covariances = Switch(
        False,
        "The table of covariances",
        group=_MORE,
        when=lambda panel: _by_view(panel) and panel.view == "variance",
    )

    def __init__(
        self,
        cycle: LifeCycle | None = None,
        rates: Any = None,
        abundances: Any = None,
        **settings: Any,
    ) -> None:
        self._given: Study | None = None
        if any(argument is not None for argument in (cycle, rates, abundances)):
            if cycle is None:
                raise PopwidgetsError(
                    "Tables need their life cycle, as in LTREPanel(cycle, rates, abundances)."
                )
            self._given = Study(cycle, rates, abundances)
            numbers = numbers_of(self._given.times)
            middle = len(numbers) - len(numbers) // 2
            settings = {"year": int(numbers[1]), "split": int(numbers[middle]), **settings}
        super().__init__(**settings)

    def _usual_charts(self) -> list[str]:
        return [it for it in _VIEWS[self.view].parts if self.covariances or it != "covariances"]

    def _views(self) -> dict[str, _View]:
        """Those that have a part on show."""
        return {name: view for name, view in _VIEWS.items() if self._shows(*view.parts)}

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        now = self.settings
        if "preset" in before and self.preset in _PRESETS:
            now |= {k: v for k, v in _PRESETS[self.preset][1].items() if k not in before}
        elif "rho" in before and "balanced" not in before:
            now["balanced"] = False
        if "adults" in before:
            now["stable"] = False
        if now["balanced"]:
            rho = LifeHistory(now["Sj"], now["Sa"], gamma=now["gamma"]).rho
            now["rho"] = float(f"{rho:.4g}")
        if before.keys() & {"Sj", "Sa", "rho", "gamma", "balanced"}:
            matches = (name for name, (_, it) in _PRESETS.items() if it.items() <= now.items())
            now["preset"] = next(matches, "custom")
        times = pd.RangeIndex(1, self.steps + 1) if self._given is None else self._given.times
        numbers = numbers_of(times)
        now["year"] = int(numbers[_row(numbers, self.year, 1, 1)])
        if self._given is not None and len(numbers) >= 4:
            now["split"] = int(numbers[_row(numbers, self.split, 2, 2)])
        return now

    def _compute(self) -> Generator[Progress, None, Study]:
        study = self._given
        if study is None:
            history = LifeHistory(self.Sj, self.Sa, None if self.balanced else self.rho, self.gamma)
            study = self._remember(
                simulated_study, history, self.steps, self.variability, self.buffered, self.trend,
                self.change, None if self.stable else self.adults, self.seed,
            )  # fmt: skip
        elif _size(study) > _LARGE:
            # The study keeps what is worked out here, so drawing it afterwards is quick.
            scene, views = self._scene(study), self._views()
            yield Progress(0.1)
            for view in views.values():
                view.numbers(scene)
            yield Progress(0.7)
            _ = study.growth
        return study

    def _scene(self, study: Study) -> Scene:
        numbers = numbers_of(study.times)
        second = None if self._given is None else _row(numbers, self.split, 2, 2)
        step = _row(numbers, self.year, 1, 1)
        return Scene(
            study, step, second, self.method, self._shows, lambda year: self.update(year=year)
        )

    def _draw(self, study: Study) -> Picture:
        scene = self._scene(study)
        numbers = numbers_of(study.times).tolist()
        self.configure(
            "year", label=f"Change into {scene.numbering}", low=numbers[1], high=numbers[-1]
        )
        if self._given is not None and len(numbers) >= 4:
            label = f"Second period's first {scene.numbering}"
            self.configure("split", label=label, low=numbers[2], high=numbers[-2])
        parts: list[Any] = []
        clauses, notes = {}, list(() if self._given is None else study.notes)
        for view in self._views().values():
            picture = view.picture(scene)
            parts += picture.parts
            notes += picture.notes
            clauses[" ".join(set(view.parts) - _BACKGROUND)] = picture.sentence
        if self.logic.focus.charts:
            # These go first, so that a view's own version of one takes its place.
            parts[:0] = self._parts(
                life_cycle=scene.graph,
                abundance=scene.abundance_chart,
                structure=scene.structure_chart,
            )
        elif self.population and self.view != "growth":
            parts += scene.population(picture.charts)
        if study.draws > 1:
            notes.append(f"Lines, bars and numbers are means of {study.draws:,} draws.")
        return Picture(self._says(clauses), parts, notes)

    def _numbers(self, study: Study) -> pd.DataFrame:
        return _VIEWS[self.view].numbers(self._scene(study))

    def _arguments(self) -> dict[str, Any]:
        if self._given is None:
            return {}
        cycle, tables = self._given.cycle, self._given.tables()
        made = Source(call("pw.LifeCycle", [cycle.entries], {"stages": cycle.stages}))
        large = _size(self._given) > _LARGE
        return {"cycle": made, **{k: Source(k) if large else v for k, v in tables.items()}}


def _size(study: Study) -> int:
    return study.draws * len(study.times) * len(study.cycle.stages) ** 2


def _row(numbers: Any, wanted: int, first: int, from_end: int) -> int:
    """The row whose number is nearest, among those from `first` to `from_end` before the end."""
    return max(min(int(np.argmin(abs(numbers - wanted))), len(numbers) - from_end), first)


def simulated_study(
    history: LifeHistory,
    steps: int,
    variability: float,
    buffered: bool,
    trend: str,
    change: float,
    adults: float | None,
    seed: int,
) -> Study:
    # One stream serves both halves, so that a trend in one rate leaves the others as they were.
    noise: Any = {"variability": variability, "buffered": buffered}
    noise["seed"] = np.random.default_rng(seed)
    if trend == "none":
        rates = history.simulate(steps, **noise)
    else:
        first = history.simulate(steps - steps // 2, **noise)
        rates = pd.concat(
            [first, history.simulate(steps // 2, trend=trend, change=change, **noise)]
        )
    rates.index = pd.RangeIndex(1, steps + 1, name="year")
    if adults is None:
        adults = history.cycle.project(rates.iloc[:1]).structure.iloc[0, 1]
    return Study(history.cycle, rates, [_FOUNDERS * (1 - adults), _FOUNDERS * adults])
