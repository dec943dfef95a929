"""What the extinction panel takes from its counts."""

from dataclasses import replace
from typing import Any

from ...core.census import Census
from ...core.display import show
from ...core.errors import PopwidgetsError
from ...core.extinction import Diffusion
from ...core.fitting import Fit, fit
from ...core.forecast.result import Risk
from ...core.forecast.risk import LONGEST, Futures
from .extinction_settings import (
    ExtinctionSettings,
    has_theta,
    one_model,
)


class ExtinctionFits(ExtinctionSettings):
    """The fits and forecasts that the settings of `ExtinctionPanel` ask for."""

    def _fits(self) -> tuple[Fit, Fit]:
        """The fit in use, and the one with θ free."""
        if self._data is None:
            raise PopwidgetsError("There are no counts to fit. Give the panel a census or a fit.")
        options, given, model = dict[str, Any](fixed={}), self._fit, one_model(self.model)
        name = self._formula.name if self._formula else model
        if given is not None and given.census is self.census and given.model_name == name:
            options |= given.options()
        data = self.census.without(*self.left_out) if self.left_out and self.census else self._data
        free = fit(data, model, **options)
        if self.hold_theta and has_theta(self):
            options |= {"method": "exact", "fixed": {**options["fixed"], "theta": self.held_theta}}
            return fit(data, model, **options), free
        return free, free

    def _futures(self) -> Futures:
        if self.census is None:
            raise PopwidgetsError(
                "Every plausible model takes a series of counts. Choose one model."
            )
        return self._remember(_futures_of, self.census, self.left_out, self.seed)

    def _forecast(self) -> Risk:
        """The risk of `pw.risk`, for the question that the panel asks."""
        start = None if self.start == self._sizes[-1] else self.start
        return self._futures().risk(self.threshold, self._whole_steps(), start)

    def _whole_steps(self) -> int:
        if self.horizon > LONGEST:
            raise PopwidgetsError(
                f"Counts can be followed at most {LONGEST:,} steps ahead, and not "
                f"{show(self.horizon)}."
            )
        return max(round(self.horizon), 1)

    def _time_unit(self) -> str:
        if self.census is None or not self.census.time_unit:
            return self.time_unit
        return self.census.time_unit if self.census.step == 1 else "step"

    def _fitted_risk(self, used: Fit) -> Diffusion:
        other = "environmental" if used.error_model == "demographic" else "demographic"
        return replace(Diffusion.from_fit(used, self.threshold), **{other: getattr(self, other)})


def _futures_of(census: Census, left_out: tuple[float, ...], seed: int) -> Futures:
    return Futures.of(census.without(*left_out), seed)
