"""Called tasks, practice, predictions that are answered at once, and the case file."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

from tests.app.export.reading import exported
from tests.app.notebooks import write_notebook
from tests.browser import driving, static, steps
from tests.browser.access import axe_findings
from tests.browser.jupyter import jupyter_server
from tests.browser.panels import press, set_value

GROWTH = """import popwidgets as pw
from popwidgets import kit
from popwidgets.teaching import *
class Growth(kit.Panel):
    start = kit.Whole(1, 1, 10, "Start")
    factor = kit.Number(2.0, 0.1, 9, "Factor")
    def _compute(self):
        return self.start * self.factor
    def _draw(self, end):
        chart = kit.Chart("A year", kit.Axis("Year", -1, 2), kit.Axis("Animals", 0, 50))
        chart.points(0, self.start, kit.DATA, "now")
        chart.points(1, end, kit.TRUTH, "next year")
        return kit.Picture(f"It ends at {end:g}.", [chart])
def reply(panel):
    return f"{panel.start} became {panel.result:g}."
def live(panel):
    return f"Factor {panel.factor:g}"
FACTORS = [{"factor": it} for it in (2, 3, 4)]"""
CELLS = [
    """released = Growth(controls=["start"])
Step("set", "Set it", "Text.", released, explanation="Divide.", task=Call(
    "twelve", "End at 12.", released, FACTORS, check=lambda it: it.result == 12, hint="Halve it.",
    solution=lambda it: {"start": round(12 / it.factor)}, reply=reply, live=live))""",
    """typed = Growth(start=5, controls=[])
Step("type", "Type it", "Text.", typed, explanation="Multiply.", task=Call(
    "end", "Where does it end?", typed, FACTORS, answer=lambda it: it.result, tolerance=0.5,
    replies={lambda it: it.start + it.factor: "Do not add."}, reply=reply, live=live))""",
    """hidden = Growth(start=5, controls=[])
Step("name", "Name it", "Text.", hidden, explanation="Compare with 1.", task=Call(
    "way", "Which way?", hidden, [{"factor": it} for it in (0.2, 0.5, 0.8, 2, 3, 4)], in_a_row=3,
    answer=lambda it: "Up" if it.factor > 1 else "Down", options=["Up", "Down"],
    replies={"Up": "It is under 1.", "Down": "It is over 1."}, reply=reply, live=live))""",
    """after = Growth(start=8, controls=["start"])
