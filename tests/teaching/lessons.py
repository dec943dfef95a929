"""Runs a lesson's main path in this process, and says how long it takes a student."""

import ast
import re
from contextlib import chdir, contextmanager

import popwidgets as pw
from popwidgets.app.course import Course
from popwidgets.teaching.markup import plain
from popwidgets.teaching.printing import options_of
from popwidgets.teaching.questions import Question
from tests.teaching.rolls import empty_the_roll

IN_STEPS = [lesson for lesson in Course.at(None).lessons() if lesson.steps]
BEFORE, AFTER = (Course.at(None).find(f"{it}.ipynb") for it in ("00-before", "13-after"))
WORDS_A_MINUTE, MINUTES_A_QUESTION = 120, 2


@contextmanager
def main_path(lesson):
    """What each cell that is not folded shows: its Markdown, or the value of its last line."""
    cells, shown, names = lesson.cells, [], {}
    folded = {n for first, last in lesson.folds.items() for n in range(first, last + 1)}
    empty_the_roll()
    for cell in (cell for number, cell in enumerate(cells, 1) if number not in folded):
        if cell.cell_type == "markdown":
            shown.append(cell.source)
            continue
        module = ast.parse(cell.source)
        if isinstance(last := module.body[-1], ast.Expr):
            module.body[-1] = ast.Assign([ast.Name("_", ast.Store())], last.value)
        with chdir(lesson.path.parent):
            exec(compile(ast.fix_missing_locations(module), lesson.file, "exec"), names)  # noqa: S102
        shown += [names.pop("_")] if "_" in names else []
    try:
        yield shown
    finally:
        for recall in (it for it in shown if isinstance(it, pw.teaching.Recall)):
            recall.close()
        for widget in [*shown, *names.values()]:
            if isinstance(widget, pw.teaching.Step | pw.teaching.AnswerSheet | pw.kit.Panel):
                widget.close()
        empty_the_roll()


@contextmanager
def steps_by_key(lesson_id):
    with main_path(next(it for it in IN_STEPS if it.id == lesson_id)) as path:
        yield {it.key: it for it in path if isinstance(it, pw.teaching.Step)}


def each_case(step):
    """The panel in each case of a step's Call, once that has been run, and the Call's progress."""
    step.panel.live_view.build()
    for number in range(len(step.task.asked.cases)):
        step.stages.call(number, "judged")
        yield step.panel, step.task.asked.progress


def questions_in(shown):
    if isinstance(shown, pw.teaching.Step):
        return [it for it in (shown.predict, shown.task) if it]
    return [shown] if isinstance(shown, Question) else []


def details_in(shown):
    """Of each question, with a typical student's for a Recall."""
    if isinstance(shown, pw.teaching.Recall):
        return shown.typical
    return [it.asked.details for it in questions_in(shown)]


def words_in(shown):
    """Those that every student reads: not hints, nor the replies to wrong answers."""
    texts = [shown] if isinstance(shown, str) else []
    if isinstance(shown, pw.teaching.Step):
        texts += [
            shown.title,
            *map(plain, (shown.stages.opening["text"], shown.stages.explanation)),
        ]
    for asked in details_in(shown):
        texts += [asked["prompt"], *options_of(asked), asked["explanation"]]
        texts += [asked.get("by", ""), asked.get("evidence", "")]
    return sum(any(map(str.isalnum, word)) for word in " ".join(texts).split())


def minutes_of(path):
    asked = [it for shown in path for it in details_in(shown)]
    # Practice takes several quick calls.
    questions = len(asked) + sum(it.get("in_a_row", 1) > 1 for it in asked)
    return round(sum(map(words_in, path)) / WORDS_A_MINUTE + MINUTES_A_QUESTION * questions)


def unsaid(name, *claims):
    """Those of these phrases that the lesson and its answers do not hold."""
    (lesson,) = [it for it in IN_STEPS if name in it.id]
    text = " ".join(f"{cell.source} {cell.metadata}" for cell in lesson.cells)
    text = re.sub(r"\s+", " ", re.sub(r'"\s+f?"', "", text)).replace("−", "-")
    return [claim for claim in claims if claim not in text]
