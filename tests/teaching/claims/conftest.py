from contextlib import ExitStack

import pytest

from popwidgets.teaching import Step
from tests.teaching.lessons import IN_STEPS, main_path


@pytest.fixture
def panels_of():
    """`panels_of("allee")` gives `at(key, **settings)`: that step's panel, reset and then moved."""
    with ExitStack() as stack:

        def run(name):
            (lesson,) = [it for it in IN_STEPS if name in it.id]
            path = stack.enter_context(main_path(lesson))
            panels = {it.key: it.panel for it in path if isinstance(it, Step)}

            def at(key, **settings):
                panels[key].logic.computation.is_wanted = False
                panels[key].reset()
                panels[key].update(**settings)
                return panels[key]

            return at

        yield run


@pytest.fixture(params=["without the GPDD", "with the GPDD"])
def either_way(request):
    if request.param == "with the GPDD":
        request.getfixturevalue("with_gpdd")