Step("once", "At once", "Text.", after, set_up=Growth(start=3), at_once=True, explanation="So.",
     predict=Predict("eight", "And from 8?", ["16", "11"], "It doubles.", outcome="16"),
     task=Task("ten", "Reach 20.", after, lambda it: it.result == 20, solution={"start": 10}))""",
    'Step("sum", "A sum", "Text.", task=Number("double", "What is twice 8?", 16))',
    'Vote("claim", "Is it so?", "The <b>first</b> clue, on r_m.", "Smith 2005")',
    "AnswerSheet()",
]
SECOND = 'Vote("claim", "Is it still so?", "The second clue.", "Jones 2006")'


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    write_notebook(folder / "1.ipynb", GROWTH, *CELLS, text="# One")
    write_notebook(folder / "2.ipynb", GROWTH, SECOND, "AnswerSheet()", text="# Two")
    return folder


@pytest.fixture(scope="module", params=["served", "static"])
def visit(request, course, server_for, tmp_path_factory):
    if request.param == "served":
        return lambda page, name: driving.visit(page, server_for(course).lesson_url(name))
    site = tmp_path_factory.mktemp("site")
    assert not exported(course, site).failures
    return lambda page, name: static.visit(page, (site / f"{name}.html").as_uri())


def step_at(page, key):
    step = page.locator(f'.pw-step[data-key="{key}"]')
    step.scroll_into_view_if_needed()
    expect(step.locator(".pw-legend")).to_contain_text("now")
    return step, step.locator(".pw-legend"), step.locator(".pw-step-closing")


def test_a_miss_is_answered_and_only_a_fresh_case_can_make_up_for_it(new_page, visit, tmp_path):
    page = visit(new_page(), "1")
    step, legend, closing = step_at(page, "set")
    set_value(step, "start", 6)
    set_value(step, "start", 5)
    expect(legend).not_to_contain_text("next year")
    expect(step.get_by_role("button", name="Explore everything")).to_be_hidden()
    assert axe_findings(page, ".pw-step") == []
    press(step, "Run it")
    expect(closing).to_have_text(re.compile(r"^Not this time\.\s+5 became 10\."))
    expect(legend).to_contain_text("next year")

    set_value(step, "start", 6)
    page.wait_for_timeout(900)
    expect(step).to_have_attribute("data-stage", "try")
    press(step, "Try a fresh case")
    expect(step.locator(".pw-live")).to_have_text("Factor 3")
    expect(legend).not_to_contain_text("next year")
    expect(step.get_by_role("slider")).to_have_attribute("aria-valuetext", "1")
    set_value(step, "start", 4)
    driving.wait_until(lambda: '"start":4' in str(page.evaluate("({...localStorage})")), "a move")

    step, legend, closing = step_at(visit(page, "1"), "set")
    expect(step.locator(".pw-live")).to_have_text("Factor 3")
    expect(step.get_by_role("slider")).to_have_attribute("aria-valuetext", "4")
    expect(legend).not_to_contain_text("next year")
    press(step, "Run it")
    expect(closing).to_contain_text("Well called. 4 became 12.Divide.")
    assert steps.stored(page, "twelve")["first_right"] is False
    row = steps.download_sheet(page, tmp_path / "sheet.html").loc["twelve"]
    assert row[["answer", "status", "attempts"]].tolist() == ["4 became 12.", "right", 2]


def test_a_typed_call_gets_the_reply_to_its_slip_and_can_be_shown(new_page, visit):
    page = visit(new_page(), "1")
    step, legend, closing = step_at(page, "type")
    press(step, "Check")
    expect(step.locator(".pw-aside")).to_contain_text("Type a number")
    step.get_by_label("Your call").fill("7")
    step.get_by_label("Your call").press("Enter")
    expect(closing).to_contain_text("Not this time. Do not add. The answer: 10. 5 became 10.")
    press(step, "Try a fresh case")
    expect(step.get_by_label("Your call")).to_have_value("")
    press(step, "Show me")
    expect(closing).to_contain_text("Shown. The answer: 15. 5 became 15.Multiply.")
    assert steps.stored(page, "end")["correct"] is None

    step, legend, closing = step_at(page, "set")
    press(step, "Show me")
    expect(closing).to_contain_text("Shown. 6 became 12.")
    expect(legend).to_contain_text("next year")


def test_practice_ends_with_three_in_a_row_and_more_of_it_keeps_the_mark(new_page, visit):
    page = visit(new_page(), "1")
    step, legend, closing = step_at(page, "name")
    live, seen = step.locator(".pw-live"), []

    def call(rightly):
        seen.append(live.inner_text())
        is_up = float(seen[-1].split()[1]) > 1
        expect(legend).not_to_contain_text("next year")
        step.get_by_role("radio", name="Up" if is_up == rightly else "Down").check()
        press(step, "Check")
        expect(closing).to_contain_text("Well called" if rightly else "Not this time. It is")

    def go_on():
        step.get_by_role("button", name=re.compile("case$")).click()
        expect(live).not_to_have_text(seen[-1])

    for rightly, streak in [(True, 1), (True, 2), (False, 0), (True, 1), (True, 2)]:
        call(rightly)
        expect(step.locator(".pw-kind")).to_contain_text(f"{streak} of 3 in a row")
        go_on()
    call(True)
    expect(step).to_have_attribute("data-stage", "explain")
    assert len(set(seen)) == 6
    go_on()
    call(False)
    record = steps.stored(page, "way")
    assert (record["answer"], record["correct"]) == ("5 of 6 calls right, with 3 in a row.", True)


def test_a_prediction_is_answered_before_the_task_moves_its_figure(new_page, visit):
    step, _legend, closing = step_at(visit(new_page(), "1"), "once")
    set_up = step.locator(".pw-chart").screenshot()
    steps.predict(step, 1)
    expect(closing).to_contain_text("The outcome: “16”. It doubles.")
    expect(step.locator(".pw-sentence")).to_have_text("It ends at 16.")
    assert step.locator(".pw-chart").screenshot() != set_up
    steps.finish(step)
    expect(closing.locator(".pw-prose")).to_have_text("So.")


def test_a_steps_number_cannot_be_found_by_halving(new_page, visit):
    step = visit(new_page(), "1").locator('.pw-step[data-key="sum"]')
    for typed, reply in [("20", "too high"), ("10", "Check your working")]:
        step.get_by_role("textbox").fill(typed)
        press(step, "Check")
        expect(step.locator(".pw-feedback")).to_contain_text(reply)


def vote(page, option):
    card = page.locator('[data-key="claim"]')
    card.get_by_label(option).check()
    press(card, "Vote")
    expect(card).to_contain_text("Filed.")
    return card


def test_the_case_file_carries_a_vote_to_the_next_lesson_and_its_sheet(new_page, visit, tmp_path):
    page = visit(new_page(), "1")
    vote(page, "Accept, and I am sure")
    filed = visit(page, "2").locator(".pw-case-file > li")
    first = "Smith 2005. The <b>first</b> clue, on rm.Your vote: Accept, and I am sure"
    expect(filed).to_have_text([first, "Jones 2006. The second clue."])
    vote(page, "Reject, with doubts")
    expect(filed.last).to_contain_text("Your vote: Reject, with doubts")
    assert axe_findings(page, ".pw-question") == []
    steps.download_sheet(page, tmp_path / "sheet.html")
    page.goto((tmp_path / "sheet.html").as_uri())
    expect(page.locator("li")).to_contain_text("Your earlier votes: Accept, and I am sure")


def test_a_call_and_a_vote_in_jupyter_outlast_a_rerun_but_not_a_handover(new_page, tmp_path):
    path = write_notebook(tmp_path / "1.ipynb", GROWTH, CELLS[1], *CELLS[-2:])
    notebook = nbformat.read(path, 4)
    notebook.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, path)
    page = new_page()
    page.set_viewport_size({"width": 1280, "height": 2800})

    def run_all(last_number):
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        expect(page.locator(".jp-InputPrompt").nth(3)).to_have_text(f"[{last_number}]:")
        return step_at(page, "type")

    with jupyter_server(tmp_path) as server:
        page.goto(f"{server.url}lab/tree/1.ipynb?token={server.token}")
        page.wait_for_function(
            """() => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status
                === "idle" """
        )
        step, legend, closing = run_all(4)
        step.get_by_label("Your call").fill("7")
        press(step, "Check")
        press(step, "Try a fresh case")
        card = vote(page, "Reject, with doubts")
        run_all(8)
        expect(step.locator(".pw-live")).to_have_text("Factor 3")
        expect(legend).not_to_contain_text("next year")
        expect(card).to_contain_text("Your vote: Reject, with doubts")
        step.get_by_label("Your call").fill("15")
        press(step, "Check")
        expect(closing).to_contain_text("Well called")

        press(page.locator(".pw-sheet"), "Hand over to the next student")
        expect(step.locator(".pw-live")).to_have_text("Factor 2")
        expect(step.get_by_label("Your call")).to_have_value("")
        expect(legend).not_to_contain_text("next year")
        expect(card).not_to_contain_text("Your vote")
        page.goto("about:blank")


def test_the_room_sees_the_class_move(new_page, course):
    with driving.serving(course, "--room") as server:
        for before, after in [("Accept, and", "Reject, with"), ("Accept, and", "Accept, with")]:
            page = new_page()
            vote(driving.visit(page, server.lesson_url("1")), before)
            vote(driving.visit(page, server.lesson_url("2")), after)
        instructor = new_page()
        instructor.goto(server.room_key)
        instructor.get_by_role("link", name="Two").click()
        driving.wait_for_widgets(instructor)
        instructor.get_by_role("button", name="Predictions").click()
        rounds = instructor.locator(".room-votes:has(b)")
        expect(rounds).to_have_text(["Vote 12000", "Now0110"])
