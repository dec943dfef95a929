"""Chooses the counts that one or more panels show."""

from html import escape
from typing import Any

import ipywidgets
import numpy as np
import traitlets

from ...core import checks
from ...core.census import Census, as_census
from ...core.errors import DataUnavailableError, PopwidgetsError
from ...core.models import MODELS, Exponential, GrowthModel, with_return_rate
from ...core.simulation import simulate
from ...data import examples, gpdd
from ...kit.browser.lifetime import close_on_rerun
from ...kit.controls.configurable import Configurable, Controls
from ...kit.controls.settings import Choice, Number, Seed, Setting, Text, Whole
from ...papers.bhowmick import STAND_INS
from .gpdd_offer import GpddOffer

_SOURCES = {"simulated": "Simulated", "built-in": "Built-in series", "gpdd": "From the GPDD"}
_SIMULATION = "Simulation settings"


class _SeriesId(Setting[int]):
    def checked(self, value: Any) -> int:
        from_menu = isinstance(value, str) and value.isdecimal() and len(value) < 10
        return checks.whole("A GPDD id", int(value) if from_menu else value, 0, 10**9)

    def describe(self) -> dict[str, Any]:
        return {"kind": "choice", "options": {}}


def _simulated(picker: "DataPicker") -> bool:
    return picker.source == "simulated"


def _simulating(parameter: str = "") -> dict[str, Any]:
    """Places a control with the simulation's settings, if the model has this parameter."""

    def when(picker: "DataPicker") -> bool:
        names = ("", *MODELS[picker.model].parameter_names())
        return _simulated(picker) and parameter in names

    return {"group": _SIMULATION, "when": when}


