"""The second of the extinction panel's two jobs: the risk that is fitted to counts."""

from collections.abc import Callable, Generator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from ...core.display import show
from ...core.errors import PopwidgetsError
from ...core.extinction import Diffusion
from ...core.fitting import Fit, fit
from ...core.forecast.result import Risk
from ...core.forecast.risk import LONGEST, Futures
from ...kit import Progress
from .one_curve import Question, chances
from .outlook import Outlook, spanning, stepped, with_band, with_paths


@dataclass(frozen=True, eq=False)
class FromCounts:
    """`model` is fitted to `data` with `options`. `noise` supplies the kind that the fit does not.

    `futures` gives those of every plausible model, which the panel remembers.
    """

    data: Any
    model: Any
    options: Mapping[str, Any]
    held_theta: float | None
    noise: Mapping[str, float]
    futures: Callable[[], Futures]

    def fits(self) -> tuple[Fit, Fit]:
        """The fit in use, and the one with θ free."""
        if self.data is None:
            raise PopwidgetsError("There are no counts to fit. Give the panel a census or a fit.")
        free = fit(self.data, self.model, **self.options)
        if self.held_theta is None:
            return free, free
        held = {"method": "exact", "fixed": {**self.options["fixed"], "theta": self.held_theta}}
        return fit(self.data, self.model, **{**self.options, **held}), free

    def diffusion(self, used: Fit, threshold: float) -> Diffusion:
        other = "environmental" if used.error_model == "demographic" else "demographic"
        noise: dict[str, Any] = {other: self.noise[other]}
        return replace(Diffusion.from_fit(used, threshold), **noise)

    def of_every_model(self, asked: Question) -> Generator[Progress, None, Outlook]:
        yield Progress(0.1)
        futures, best = self.futures(), None
        with suppress(PopwidgetsError):
            best = self.fits()[0]
        forecast = self._forecast(asked)
        return spanning(forecast, futures.diffusion(asked.threshold), best, asked.time_unit)

    def of_its_model(
        self, asked: Question, resamples: int, continuous: bool
    ) -> Generator[Progress, None, Outlook]:
        used, free = self.fits()
        outlook = chances(self.diffusion(used, asked.threshold), asked)
        outlook = replace(outlook, fit=used, loss=free.log_likelihood - used.log_likelihood)
        if not asked.over_time:
            return outlook
        if used.error_model == "environmental" and not continuous:
            outlook = stepped(outlook, _whole_steps(asked.horizon), asked.seed)
        else:
            outlook = yield from with_paths(outlook, asked.seed)
        outlook = yield from with_band(outlook, resamples, asked.seed)
        yield Progress(0.95, outlook)
        with suppress(PopwidgetsError):
            outlook = replace(outlook, forecast=self._forecast(asked))
        return outlook

    def _forecast(self, asked: Question) -> Risk:
        """The risk of `pw.risk`."""
        start = None if asked.start == asked.counts[-1] else asked.start
        return self.futures().risk(asked.threshold, _whole_steps(asked.horizon), start)


def _whole_steps(horizon: float) -> int:
    if horizon > LONGEST:
        raise PopwidgetsError(
            f"Counts can be followed at most {LONGEST:,} steps ahead, and not {show(horizon)}."
        )
    return max(round(horizon), 1)
