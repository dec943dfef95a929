"""What a student stored with the first release opens in today's lessons."""

import base64
import json

import pytest
from playwright.sync_api import expect

from tests.browser import driving
from tests.browser.steps import download_sheet

RELEASED = [
    *("01-primer", "02-regressions", "03-gully", "04-ensembles", "05-remedies"),
    *("06-allee", "07-extinction", "08-ltre", "09-workbench"),
]
STATES = """async () => {
    const manager = jupyterapp.widgetManager;
    const ids = [...manager.registeredModels].filter(id => manager.has_model(id));
    const models = await Promise.all(ids.map(id => manager.get_model(id)));
    return Object.fromEntries(models.filter(it => it.get("_identity"))
        .map(it => [it.get("_identity").key, it.get("_state")]));
}"""


@pytest.fixture(scope="module")
def items(shared_data):
    return json.loads((shared_data.parent / "released" / "d0c1e3b-storage.json").read_text("utf-8"))


def holds(state, released):
    """A panel may have gained settings since."""
    settings = {name: state["settings"][name] for name in released["settings"]} if state else {}
    return {**(state or {}), "settings": settings} == released


def wait_for_state(page, key, record):
    driving.wait_until(lambda: holds(page.evaluate(STATES).get(key), record["state"]), key, 60)


def records(items, lesson, kind):
    places = {name: json.loads(name.removeprefix("popwidgets:")) for name in items}
    found = {
        at[3]: json.loads(items[name]) for name, at in places.items() if at[1:3] == [lesson, kind]
    }
    assert found or (lesson, kind) == ("09-workbench", "panel")
    return found


@pytest.mark.parametrize("lesson", RELEASED)
def test_every_setting_returns_and_every_answer_is_on_the_sheet(
    new_page, server_for, shared_data, items, lesson, tmp_path
):
    page, server = new_page(), server_for(None, shared_data / "gpdd")
    page.goto(server.url)
    page.evaluate("items => Object.assign(localStorage, items)", items)
    driving.visit(page, server.lesson_url(lesson), scroll=False)
    for key, record in records(items, lesson, "panel").items():
        wait_for_state(page, key, record)

    sheet = download_sheet(page, tmp_path / "sheet.html")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save to a file").click()
    saved = json.loads(download.value.path().read_text())["answers"]
    assert len(saved) == sum('"answer"' in name for name in items)
    page.goto((tmp_path / "sheet.html").as_uri())
    for key, record in records(items, lesson, "answer").items():
        assert sheet.loc[key, ["prompt", "answer"]].tolist() == [record["prompt"], record["answer"]]
        expect(page.locator("body")).to_contain_text(record["prompt"].replace("_", ""))


@pytest.mark.parametrize("lesson", ["01-primer", "08-ltre"])
def test_every_link_opens_its_panel(new_page, server_for, items, lesson):
    page, address = new_page(), server_for().lesson_url(lesson)
    for key, record in records(items, lesson, "panel").items():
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