class DataPicker(Configurable):
    """Counts for panels to share: simulated, built in, or from the GPDD.

    Pass it to a panel in place of a census. ``DataPicker(example="grizzly")`` starts on a built-in
    series. ``DataPicker(gpdd=7060, example="wildebeest")`` starts on a GPDD series; if the database
    is not on the machine, the example stands in and the picker offers the download. Give
    `stand_in` a Census to have that stand in for this series instead.

    Parameters
    ----------
    source
        Where the counts come from.
    example
        The built-in series.
    search
        Words to look for in the GPDD. The first match is chosen.
    gpdd
        The id of the GPDD series.
    seed
        Which random numbers are drawn. The same seed gives the same counts.
    model
        The model that simulated counts follow. Each uses only its own parameters.
    theta, K, gamma
        A parameter of the true curve.
    return_rate
        The true curve's slope at K, which sets its growth rate.
    r
        The exponential model's growth rate.
    threshold
        The true Allee threshold, as a share of K.
    sigma
        The standard deviation of the growth rate from year to year.
    measurement_error
        The standard deviation of a count, as a share of the true size.
    steps
        How many counts are simulated.
    start
        The first size, as a share of K.

    Attributes
    ----------
    census
        The chosen counts.
    truth
        The model behind simulated counts, or None.
    standing_in
        Whether other counts are standing in for a GPDD series.
    """

    folded = (_SIMULATION,)
    census = traitlets.Instance(Census, allow_none=True, read_only=True)

    source = Choice("simulated", _SOURCES, "Counts")
    example = Choice(
        "grizzly",
        {name: examples.census(name).name for name in examples.names()},
        "Series",
        when=lambda picker: (
            picker.source == "built-in" or (picker._without_gpdd and not picker._stand_in())
        ),
    )
    search = Text(
        "",
        "Find by name",
        live=True,
        longest=200,
        placeholder="species, place or number",
        when=lambda picker: picker.source == "gpdd" and not picker._without_gpdd,
    )
    gpdd = _SeriesId(7060, "GPDD series", when=search.when)
    seed = Seed(3, when=_simulated)
    model = Choice(
        "theta-logistic",
        {name: model.title for name, model in MODELS.items()},
        "True model",
        **_simulating(),
    )
    theta = Number(1.0, 0.1, 10, "True θ", log=True, least=1e-3, most=100, **_simulating("theta"))
    return_rate = Number(0.5, 0.05, 2, "Return rate", least=1e-3, most=4, **_simulating("K"))
    r = Number(
        0.05,
        -0.3,
        0.3,
        "Growth rate r",
        group=_SIMULATION,
        when=lambda picker: _simulated(picker) and picker.model == "exponential",
    )
    K = Number(100.0, 10, 1e5, "True K", log=True, least=2, most=1e12, **_simulating("K"))
    gamma = Number(0.5, 0, 2, "Cooperation γ", **_simulating("gamma"))
    threshold = Number(0.2, 0, 0.8, "Allee threshold a/K", **_simulating("a"))
    sigma = Number(0.1, 0, 0.5, "Process error σ", most=2, **_simulating())
    measurement_error = Number(0.0, 0, 0.5, "Observation error τ (share)", **_simulating())
    steps = Whole(20, 6, 200, "Number of counts", log=True, least=5, most=10_000, **_simulating())
    start = Number(1.0, 0.02, 1.5, "First count ÷ K", least=1e-4, most=10, **_simulating("K"))

    def __init__(self, *, stand_in: Any = None, **settings: Any) -> None:
        self._stand_ins: dict[int, Census] = {}
        if stand_in is not None:
            if "gpdd" not in settings:
                raise PopwidgetsError("stand_in needs the id that it stands in for, as gpdd=7060.")
            self._stand_ins[type(self).gpdd.checked(settings["gpdd"])] = as_census(stand_in)
        self.truth: GrowthModel | None = None
        self.standing_in = self._without_gpdd = self._retired = False
        self._problem = ""
        self._offer: GpddOffer | None = None
        self._loaded_for: dict[str, Any] = {}
        self._picking: Controls | None = None
        self._users = 0
        if "gpdd" in settings or "example" in settings:
            settings.setdefault("source", "gpdd" if "gpdd" in settings else "built-in")
        super().__init__(**settings)
        self._changed()
        if self._problem:
            self.close()
            raise PopwidgetsError(self._problem)
        close_on_rerun(self, "_retire")

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        self._build()
        return super()._repr_mimebundle_(**kwargs)

    def _build(self) -> None:
        """Make the controls. A picker in a panel far down a lesson waits, like the panel."""
        if self._picking is None and self.comm is not None:
            look = {"layout": self.layout, "folded": list(self.folded)}
            self._about = self._own(ipywidgets.HTML(layout=self.layout, _dom_classes=["pw-about"]))
            self._picking = self._own(Controls(self.settings_form, **look))
            self._changed()

    def _relevant(self) -> dict[str, Any]:
        """The settings that decide the census."""
        if self.source == "gpdd":
            own = {"stand_in": self._stand_ins[self.gpdd]} if self.gpdd in self._stand_ins else {}
            return {"source": "gpdd", "gpdd": self.gpdd, "example": self.example, **own}
        shown = [it["name"] for it in self.settings_form.described() if not it["hidden"]]
        return {name: value for name, value in self.settings.items() if name in shown}

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        if "gpdd" in before:
            return {"source": "gpdd"}
        if "search" in before and self.search.strip() and gpdd.available():
            found = gpdd.search(self.search, limit=1).index
            return {"gpdd": int(found[0])} if len(found) else {}
        return {"source": "built-in"} if "example" in before and not self._without_gpdd else {}

    def _changed(self) -> None:
        self._without_gpdd = self.source == "gpdd" and not gpdd.available()
        wanted = {**self._relevant(), "offline": self._without_gpdd}
        if wanted != self._loaded_for:
            self._loaded_for, self._problem = wanted, ""
            try:
                census, self.truth = self._load()
            except PopwidgetsError as error:
                census, self.truth = examples.census(self.example), None
                self._problem = "" if isinstance(error, DataUnavailableError) else str(error)
            self.standing_in = self._without_gpdd or bool(self._problem)
            self.set_trait("census", census)
        if self._picking is not None:
            self._fill_menu()
            self._show_about()

    def _stand_in(self) -> Census | None:
        """The counts that are meant to take this GPDD series' place, if there are any."""
        if self.gpdd in self._stand_ins:
            return self._stand_ins[self.gpdd]
        return STAND_INS[self.gpdd]() if self.gpdd in STAND_INS else None

    def _load(self) -> tuple[Census, GrowthModel | None]:
        if self.source == "built-in":
            return examples.census(self.example), None
        if self._without_gpdd and (stand_in := self._stand_in()):
            return stand_in, None
        if self.source == "gpdd":
            return gpdd.census(self.gpdd, download=False), None
        truth: GrowthModel = Exponential(self.r)
        start = None
        if self.model != "exponential":
            shape = {"theta": self.theta, "gamma": self.gamma, "a": self.threshold * self.K}
            truth = with_return_rate(self.model, self.return_rate, K=self.K, **shape)
            start = None if self.start == 1 else self.start * self.K
        errors: dict[str, Any] = {"start": start, "measurement_error": self.measurement_error}
        counts = simulate(truth, self.steps, self.sigma, seed=self.seed, **errors)[0]
        # A model can go on shrinking or growing long after a population would have stopped.
        counts[counts < 1e-12] = 0
        runaway = counts > 1e30
        notes = ["The simulated population overflowed."] * bool(runaway.any())
        census = Census(
            np.where(runaway, np.nan, counts),
            np.arange(1, self.steps + 1),
            name=f"Simulated counts (seed {self.seed})",
            time_unit="year",
            notes=notes,
        )
        return census, truth

    def _fill_menu(self) -> None:
        if self.source == "gpdd" and not self._without_gpdd:
            found = gpdd.search(self.search)["label"]
            options = {str(id): label for id, label in found.items()}
            if str(self.gpdd) not in options:
                assert self.census is not None
                name = f"GPDD {self.gpdd}" if self._problem else self.census.name
                options = {str(self.gpdd): name, **options}
            self.configure("gpdd", options=options, hint="" if len(found) else "Nothing matches.")

    def _show_about(self) -> None:
        census = self.census
        assert census is not None and self._picking is not None
        html = ""
        if self.standing_in:
            which = "Another" if census is self._stand_in() else "A built-in"
            alert = f"{self._problem} {which} series stands in: {census.name}."
            html += f'<p class="pw-problem" role="status">{escape(alert)}</p>'
        if census.source:
            lines = [f"Counted: {census.unit}."] * bool(census.unit)
            lines += [*census.notes, f"Source: {census.source}"]
            body = "".join(f"<p>{escape(line)}</p>" for line in lines)
            summary = "<summary>About these counts</summary>"
            html += f'<details class="pw-group">{summary}{body}</details>'
        self._about.value = html
        if self._without_gpdd and self._offer is None:
            self._offer = self._own(GpddOffer(self._on_download))
        self.children = [self._picking, *[self._offer] * self._without_gpdd, self._about]

    def _on_download(self) -> None:
        self._changed()
        self.settings_form.show()

    def _retire(self) -> None:
        """Its cell has made another picker, so this one closes with the last panel that uses it."""
        self._retired = True
        self._count_user(0)

    def _count_user(self, change: int) -> None:
        self._users += change
        if self._retired and not self._users:
            self.close()
