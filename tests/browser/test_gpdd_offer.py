"""One visit: the lesson without the GPDD, then its download from a mirror, then with it."""

import pytest
from playwright.sync_api import expect

from tests.browser import driving, steps
from tests.browser.access import check_access
from tests.data.mirror import mirror_of


@pytest.fixture
def mirror(shared_data):
    with mirror_of(shared_data / "gpdd") as mirror:
        yield mirror


@pytest.fixture
def server(mirror, tmp_path):
    # A server of its own, since the download fills its data folder.
    with driving.serving(data=tmp_path, env={"POPWIDGETS_GPDD_URL": mirror.url}) as server:
        yield server


def test_every_panel_that_was_standing_in_gets_the_real_counts(mirror, server, new_page):
    page = driving.visit(new_page(), server.lesson_url("02-regressions"), scroll=False)
    sections = ["Real lynx", "The sparrowhawks", "numbers beside ours", "Replaying other series"]
    hidden, hawks, paper, replay = (steps.unfold(page, heading) for heading in sections)
    expect(replay).to_contain_text("A built-in series stands in: Great tits")
    expect(hawks).to_contain_text("Stand-in: simulated sparrowhawks")
    assert mirror.asked == []
    check_access(page)

    download = replay.get_by_role("button", name="Download the GPDD")
    mirror.faults["gpdd_main.rda"] = "portal"
    download.click()
    expect(replay).to_contain_text("not the published file")
    mirror.faults.clear()
    download.click()
    expect(replay).to_contain_text("The fit has θ = −2, rm = −0.62 and K = 512.")
    expect(hawks).to_contain_text("Eskdale")
    expect(hidden).to_contain_text("Real lynx and hares")
    expect(page.get_by_role("button", name="Download the GPDD")).to_have_count(0)
    expect(paper).to_contain_text("17 agree with ours and 3 differ")
