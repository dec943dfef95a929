import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

import popwidgets as pw
from popwidgets import teaching as ask
from popwidgets.teaching.sheets import load_sheet
from tests.browser import steps

SAMPLES = Path(__file__).parents[1] / "teaching" / "samples"
ODD_TEXT = '=1+1 </script><img src=x> "θ" 🦌\nsecond line'


def choice(right="Falls"):
    return ask.Choice("c", "<b>Which?</b>", right, {"Rises": "Look again."}, "Crowding.")


def text():
    return ask.Text("t", "Why?", model_answer="Because.")


def test_a_choice_by_keyboard_gives_each_option_its_feedback(stage):
    stage.show(choice())
    card = stage.card("c")
    expect(card.get_by_role("group")).to_have_accessible_name("<b>Which?</b>")
    stage.press("Check")
    expect(card).to_contain_text("Choose an option first.")
    card.get_by_label("Rises").press("Space")
    stage.page.keyboard.press("Enter")
    expect(card.locator(".pw-feedback")).to_have_text("Not quite. Look again.")
    stage.page.keyboard.press("ArrowDown")
    stage.page.keyboard.press("Enter")
    expect(card.locator(".pw-feedback")).to_have_text("✓ Right. Crowding.")


def test_an_authors_subscripts_are_set_and_file_names_are_left_alone(stage):
    stage.show(ask.Text("t", "Is r_m·θ, or σ_d, in my_data.csv?"))
    assert stage.card("t").locator("sub").all_text_contents() == ["m", "d"]
    expect(stage.card("t")).to_contain_text("in my_data.csv?")


def test_a_prediction_is_locked_before_it_is_revealed(stage):
    def predict():
        return ask.Predict("p", "What next?", ["Up", "Down"], reveal="It goes down.")

    stage.show(predict())
    stage.page.get_by_label("Up").check()
    stage.press("Commit")
    expect(stage.card("p")).not_to_contain_text("It goes down.")
    stage.show(predict())
    expect(stage.page.get_by_label("Down")).to_be_disabled()
    stage.press("Reveal what happens")
    expect(stage.card("p")).to_contain_text("It goes down.")


def test_numbers_are_read_as_students_write_them(stage):
    cases = [
        *[(-0.25, typed, "right") for typed in ("−0.25", "-,26", " -1/4 ", "-2.5e-1", "-0.24")],
        *[(1250, typed, "right") for typed in ("1,250", "1 250", "1.25×10^3", "1250%")],
        *[(-0.25, typed, "draft") for typed in ("about a quarter", "1/0", "0x10", "1e999")],
        (-0.25, "0.25", "wrong"),
    ]
    stage.show(*(ask.Number(typed, "?", right, 0.01) for right, typed, _ in cases))
    for _, typed, state in cases:
        (card := stage.card(typed.strip())).get_by_role("textbox").fill(typed)
        stage.page.keyboard.press("Enter")
        assert card.get_attribute("data-state") == state, typed
    card.get_by_role("textbox").fill("-0.27")
    stage.page.keyboard.press("Enter")
    expect(card).to_contain_text("too low")
    stage.press("Show the answer")
    expect(card).to_contain_text("The answer is −0.25.")


def test_a_task_ticks_once_it_has_held_and_stays_ticked(stage):
    stage.widgets.append(panel := pw.GrowthCurve())
    stage.page.clock.install()
    stage.show(ask.Task("k", "Lower θ.", panel, lambda panel: panel.theta < 0.5, hint="Go left."))
    stage.page.clock.pause_at(stage.page.evaluate("Date.now()") / 1000 + 60)
    stage.press("Show a hint")
    expect(stage.card("k")).to_contain_text("Go left.")
    steps = [(0.1, 100, "open"), (2, 1000, "open"), (0.2, 1000, "right"), (3, 1000, "right")]
    for panel.theta, wait, state in steps:
        panel.refresh()
        stage.sync()
        stage.page.clock.run_for(wait)
        assert stage.card("k").get_attribute("data-state") == state
    assert '"Done with θ = 0.2"' in "".join(stage.storage().values())


def test_answers_follow_the_lesson_and_user_and_not_the_prefix(stage, monkeypatch):
    def shown(user, at):
        monkeypatch.setenv("JUPYTERHUB_USER", user)
        stage.show(text(), at=at)
        return stage.page.get_by_label("Why?").input_value()

    shown("a", "/user/a/voila/render/one.ipynb")
    stage.page.get_by_label("Why?").fill("Mine")
    assert shown("a", "/elsewhere/one.ipynb") == "Mine"
    assert shown("a", "/user/a/voila/render/two.ipynb") == ""
    assert shown("b", "/user/b/voila/render/one.ipynb") == ""
    monkeypatch.setenv("JPY_SESSION_NAME", "/home/a/one.ipynb")
    shown("a", "/user/a/lab/tree/one.ipynb")
    stage.page.get_by_label("Why?").fill("In the notebook")
    assert shown("a", "/user/a/lab/tree/another-tab.ipynb") == "In the notebook"


