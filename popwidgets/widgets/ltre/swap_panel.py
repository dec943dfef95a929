"""An LTRE by hand: one year's causes are swapped for the next year's."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.display import decimals, listed, percent
from ...core.ltre import LifeHistory, Study
from ...kit import GUIDE, YOURS, Axis, Chart, Panel, Picture, Seed, Switch, Table, Whole
from .demography import bar_chart, bars, cause_name
from .ltre_panel import simulated_study

_YEARS = 25
_CAUSES = {"survival": ["Sj", "Sa"], "recruitment": ["rho"], "structure": ["juvenile", "adult"]}


@dataclass(frozen=True, eq=False)
class Swapped:
    """A year, the next, and a mixture of the two.

    Attributes
    ----------
    causes
        The vital rates and the stages' shares, with the columns `before`, `yours` and `after`.
    growth
        The realised growth rate that each of those columns gives.
    """

    causes: pd.DataFrame
    growth: pd.Series


class SwapPanel(Panel):
    """Swap one year's rates or structure for the next year's, and see the growth rate move.

    The years are those of the tree in `LTREPanel`.

    Parameters
    ----------
    survival, recruitment, structure
        Take this cause from the later year. Survival is that of both stages.
    year
        The later of the two years.
    seed
        Which random numbers are drawn. The same seed gives the same picture.
    """

    title = "Swapping one year for the next"
    chart_names = {
        "growth": "The realised growth rate of each year, and of your mixture.",
        "causes": "The rates and the structure of each year, and of your mixture.",
    }

    survival = Switch(False, "Swap survival")
    recruitment = Switch(False, "Swap recruitment")
    structure = Switch(False, "Swap structure")
    year = Whole(11, 2, _YEARS, "The later year")
    seed = Seed(button="New years")

    @property
    def _swapped(self) -> list[str]:
        return [cause for cause in _CAUSES if getattr(self, cause)]

    def _compute(self) -> Swapped:
        study = self._remember(_tree, self.seed)
        both = study.rates.join(study.structure)
        before, after = both.loc[self.year - 1], both.loc[self.year]
        taken = [name for cause in self._swapped for name in _CAUSES[cause]]
        yours = after.where(after.index.isin(taken), before)
        causes = pd.DataFrame({"before": before, "yours": yours, "after": after})
        return Swapped(causes, causes.apply(_realised))

    def _draw(self, result: Swapped) -> Picture:
        before, yours, after = (decimals(it, 2) for it in result.growth)
        sentence = f"Growth was {before} in year {self.year - 1}, and {after} in year {self.year}. "
        sentence += (
            f"With the later year's {listed(self._swapped)}, the earlier would have had {yours}."
            if self._swapped
            else "Nothing is swapped yet."
        )
        parts = self._parts(growth=lambda: self._bars(result), causes=lambda: self._table(result))
        return Picture(sentence, parts)

    @property
    def _names(self) -> list[str]:
        return [f"Year {self.year - 1}", "Your mix", f"Year {self.year}"]

    def _bars(self, result: Swapped) -> Chart:
        growth = result.growth.to_numpy()
        across = Axis("Realised growth rate λ", 0, max(2.6, 1.25 * growth.max()))
        chart = bar_chart("Growth in one year", across, self._names)
        chart.vline(1, GUIDE, "no change in numbers", dash="dashed")
        bars(chart, growth * [1, 0, 1], GUIDE)
        bars(chart, growth * [0, 1, 0], YOURS)
        words = [decimals(it, 2) for it in growth]
        chart.text(growth, np.arange(3)[::-1], words, align="start", offset=(6, 0))
        return chart

    def _table(self, result: Swapped) -> Table:
        rows = [
            (
                cause_name(LifeHistory.cycle, name),
                *(percent(it, 1) if name == "adult" else decimals(it, 2) for it in values),
            )
            for name in ("Sj", "Sa", "rho", "adult")
            for values in [result.causes.loc[name]]
        ]
        return Table(rows, ["", *self._names], wide=False)

    def _numbers(self, result: Swapped) -> pd.DataFrame:
        return pd.concat([result.causes, result.growth.to_frame("growth").T]).rename_axis("cause")


def _tree(seed: int) -> Study:
    return simulated_study(LifeHistory(0.15, 0.85), _YEARS, 0.5, True, "none", 0, None, seed)


def _realised(causes: pd.Series) -> float:
    cycle = LifeHistory.cycle
    matrix = cycle.matrix(causes[list(cycle.rates)].to_numpy()).to_numpy()
    return float(matrix.sum(axis=0) @ causes[list(cycle.stages)].to_numpy())
