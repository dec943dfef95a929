"""What a student stored with each release opens in today's lessons."""

import base64
import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from popwidgets.teaching import Step
from popwidgets.teaching.sheets import load_sheet
from tests.browser import driving
from tests.browser.steps import download_sheet
from tests.teaching.lessons import IN_STEPS, main_path

STORED = Path(__file__).parents[1] / "released" / "stored"
ITEMS = {
    release: json.loads((STORED / f"{release}-storage.json").read_text("utf-8"))
    for release in ("d0c1e3b", "385767b")
}
LESSONS = sorted({(it, json.loads(name[11:])[1]) for it in ITEMS for name in ITEMS[it]})
# A step takes only its own controls from an older state. The others here follow from the student's
# sample, or from counts that the step no longer uses.
WORKED_OUT = {"matching": ["start", "horizon"]}
# Their steps have been rewritten, and some have gone.
REWRITTEN = IN_STEPS[:7]
# Panels that only repeated another lesson. They asked nothing.
REMOVED = {("08-ltre", "panel", key) for key in ("matrix", "starts", "years")}
STATES = """async () => {
    const manager = jupyterapp.widgetManager;
    const ids = [...manager.registeredModels].filter(id => manager.has_model(id));
    const models = await Promise.all(ids.map(id => manager.get_model(id)));
    return Object.fromEntries(models.filter(it => it.get("_identity"))
        .map(it => [it.get("_identity").key, it.get("_state")]));
}"""


def steps_in(lesson_id):
    """For a rewritten lesson, the class of each step's panel and the settings that it offers."""
    if not (lesson := next((it for it in REWRITTEN if it.id == lesson_id), None)):
        return {}
    with main_path(lesson) as path:
        panels = [it.panel for it in path if isinstance(it, Step)]
        return {it.key: (it.state["panel"], it.logic.focus.own_controls) for it in panels}


def holds(state, released, key="", controls=None):
    """A panel may have gained settings since. A rewritten step takes only those of its controls."""
    if not state or state["panel"] != released["panel"]:
        return False
    given = {
        name: it
        for name, it in released["settings"].items()
        if name not in WORKED_OUT.get(key, ()) and (controls is None or name in controls)
    }
    is_whole = key in WORKED_OUT or controls is not None or state["data"] == released["data"]
    return is_whole and given.items() <= state["settings"].items()


def wait_for_state(page, key, record, controls=None):
    def is_back():
        return holds(page.evaluate(STATES).get(key), record["state"], key, controls)

    driving.wait_until(is_back, key, 60)


def has_panel(lesson_id, key):
    (lesson,) = [it for it in IN_STEPS if it.id == lesson_id]
    return lesson not in REWRITTEN or any(f'key="{key}"' in it.source for it in lesson.cells)


def records(items, lesson, kind):
    places = {name: json.loads(name.removeprefix("popwidgets:")) for name in items}
    kept = {name: at for name, at in places.items() if tuple(at[1:]) not in REMOVED}
    return {at[3]: json.loads(items[it]) for it, at in kept.items() if at[1:3] == [lesson, kind]}


def with_stored(page, server, items):
    page.goto(server.url)
    page.evaluate("items => Object.assign(localStorage, items)", items)
    return page


