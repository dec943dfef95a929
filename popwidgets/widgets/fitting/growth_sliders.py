"""The θ, r_m and K sliders, for `GrowthCurve` and for figures of one's own."""

from typing import Any

import traitlets

from ...core.models import MODELS, ThetaLogistic
from ...kit import Number, Switch
from ...kit.browser.lifetime import close_on_rerun
from ...kit.controls.configurable import Configurable, Controls


def used(*names: str) -> Any:
    """Shows a control while the widget's model has all these parameters."""
    return lambda widget: set(names) <= set(MODELS[_model_name(widget)].parameter_names())


def _model_name(widget: Any) -> str:
    """A panel's `model` is a name. That of `GrowthSliders` is always a θ-logistic curve."""
    return widget.model if isinstance(widget.model, str) else ThetaLogistic.name


class GrowthSettings(Configurable):
    """The θ-logistic's parameters, and a lock on r_m·θ.

    Parameters
    ----------
    theta
        The shape: below 1 the curve is concave, and above 1 convex.
    r_m
        The growth rate when rare.
    K
        The size at which growth is zero.
    lock
        Hold r_m·θ fixed, so that the curve pivots about K (Clark et al. 2010, Fig. 1b).
    """

    theta = Number(1.0, 0.01, 100, "Shape θ", log=True, least=1e-3, when=used("theta"))
    r_m = Number(
        0.5, 0.01, 100, "Maximum growth r_m", log=True, least=1e-9, most=1e9, when=used("r_m")
    )
    K = Number(100.0, 10, 300, "Carrying capacity K", least=1e-100, most=1e100, when=used("K"))
    lock = Switch(False, "Hold r_m·θ fixed", when=used("r_m", "theta"))

    def _follow(self, before: dict[str, Any]) -> dict[str, Any]:
        moved = before.keys() & {"theta", "r_m"}
        if not self.lock or "lock" in before or len(moved) != 1:
            return {}
        if _model_name(self) != ThetaLogistic.name:
            return {}
        product = before.get("theta", self.theta) * before.get("r_m", self.r_m)
        if "theta" in moved:
            return {"r_m": type(self).r_m.nearest(product / self.theta)}
        return {"theta": type(self).theta.nearest(product / self.r_m)}


class GrowthSliders(GrowthSettings):
    """Sliders for θ, r_m and K, to drive a figure of your own. Observe `model`.

    With `lock` on, moving either of θ and r_m moves the other, so that their product is kept.
    """

    model = traitlets.Instance(ThetaLogistic, allow_none=True, read_only=True)

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._changed()
        self.configure("K", low=self.K / 10, high=3 * self.K)
        self.children = [self._own(Controls(self.settings_form, layout=self.layout))]
        close_on_rerun(self)

    def _changed(self) -> None:
        self.set_trait("model", ThetaLogistic(self.r_m, self.theta, self.K))
