"""What a part of the workbench has on show."""

from popwidgets.kit import Markup, Table


def menus(panel):
    shown = [control for control in panel.logic.controls if not control["hidden"]]
    return {control["name"]: dict(control.get("options", ())) for control in shown}


def markup(panel):
    return "".join(part.html for part in panel.picture.parts if isinstance(part, Table | Markup))