def test_damaged_storage_leaves_the_questions_working(stage):
    item = 'popwidgets.2:["","","first","lesson","answer","%s"]'
    stage.store({item % "t": "{oops", item % "c": '{"version":1,"answer":7}', "popwidgets.2:[": ""})
    stage.store({'popwidgets:["","lesson","answer","t"]': "{oops", "popwidgets:[": ""})
    stage.show(choice(), text(), ask.AnswerSheet())
    stage.page.get_by_label("Why?").fill("Still here")
    expect(stage.page.locator(".pw-sheet")).to_contain_text("answered 1 of 2")


@pytest.mark.parametrize(
    "fault",
    [
        "Storage.prototype.setItem = () => { throw new DOMException('', 'QuotaExceededError') }",
        "Object.defineProperty(window, 'localStorage', {get() { throw new DOMException('') }})",
    ],
    ids=["full", "blocked"],
)
def test_without_storage_the_student_is_told_and_can_save_a_file(stage, fault, tmp_path):
    stage.page.add_init_script(fault)
    stage.show(text(), ask.AnswerSheet())
    stage.page.get_by_label("Why?").fill("Only in memory")
    expect(stage.card("t")).to_contain_text("not saving your work")
    assert list(load_sheet(stage.download("Save to a file", tmp_path)).table().answer) == [
        "Only in memory"
    ]


def test_the_sheet_is_readable_collectable_and_loadable(stage, tmp_path):
    stage.show(choice(), text(), ask.Number("n", "How many?", 3), ask.AnswerSheet())
    for option in ("Rises", "Falls"):
        stage.page.get_by_label(option).check()
        stage.page.keyboard.press("Enter")
    stage.page.get_by_label("Why?").fill(ODD_TEXT)
    stage.press("Download answer sheet")
    expect(stage.page.get_by_label("Your name")).to_be_focused()
    stage.page.get_by_label("Your name").fill("Student / Ø")
    sheet = stage.download("Download answer sheet", tmp_path)
    assert sheet.name == "lesson-Student-Ø.html"
    rows = load_sheet(sheet).table()[["question", "answer", "status", "attempts", "first_answer"]]
    assert rows.to_numpy().tolist() == [
        ["c", "Falls", "right", 2, "Rises"],
        ["t", ODD_TEXT, "answered", 0, ""],
        ["n", "", "open", 0, ""],
    ]

    stage.press("Erase all my work")
    stage.press("Erase them")
    assert stage.storage() == {}
    expect(stage.page.get_by_label("Why?")).to_have_value("")
    expect(stage.load(sheet)).to_contain_text("Loaded 2 answers")
    expect(stage.page.get_by_label("Why?")).to_have_value(ODD_TEXT)
    stage.page.get_by_label("Why?").fill("Second thoughts")
    expect(stage.load(sheet)).to_contain_text("For 1 question, the answer in this browser")
    expect(stage.page.get_by_label("Why?")).to_have_value("Second thoughts")

    stage.page.goto(sheet.as_uri())
    assert stage.page.locator(".answer").all_text_contents() == ["Falls", ODD_TEXT]
    assert stage.page.locator("img, b").count() == 0


@pytest.mark.parametrize("sample", ["work-v1.json", "sheet-v1.html"])
def test_files_of_version_1_load(stage, sample):
    stage.show(choice(), text(), ask.AnswerSheet())
    expect(stage.load(SAMPLES / sample)).to_contain_text("Loaded 2 answers")
    assert stage.card("c").get_attribute("data-state") == "right"
    expect(stage.page.get_by_label("Your name")).to_have_value("Student A")


@pytest.mark.parametrize("sample", ["storage-v1.json", "storage-v2.json"])
def test_storage_of_each_version_is_read(stage, sample):
    stage.store(json.loads((SAMPLES / sample).read_text("utf-8")))
    stage.show(choice(), text(), ask.AnswerSheet())
    expect(stage.page.locator(".pw-sheet")).to_contain_text("answered 2 of 2")
    expect(stage.page.get_by_label("Your name")).to_have_value("Student A")


def test_what_steps_add_to_version_1_is_read_and_survives_a_file(stage, tmp_path):
    items = json.loads((SAMPLES / "storage-v1-steps.json").read_text("utf-8"))
    stage.store(items)
    stage.show(ask.Predict("skipped", "What next?"), ask.AnswerSheet())
    for words in ("Skipped", "The outcome: r = 0.4", "You were shown: θ = 0.1", "✓ Right"):
        expect(stage.page.locator(".pw-sheet")).to_contain_text(words)
    file = stage.download("Save to a file", tmp_path)
    stage.page.evaluate("localStorage.clear()")
    expect(stage.load(file)).to_contain_text("Loaded 4 answers")
    for name, record in items.items():
        assert steps.stored(stage.page, name.split('"')[-2]) == json.loads(record)


