import json
from base64 import urlsafe_b64encode
from pathlib import Path
from unittest.mock import Mock
from urllib.parse import unquote

from playwright.sync_api import expect

import popwidgets as pw
from popwidgets import teaching as ask
from popwidgets.kit.keeping import keeper

SAMPLES = Path(__file__).parents[1] / "teaching" / "samples"
PAGE = "/voila/render/lesson.ipynb"


def opened(stage, *others, at=PAGE, key="curve", **arguments):
    panel = pw.GrowthCurve(key=key, **arguments)
    stage.show(stage.keeper_of(panel), *others, at=at)
    return panel


def move(stage, panel, theta):
    panel.theta = theta
    stage.sync()


def copied(stage):
    stage.press("Copy link")
    expect(stage.page.locator(".pw-keeper")).to_contain_text("Copied")
    return stage.page.evaluate("navigator.clipboard.readText()")


def in_cell(stage, source, at=PAGE, **arguments):
    panel = pw.GrowthCurve(**arguments)
    header = {"content": {"code": source}}
    panel.children[-1]._shell = Mock(parent_header=header)
    stage.show(stage.keeper_of(panel), at=at)
    return panel


def test_settings_outlive_a_cells_wording_but_not_its_counts(stage):
    counts = [90, 100, 110, 95]
    move(stage, in_cell(stage, "# A curve", census=counts, key="curve"), 4)
    assert in_cell(stage, "# Reworded", census=counts, key="curve").theta == 4
    assert in_cell(stage, "# Reworded", census=[80, 100, 120, 95], key="curve").theta == 1


def test_settings_of_version_0_1_outlive_a_cells_wording(stage):
    state = {"version": 1, "panel": "GrowthCurve", "settings": {"theta": 3}, "data": {}}
    record = json.dumps({"version": 1, "start": "0123456789ab", "state": state})
    stage.store({'popwidgets:["","lesson","panel","curve"]': record})
    assert in_cell(stage, "# Reworded", key="curve").theta == 3
    # From then on they belong to the panel as it now starts.
    assert in_cell(stage, "# Reworded", key="curve", theta=2.0).theta == 2


def test_a_panel_without_a_key_finds_what_version_0_1_named_after_its_cell(stage, monkeypatch):
    monkeypatch.setenv("POPWIDGETS_SERVED", "1")

    def served(source, at=PAGE):
        keeper._unnamed.clear()
        return in_cell(stage, source, at)

    # What that version called pw.GrowthCurve(), alone in its cell.
    key = "GrowthCurve-35daab"
    state = {"version": 1, "panel": "GrowthCurve", "settings": {"theta": 3}, "data": {}}
    record = json.dumps({"version": 1, "start": "0123456789ab", "state": state})
    stage.store({f'popwidgets:["","lesson","panel","{key}"]': record})
    assert served("pw.GrowthCurve()").theta == 3
    assert served("pw.GrowthCurve()  # reworded").theta == 3
    linked = urlsafe_b64encode(json.dumps({**state, "settings": {"theta": 7}}).encode()).decode()
    assert served("pw.GrowthCurve()", f"{PAGE}#pw=1&panel={key}&state={linked}").theta == 7


def test_settings_come_back_unless_the_panel_starts_elsewhere(stage):
    panel = opened(stage)
    assert stage.storage() == {}
    move(stage, panel, 4)
    assert opened(stage).theta == 4
    assert opened(stage, theta=2.0).theta == 2
    assert opened(stage, key="another").theta == 1
    assert opened(stage).theta == 4


def test_a_panel_without_a_key_is_not_stored_in_a_notebook(stage):
    move(stage, opened(stage, key=""), 4)
    assert stage.storage() == {}
    link = copied(stage).removeprefix(stage.origin)
    assert opened(stage, key="", at=link).theta == 4


def test_settings_that_cannot_be_restored_now_are_kept_for_later(stage, monkeypatch):
    move(stage, opened(stage), 8)
    before = stage.storage()
    with monkeypatch.context() as narrower:
        narrower.setattr(pw.GrowthCurve.theta, "most", 5)
        panel = opened(stage)
    assert panel.error.startswith("Your saved settings could not be used. theta must be")
    assert stage.storage() == before
    move(stage, panel, 3)
    panel = opened(stage)
    assert panel.theta == 3
    stage.press("Restore saved settings")
    assert panel.theta == 8
    expect(stage.page.get_by_text("Restore saved settings")).to_be_hidden()
    assert opened(stage).theta == 8


def test_settings_of_another_class_are_ignored_and_kept_until_a_move(stage):
    state = {"version": 1, "panel": "NoisePanel", "settings": {"years": 90}, "data": {}}
    record = json.dumps({"version": 1, "start": "0123456789ab", "state": state})
    stage.store({'popwidgets:["","lesson","panel","curve"]': record})
    panel = opened(stage)
    assert not panel.error
    expect(stage.page.get_by_text("Restore saved settings")).to_be_hidden()
    assert [json.loads(it)["state"] for it in stage.storage().values()] == [state]
    move(stage, panel, 4)
    assert opened(stage).theta == 4


