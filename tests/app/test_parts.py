"""A part may be used before the next has run, so no later cell may reach its variables."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from popwidgets.app.course import Course
from popwidgets.app.server.kernels.parts import part_ends


@pytest.mark.parametrize(
    ("cells", "ends"),
    [
        (["import popwidgets as pw", "pw.A()", "pw.B()"], "|||"),
        (["a = A()", "B()", "Task(a)", "C()"], "--||"),
        (["a = A()\na", "a = B()\na"], "||"),
        (["a = A()", "a = B(a)"], "-|"),
        (["a = 1", "a += 1"], "-|"),
        (["a = A()", "if x: a = B()", "a"], "--|"),
        (["panel = A()", "Task(B(), lambda panel: panel.K > 1)"], "||"),
        (["panel = A()", "f = lambda panel=panel: panel.K"], "-|"),
        (["a = A()", "[a for a in a.rows]"], "-|"),
        (["def f(): return later", "B()", "later = 1", "C()"], "--||"),
        (["a = A()", "def f():\n    global a\n    a = 1", "B()"], "--|"),
        (["A()", "_.K = 3", "B()"], "--|"),
        (["a = A()", "%popwidgets gully a", "B()"], "--|"),
        ([], ""),
    ],
)
def test_cells_that_share_a_variable_stay_together(cells, ends):
    assert "".join("|" if end else "-" for end in part_ends(cells)) == ends


FORMS = [
    "{0} = [1]",
    "{0} = [{1}]",
    "{0} += [1]",
    "seen.append(str({0}))",
    "if not {1}: {0} = []",
    "for {0} in [[2]]: pass",
    "for {0} in []: pass",
    "seen.append(str((lambda {0}: [{0}, {1}])(0)))",
    "seen.append(str([{0} for {0} in {1}]))",
    "def f({0}={1}): return {0}\nseen.append(str(f()))",
]
name = st.sampled_from("abc")
statement = st.builds(str.format, st.sampled_from(FORMS), name, name)
cell = st.lists(statement, min_size=1, max_size=2).map("\n".join)


@settings(max_examples=400)
@given(st.lists(cell, max_size=6))
def test_no_cell_sees_what_a_student_does_between_parts(cells):
    cells = ["a = []", "b = []", "c = []", *cells]

    def run(meddle):
        variables = {"seen": []}
        for source, is_end in zip(cells, part_ends(cells), strict=True):
            exec(source, variables)  # noqa: S102
            if meddle and is_end:
                variables.update({it: ["changed"] for it in "abc" if it in variables})
        return variables["seen"]

    assert run(meddle=True) == run(meddle=False)


@pytest.mark.parametrize("lesson", Course.at(None).lessons(), ids=lambda it: it.id)
def test_none_of_our_lessons_is_all_one_part(lesson):
    code = [it.source for it in lesson.cells if it.cell_type == "code"]
    assert sum(part_ends(code)) >= 4