def test_a_bad_file_is_refused_whole_with_its_cause(stage, tmp_path):
    good = json.loads((SAMPLES / "work-v1.json").read_text("utf-8"))
    last_is_bad = [*good["answers"], {**good["answers"][0], "attempts": "2"}]
    stage.show(text(), ask.AnswerSheet())
    for content, cause in [
        ("year,count", "neither saved work nor an answer sheet"),
        (json.dumps(good, ensure_ascii=False), "no longer in UTF-8"),
        (json.dumps(good)[:-20], "cut short"),
        (json.dumps(good | {"version": 2}), "format version 2"),
        (json.dumps(good | {"answers": last_is_bad}), "entry 3 of its answers has no valid"),
        (json.dumps(good | {"panels": [None]}), "entry 1 of its panels is not a record"),
    ]:
        (tmp_path / "work.json").write_text(content, "cp1253")
        expect(stage.load(tmp_path / "work.json")).to_contain_text(cause)
        assert stage.storage() == {}


def test_markdown_and_maths_are_set_and_a_students_own_are_not(stage, tmp_path):
    stage.show(ask.Text("t", r"Is **this** $\frac{N}{K}$ <i>small</i>?"), ask.AnswerSheet())
    card = stage.card("t")
    assert [card.locator(tag).count() for tag in ("strong", "math mfrac", "i")] == [1, 1, 0]
    card.get_by_role("textbox").fill(typed := "**Yes** $x$ <i>very</i>")
    stage.page.get_by_label("Your name").fill("A")
    sheet = stage.download("Download answer sheet", tmp_path)
    assert list(load_sheet(sheet).table().prompt) == ["Is this N/K <i>small</i>?"]
    stage.page.goto(sheet.as_uri())
    assert stage.page.locator(".answer").inner_html() == typed.replace("<", "&lt;").replace(
        ">", "&gt;"
    )


def test_a_prediction_outside_a_step_is_marked_when_it_is_revealed(stage):
    stage.show(ask.Predict("p", "?", ["Up", "Down"], outcome="Down", replies={"Up": "It is full."}))
    stage.page.get_by_label("Up").check()
    stage.press("Commit")
    stage.press("Reveal what happens")
    expect(stage.card("p")).to_contain_text(
        "Not as you predicted. You said “Up”. It is full. The outcome: “Down”."
    )


def test_a_number_follows_its_panel_and_a_right_answer_stays_right(stage):
    stage.widgets.append(panel := pw.GrowthCurve())
    slips = {(lambda it: it.K * 2): "That is twice K."}
    stage.show(ask.Number("n", "Half of K?", lambda it: it.K / 2, 1, panel=panel, replies=slips))
    for K, typed, reply in [
        (None, "50", "not ready"),
        (100, "200", "That is twice K."),
        (100, "40", "too low"),
        (80, "40", "Right"),
    ]:
        if K:
            panel.K = K
            panel.refresh()
        stage.sync()
        stage.card("n").get_by_role("textbox").fill(typed)
        stage.press("Check")
        expect(stage.card("n")).to_contain_text(reply)
    panel.K = 300
    stage.sync()
    assert stage.card("n").get_attribute("data-state") == "right"


def test_an_answer_stays_under_its_question_when_the_lesson_is_reworded(stage, tmp_path):
    stage.show(text(), choice())
    stage.page.get_by_label("Why?").fill("First")
    stage.page.get_by_label("Falls").check()
    stage.show(ask.Text("t", "Why not?"), ask.AnswerSheet())
    stage.page.get_by_label("Why not?").fill("Second")
    stage.page.get_by_label("Your name").fill("A")
    rows = load_sheet(stage.download("Download answer sheet", tmp_path)).table()
    assert dict(zip(rows.prompt, rows.answer, strict=True)) == {
        "Why not?": "Second",
        "Why?": "First",
        "<b>Which?</b>": "Falls",
    }


def test_a_result_that_comes_after_show_me_has_given_up_is_still_recorded(stage, make):
    panel = make(pw.GrowthCurve)
    task = ask.Task("k", "Go.", panel, lambda it: it.theta > 5, solution={"theta": 7})
    stage.page.clock.install()
    stage.show(task)
    stage.page.get_by_role("button", name="Show me").click()
    for _wait in range(3):
        stage.page.clock.run_for(5000)
    assert steps.stored(stage.page, "k")["answer"] == "The explanation"
    panel.refresh()
    stage.sync()
    stage.page.clock.run_for(1000)
    record = steps.stored(stage.page, "k")
    assert record["shown"] and record["attempts"] == 1 and "θ = 7" in record["answer"]