def test_a_link_wins_once_and_then_the_students_own_changes_do(stage):
    panel = opened(stage, at=PAGE + "?token=private")
    move(stage, panel, 7)
    link = copied(stage)
    assert link.startswith(f"{stage.origin}{PAGE}#pw=1&panel=curve&state=")
    move(stage, panel, 2)
    panel = opened(stage, at=link.removeprefix(stage.origin))
    assert panel.theta == 7
    assert stage.page.url == stage.origin + PAGE
    move(stage, panel, 3)
    panel = opened(stage)
    assert panel.theta == 3

    stage.page.goto(link)
    stage.page.wait_for_url(stage.origin + PAGE)
    stage.sync()
    assert panel.theta == 7


def test_a_bad_link_says_why_and_spares_the_stored_settings(stage):
    link = (SAMPLES / "link-v1.txt").read_text().strip()
    assert opened(stage, at=PAGE + link).theta == 4
    state = {"version": 1, "panel": "GrowthCurve", "settings": {"r_m": 2, "theta": -1}}
    typed = urlsafe_b64encode(json.dumps(state).encode()).decode()
    for bad, cause in [
        (link[:-9], "cut short"),
        (link.replace("pw=1", "pw=2"), "another version"),
        (f"#pw=1&panel=curve&state={typed}", "theta must be between"),
    ]:
        panel = opened(stage, at=PAGE + bad)
        assert cause in panel.error
        assert (panel.theta, panel.r_m) == (4, 0.5)


def test_a_link_in_the_query_is_read_once_and_leaves_the_rest_of_the_query(stage):
    link = (SAMPLES / "link-v1.txt").read_text().strip().replace("#", "?other=1&")
    assert opened(stage, at=PAGE + link).theta == 4
    assert stage.page.url == f"{stage.origin}{PAGE}?other=1"


def test_a_link_keeps_its_counts_though_another_panel_has_stored_others(stage):
    def both(at=PAGE):
        picker = pw.DataPicker(example="grizzly")
        panels = [pw.GrowthCurve(picker, key=key) for key in ("curve", "second")]
        stage.show(*(stage.keeper_of(panel) for panel in panels), at=at)
        stage.widgets.append(picker)
        return picker, panels[0]

    linked = opened(stage, census=pw.DataPicker(example="yeast"))
    linked.K = 650
    link = copied(stage).removeprefix(stage.origin)
    both()[0].example = "moose"
    stage.sync()
    assert both()[0].example == "moose"
    picker, panel = both(at=link)
    assert (picker.example, panel.K) == ("yeast", 650)


def test_links_from_a_hub_and_from_binder_lead_to_the_readers_own_server(stage, monkeypatch):
    monkeypatch.setenv("JUPYTERHUB_BASE_URL", "/course/")
    monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", "/course/user/a/")
    opened(stage, at="/course/user/a/lab/workspaces/auto-x/tree/one.ipynb")
    assert copied(stage).startswith(
        f"{stage.origin}/course/hub/user-redirect/lab/tree/one.ipynb?pw=1"
    )
    monkeypatch.setenv("BINDER_LAUNCH_HOST", "https://binder.invalid/")
    monkeypatch.setenv("BINDER_REQUEST", "v2/gh/owner/fork/HEAD")
    opened(stage, at="/course/user/a/popwidgets/one.ipynb")
    launch, inner = copied(stage).split("?urlpath=")
    assert launch == "https://binder.invalid/v2/gh/owner/fork/HEAD"
    assert "#" not in inner
    assert unquote(inner).startswith("popwidgets/one.ipynb#pw=1")


def test_without_a_clipboard_the_link_is_shown(stage):
    stage.page.add_init_script("delete Navigator.prototype.clipboard")
    opened(stage)
    stage.press("Copy link")
    box = stage.page.get_by_label("Link to these settings")
    expect(box).to_be_visible()
    assert "#pw=1" in box.input_value()


def test_settings_travel_in_a_file(stage, tmp_path):
    move(stage, opened(stage, ask.AnswerSheet()), 6)
    saved = stage.download("Save to a file", tmp_path)
    for file, theta in [(SAMPLES / "work-v1.json", 4), (saved, 6)]:
        stage.page.evaluate("localStorage.clear()")
        panel = opened(stage, ask.AnswerSheet(), theta=2.0)
        stage.page.locator("input[type=file]").set_input_files(file)
        expect(stage.page.locator(".pw-sheet")).to_contain_text("settings of 1 panel")
        stage.sync()
        assert panel.theta == theta
    assert opened(stage, theta=2.0).theta == 6
    assert opened(stage, theta=3.0).theta == 3


def test_stored_settings_of_version_1_are_read(stage):
    stage.store(json.loads((SAMPLES / "storage-v1.json").read_text("utf-8")))
    assert opened(stage).theta == 4
