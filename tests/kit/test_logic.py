"""A panel's logic and a step's stages work with no widget, and help shows a panel's arguments."""

import ast
import inspect
import pydoc
from pathlib import Path

import pytest
import traitlets

import popwidgets as pw
from popwidgets import kit
from popwidgets.kit.controls.form import Form, Inner, unattended
from popwidgets.kit.panels.focus import Focus
from popwidgets.kit.panels.logic import Logic, Recipe

PLAIN = [
    "kit/controls/form",
    *(f"kit/panels/{it}" for it in ("computing", "focus", "logic", "marks")),
    *(f"teaching/{it}" for it in ("asked", "drawing", "goal", "stages", "own_settings")),
]


class Source(traitlets.HasTraits):
    size = kit.Whole(3, 1, 9, "Size")


class Line(traitlets.HasTraits):
    slope = kit.Number(1.0, 0, 10, "Slope")

    def __init__(self):
        self.source, self.runs = Form(Source(), lambda before: {}, self.changed), 0
        form = Form(self, lambda before: {}, self.changed)
        form.inner = Inner(self.source, "source.", "source")
        same, nothing = (lambda picture: picture), (lambda *_: None)
        recipe = Recipe(
            self.compute, self.draw, self.changed, same, nothing, same, dict, lambda data: nothing
        )
        self.logic = Logic(recipe, form, Focus("Line", {}, list))
        self.logic.start = self.logic.state

    def changed(self):
        self.logic.computation.changed()

    def compute(self):
        self.runs += 1
        return self.slope * self.source.value("size")

    def draw(self, top):
        chart = kit.Chart("Line", kit.Axis("x", 0, 1), kit.Axis("y", 0, 10))
        chart.on_click = lambda at: setattr(self, "slope", at.y)
        return kit.Picture(f"It reaches {top:g}.", [chart])


def test_settings_give_a_picture_and_a_pointer_gives_settings():
    logic = Line().logic
    logic.computation.refresh()
    assert logic.still().sentence == "It reaches 3."
    logic.point(0, "click", [[0.5, 0.4]], (400, 300))
    assert (logic.form.values, logic.result) == ({"slope": 4}, 12)
    logic.restore(logic.start)
    assert (logic.result, logic.draws) == (3, 3)


def test_a_move_reaches_both_forms_and_a_batch_computes_once():
    line = Line()
    logic, form = line.logic, line.logic.form
    with logic.batch():
        logic.computation.refresh()
        form.move({"slope": 2, "source.size": 5})
    assert (logic.result, line.runs) == (10, 2)
    assert form.all_values == {"slope": 2, "source.size": 5} and form.is_own_move
    assert form.path("source.size") == ["data", "source", "size"]
    with unattended():
        form.move({"slope": 3})
    assert not form.is_own_move
    with pytest.raises(pw.PopwidgetsError, match="size"):
        form.check_move({"source.size": 10})


@pytest.mark.parametrize("module", PLAIN)
def test_the_plain_modules_name_no_widget(module):
    tree = ast.parse((Path(pw.__file__).parent / f"{module}.py").read_bytes())
    imports = [ast.unparse(it) for it in tree.body if isinstance(it, ast.Import | ast.ImportFrom)]
    widgets = ("ipywidgets", "anywidget", "bqplot", "Panel", "Configurable", "Question", "View")
    assert not {word.strip(",") for it in imports for word in it.split()} & set(widgets)


@pytest.mark.parametrize("name", [it for it in pw.__all__ if hasattr(getattr(pw, it), "folded")])
def test_help_shows_every_argument_and_setting(name):
    kind = getattr(pw, name)
    shown = inspect.signature(kind).parameters
    own = inspect.signature(kind.__init__).parameters.keys() - {"self", "settings"}
    settings = {it for it, trait in kind.class_traits().items() if hasattr(trait, "describe")}
    assert shown.keys() >= own | settings and not shown.keys() & {"arguments", "settings"}
    assert ({"key", "controls", "charts", "title"} <= shown.keys()) == issubclass(kind, kit.Panel)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # of what ipywidgets keeps
def test_the_gully_explorers_help_starts_with_its_call():
    text = " ".join(pydoc.render_doc(pw.GullyExplorer, renderer=pydoc.plaintext).split())
    assert "GullyExplorer(census=None, *, model=None, theta=1.0, r_m=0.5, ride=True," in text
