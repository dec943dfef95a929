import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from popwidgets.app.course import Course
from popwidgets.outline import Closing, StepOutline, closing_in, folds_in, steps_in
from tests.app.notebooks import write_notebook


def test_steps_are_found_without_running_anything():
    sources = [
        'ask = Task("do", "…", p, f)\n'
        'pw.teaching.Step("a", title="A", task=ask, predict=Predict("p"))',
        'Step(name, "Not written out", "…")',
        "%magic",
        'Step("b", "B", "…")',
    ]
    assert steps_in(list(map(new_code_cell, sources))) == (
        StepOutline(1, "a", "A", "do"),
        StepOutline(4, "b", "B", ""),
    )


def test_closing_questions_are_in_no_step_and_no_fold():
    sources = ['Step("a", "A", task=Text("in", "?"))', 'Text("why", "?")', "AnswerSheet()"]
    fold = new_markdown_cell("## More", metadata={"jp-MarkdownHeadingCollapsed": True})
    cells = [*map(new_code_cell, sources), fold, new_code_cell('Text("optional", "?")')]
    assert closing_in(cells) == Closing(((2, "why"),), 3)


def test_a_fold_runs_to_the_next_heading_that_is_as_high():
    def folded(text):
        return new_markdown_cell(text, metadata={"jp-MarkdownHeadingCollapsed": True})

    cells = [
        *(folded("## One"), new_code_cell("# a comment"), folded("### Inside")),
        *(new_markdown_cell("## Open"), folded("No heading"), folded("## Two"), new_code_cell("1")),
    ]
    assert folds_in(cells) == {1: 3, 6: 7}


@pytest.mark.parametrize(
    ("follows", "order"),
    [
        ({"a": "c"}, "bcad"),
        ({"a": "c-id"}, "bcad"),
        ({"a": "b.ipynb", "b": "d"}, "cdba"),
        ({"a": "missing", "b": "b"}, "abcd"),
        ({"a": "b", "b": "a"}, "bacd"),
    ],
)
def test_a_lesson_can_move_without_changing_its_address(tmp_path, follows, order):
    for name in "abcd":
        write_notebook(tmp_path / f"{name}.ipynb", follows=follows.get(name, ""), id=f"{name}-id")
    assert "".join(it.path.stem for it in Course.at(tmp_path).lessons()) == order
