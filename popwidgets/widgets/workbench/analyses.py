"""The lessons' panels, as the workbench uses them. They are imported when first wanted.

None has a key, since a link or stored settings would outlive the file that they suit.
"""

from typing import Any

from ...core.census import Census
from ...core.errors import PopwidgetsError
from ...kit import Panel
from ...kit.controls.form import declared_settings
from .life_cycle_tables import Demography

ANALYSES = {
    "models": "Models",
    "gully": "Gully",
    "bootstrap": "Bootstrap",
    "allee": "Allee fits",
    "extinction": "Extinction",
    "formula": "Your model",
}


def analysis_of(census: Census, name: str) -> Panel:
    """One of `ANALYSES`."""
    from ..allee.allee_fit_panel import AlleeFitPanel
    from ..extinction.extinction_panel import ExtinctionPanel
    from ..fitting.bootstrap_animator import BootstrapAnimator
    from ..fitting.gully_explorer import GullyExplorer
    from ..fitting.model_comparison import ModelComparison
    from .own_model import OwnModel

    if name == "bootstrap":
        return BootstrapAnimator(census, frame=1000, key=None)
    if name == "extinction":
        return ExtinctionPanel(census=census, key=None, view="time")
    kinds = {
        "models": ModelComparison,
        "gully": GullyExplorer,
        "allee": AlleeFitPanel,
        "formula": OwnModel,
    }
    return kinds[name](census, key=None)


def checked_typing(settings: Any) -> dict[str, Any]:
    """Stored settings of the panel in which a model is typed."""
    if not settings:
        return {}
    from .own_model import OwnModel, without_leftovers

    known = declared_settings(OwnModel)
    if not isinstance(settings, dict) or settings.keys() - known.keys():
        raise PopwidgetsError("The state's formula is damaged.")
    return without_leftovers({name: known[name].checked(it) for name, it in settings.items()})


def ltre_of(tables: Demography) -> Panel | None:
    from ..ltre.ltre_panel import LTREPanel

    if tables.study is None:
        return None
    return LTREPanel(tables.cycle, tables.rates, tables.abundances, key=None)
