"""Answers in Safari, VS Code and Colab, each as far as it can be imitated."""

import json
import sys
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from popwidgets import teaching as ask
from popwidgets.kit.browser import host
from popwidgets.kit.keeping import storage

# There, the outputs of every notebook are on a page of the same name.
FRAME = "/index.html"


@pytest.fixture(params=["VS Code", "Colab"])
def turn_to(request, monkeypatch):
    def turn_to(notebook):
        if request.param == "Colab":
            monkeypatch.setitem(sys.modules, "google.colab", SimpleNamespace())
            monkeypatch.setattr(storage, "_THIS_KERNEL", notebook)
        else:
            shell = SimpleNamespace(user_ns={"__vsc_ipynb_file__": notebook})
            monkeypatch.setattr(host, "get_ipython", lambda: shell)

    monkeypatch.setattr("anywidget.widget.in_colab", lambda: False)
    return turn_to


def answer_box(stage, prompt="Why?"):
    stage.show(ask.Text("why", prompt), ask.AnswerSheet(), at=FRAME)
    return stage.card("why").get_by_role("textbox")


def test_two_notebooks_never_share_answers(stage, turn_to):
    turn_to(r"C:\week 1\lesson.ipynb")
    answer_box(stage).fill("The first")
    turn_to(r"C:\week 2\lesson.ipynb")
    expect(answer_box(stage)).to_have_value("")
    turn_to(r"C:\week 1\lesson.ipynb")
    expect(answer_box(stage)).to_have_value("The first")


def test_what_was_stored_for_all_notebooks_goes_to_the_one_that_asked_it(stage, turn_to, tmp_path):
    answer_box(stage).fill("From before")
    file, (record,) = stage.download("Save to a file", tmp_path), stage.storage().values()
    stage.store({'popwidgets:["","index.html","answer","why"]': record})
    turn_to("/other.ipynb")
    expect(answer_box(stage, "Why not?")).to_have_value("")
    turn_to("/mine.ipynb")
    expect(box := answer_box(stage)).to_have_value("From before")

    stage.page.evaluate("localStorage.clear()")
    expect(answer_box(stage)).to_have_value("")
    stage.page.locator("input[type=file]").set_input_files(file)
    expect(box).to_have_value("From before")


def test_each_widget_carries_its_own_script_there(turn_to):
    turn_to("/mine.ipynb")
    state = (question := ask.Text("why", "Why?")).get_state()
    question.close()
    assert state["_shared"] == []
    assert "pw-question" in state["_esm"] and ".pw-card" in state["_css"]


@pytest.mark.parametrize(("vendor", "reminders"), [("Apple Computer, Inc.", 2), ("Google Inc.", 0)])
def test_safari_is_prompted_to_save_a_file_every_few_answers(stage, tmp_path, vendor, reminders):
    stage.page.add_init_script(f"Object.defineProperty(navigator, 'vendor', {{value: '{vendor}'}})")
    stage.show(*(ask.Text(f"q{number}", "Why?") for number in range(7)), ask.AnswerSheet())
    for number in range(7):
        stage.card(f"q{number}").get_by_role("textbox").press_sequentially("So")
    prompts = stage.page.locator(".pw-reminder")
    expect(prompts).to_have_count(reminders)
    assert ("seven days" in stage.page.inner_text(".pw-sheet")) == bool(reminders)
    if reminders:
        with stage.page.expect_download() as download:
            prompts.last.get_by_role("button").click()
        assert len(json.loads(download.value.path().read_text())["answers"]) == 7
