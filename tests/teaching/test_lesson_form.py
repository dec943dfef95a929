"""What every lesson in steps must be, as far as that can be told without a browser."""

import re

import pytest

from popwidgets.outline import recalls_in
from popwidgets.teaching import Call, Predict, Step, Task, Vote
from popwidgets.teaching.recall import pool_of
from tests.teaching.lessons import IN_STEPS, main_path, minutes_of, words_in

pytestmark = pytest.mark.parametrize("lesson", IN_STEPS, ids=lambda it: it.id)


def steps_of(path):
    return [shown for shown in path if isinstance(shown, Step)]


def test_it_is_short_and_says_how_long_it_takes(lesson):
    with main_path(lesson) as path:
        minutes = minutes_of(path)
        assert minutes <= 45, "Move something to Going further."
        assert int(lesson.minutes) == minutes, f"Set the notebook's minutes to {minutes}."
        assert 6 <= len(steps_of(path)) <= 10, "A lesson has 6 to 10 steps."
        assert [it.key for it in steps_of(path) if not 60 <= words_in(it) <= 160] == []


def test_the_page_knows_its_steps_before_they_are_run(lesson):
    with main_path(lesson) as path:
        made = [(it.key, it.title, (it.task or it.predict).key) for it in steps_of(path)]
    assert [(it.key, it.title, it.last_question) for it in lesson.steps] == made


def test_it_recalls_only_earlier_lessons_that_have_questions_to_give(lesson):
    earlier = [it.id for it in IN_STEPS[: IN_STEPS.index(lesson)]]
    for named in recalls_in(lesson.cells):
        assert set(named) <= set(earlier)
        pool = pool_of(lesson.path.parent, named)
        assert len(pool) >= 2 and {it["lesson"] for it in pool} == set(named)


def test_no_answer_is_on_show_in_jupyter(lesson):
    asking = re.compile(r"\b(Step|Choice|Number|Text)\(")
    cells = [it for it in lesson.cells if it.cell_type == "code" and asking.search(it.source)]
    assert len(cells) > len(lesson.steps), "A lesson has a question outside its steps."
    for cell in cells:
        assert cell.metadata["jupyter"]["source_hidden"]
        # JupyterLab shows the first line of a folded cell.
        assert not asking.search(cell.source.partition("\n")[0])


def test_each_wrong_prediction_has_a_reply_and_what_is_withheld_exists(lesson):
    with main_path(lesson) as path:
        for step in (it for it in steps_of(path) if it.predict):
            assert step.stages.shown(step.panel.picture).notes == [], step.key
            if isinstance(step.predict, Predict):
                asked = step.predict.asked.details
                replied = [option != asked["outcome"] for option in asked["options"]]
                assert list(map(bool, asked["feedback"])) == replied, step.key
            else:
                assert step.predict.asked.progress["outcome"], step.panel.error


def test_a_lesson_of_the_story_votes_and_seldom_puts_the_true_option_last(lesson):
    with main_path(lesson) as path:
        votes = [it.key for it in path if isinstance(it, Vote)]
        asked = [it.predict.asked.details for it in steps_of(path) if it.predict]
        last = [it["key"] for it in asked if it.get("outcome") in it.get("options", [])[-1:]]
    in_story = lesson in IN_STEPS[:7]
    assert votes == ["sibly"] * in_story and (len(last) <= 1 or not in_story), last


def test_each_task_is_open_and_is_solved_from_any_end_of_any_control(lesson):
    check_tasks(lesson)


def test_each_case_of_a_call_hides_its_outcome_and_can_be_called(lesson):
    check_calls(lesson)


@pytest.mark.slow
def test_so_is_each_task_with_the_gpdd(lesson, with_gpdd):
    with main_path(lesson) as path:
        pickers = [getattr(it.panel, "picker", None) for it in steps_of(path)]
        from_gpdd = [it for it in pickers if it and it.source == "gpdd"]
        assert not any(it.standing_in for it in from_gpdd)
    if from_gpdd:
        check_tasks(lesson)
        check_calls(lesson)


def check_calls(lesson):
    """No one setting, number or option may do for every case, or the first miss would give it."""
    with main_path(lesson) as path:
        for step in (it for it in steps_of(path) if isinstance(it.task, Call)):
            asked, answers, carried = step.task.asked, [], []
            step.panel.live_view.build()
            for number in range(len(asked.cases)):
                where = (step.key, asked.cases[number])
                step.stages.call(number, "open")
                assert step.stages.still().notes == [] and "run" not in asked.progress, where
                step.stages.call(number, "judged")
                if asked.solution is not None:
                    assert not step.task.met, where
                    if answers:
                        asked.form.move(answers[-1][-1])
                        carried.append(step.task.met)
                    asked.solve()
                    answers.append(asked.moves())
                else:
                    right, allowed = asked.progress["right"], asked.progress.get("tolerance")
                    if answers:
                        last = answers[-1]
                        carried.append(abs(right - last) <= allowed if allowed else right == last)
                    answers.append(right)
                assert step.task.met and not step.panel.error, (where, asked.progress)
                said = f"{asked.progress['answer']} {asked.progress.get('live')}"
                assert not re.search(r"\de[+-]|\bnan\b|\binf\b", said), where
            run = asked.details["in_a_row"]
            assert sum(carried) <= len(carried) / 2 * (run > 1), (step.key, carried)
            runs = [
                carried[first : first + run - 1] for first in range(0, len(answers) - run + 1, run)
            ]
            assert run == 1 or not any(map(all, runs)), (step.key, answers)


def check_tasks(lesson):
    with main_path(lesson) as path:
        for step in (it for it in steps_of(path) if isinstance(it.task, Task)):
            panel, task = step.panel, step.task
            panel.live_view.build()
            assert not task.met and task.asked.progress["live"], step.key
            sliders = [it for it in panel.logic.controls if "low" in it]
            for move in [{}, *({it["name"]: it[end]} for it in sliders for end in ("low", "high"))]:
                panel.update(**move)
                assert "problem" not in task.asked.progress and not panel.error, (step.key, move)
                step.stages.withhold(False)
                said = f"{panel.live_view.status.status['sentence']} {task.asked.progress['live']}"
                assert not re.search(r"failed:|\de[+-]|\bnan\b|\binf\b", said), (step.key, move)
                task.asked.solve(0.5, afresh=True)
                task.asked.solve(1, afresh=False)
                assert task.met and "Done with" not in task.asked.progress["answer"], (
                    step.key,
                    move,
                )
                assert not task.asked.progress["own"], (step.key, move)