def saved_answers(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Save to a file").click()
    return {(it.lesson, it.key): it.answer for it in load_sheet(download.value.path()).answers}


@pytest.mark.parametrize("release", ITEMS)
def test_the_first_page_moves_every_record_unchanged(new_page, server_for, release):
    page = with_stored(new_page(), server_for(), ITEMS[release])
    page.reload()
    stored = page.evaluate("({...localStorage})")
    assert {name: it for name, it in stored.items() if ',"turn",' not in name} == {
        name.replace('popwidgets:["",', 'popwidgets.2:["","popwidgets","first",'): record
        for name, record in ITEMS[release].items()
    }


@pytest.mark.parametrize("file", ["385767b-work.json", "385767b-sheet.html"])
def test_a_released_file_loads_whole(new_page, server_for, file):
    page, released = new_page(), load_sheet(STORED / file)
    page.goto(server_for().url)
    page.get_by_role("button", name="No name yet").click()
    page.locator("input[type=file]").set_input_files(STORED / file)
    expect(page.locator(".site-whose")).to_have_text(released.name)
    given = {(it.lesson, it.key): it.answer for it in released.answers if it.answer or it.shown}
    assert given and saved_answers(page) == given


@pytest.mark.parametrize(("release", "lesson"), [it for it in LESSONS if it[1]])
def test_every_setting_returns_and_every_answer_is_on_the_sheet(
    new_page, server_for, release, lesson, tmp_path
):
    items, server = ITEMS[release], server_for()
    page = driving.visit(
        with_stored(new_page(), server, items), server.lesson_url(lesson), scroll=False
    )
    steps = steps_in(lesson)
    for key, record in records(items, lesson, "panel").items():
        kind, controls = steps.get(key, (None, None))
        if record["state"]["data"].get("picker", {}).get("source") == "gpdd":
            continue
        if kind == record["state"]["panel"] or has_panel(lesson, key):
            wait_for_state(page, key, record, controls)
        else:
            # Its step has gone, but nothing is erased.
            item = f'popwidgets.2:["","popwidgets","first","{lesson}","panel","{key}"]'
            assert json.loads(page.evaluate("item => localStorage[item]", item)) == record

    if not records(items, "", "name"):
        page.locator(".site-whose").click()
        form = page.get_by_role("dialog")
        form.get_by_label("Your name").fill("Student A")
        form.get_by_role("button", name="Yes, it is mine").click()
        form.get_by_role("button", name="Close").click()
    sheet = download_sheet(page, tmp_path / "sheet.html")
    assert len(saved_answers(page)) == sum('"answer"' in name for name in items)
    page.goto((tmp_path / "sheet.html").as_uri())
    for key, record in records(items, lesson, "answer").items():
        assert sheet.loc[key, ["prompt", "answer"]].tolist() == [record["prompt"], record["answer"]]
        assert sheet.loc[key, "status"] == "right" or not record["correct"]
        expect(page.locator("body")).to_contain_text(record["prompt"].replace("_", ""))


def test_a_setting_on_the_gpdd_returns_where_that_is_at_hand(new_page, server_for, shared_data):
    items, server = ITEMS["d0c1e3b"], server_for(None, shared_data / "gpdd")
    page = with_stored(new_page(), server, items)
    driving.visit(page, server.lesson_url("03-gully"), scroll=False)
    wait_for_state(page, "wildebeest", records(items, "03-gully", "panel")["wildebeest"])


@pytest.mark.parametrize("lesson", ["01-primer", "08-ltre"])
def test_every_link_opens_its_panel(new_page, server_for, lesson):
    page, address = new_page(), server_for().lesson_url(lesson)
    for key, record in records(ITEMS["d0c1e3b"], lesson, "panel").items():
        state = base64.urlsafe_b64encode(json.dumps(record["state"]).encode()).decode().strip("=")
        page.goto(f"{address}#pw=1&panel={key}&state={state}")
        driving.wait_for_widgets(page)
        wait_for_state(page, key, record)
        in_view = """() => [...document.querySelectorAll(".site-fold[open] .pw-panel")].some(it => {
            const box = it.getBoundingClientRect();
            return box.top < innerHeight && box.bottom > 0;
        })"""
        page.wait_for_function(in_view)
        page.locator(".site-fold[open]").evaluate("it => (it.open = false)")


def test_a_link_to_a_step_that_has_gone_opens_in_a_panel_of_its_kind(new_page, server_for):
    released = records(ITEMS["385767b"], "03-gully", "panel")["resampling"]["state"]
    state = base64.urlsafe_b64encode(json.dumps(released).encode()).decode().strip("=")
    page = new_page()
    page.goto(f"{server_for().lesson_url('03-gully')}#pw=1&panel=resampling&state={state}")
    driving.wait_for_widgets(page)
    wait_for_state(page, "bootstrap", {"state": released})


@pytest.mark.parametrize("lesson", REWRITTEN, ids=lambda it: it.id)
def test_every_kind_of_panel_that_a_link_may_name_is_still_in_its_lesson(lesson):
    stored = [it for items in ITEMS.values() for it in records(items, lesson.id, "panel").values()]
    source = " ".join(it.source for it in lesson.cells)
    assert stored and {it["state"]["panel"] for it in stored} <= set(re.findall(r"\w+", source))
