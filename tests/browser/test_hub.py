"""A real JupyterHub with the configuration that we ship, and two students."""

import os
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.app.visitor import fetch
from tests.browser import driving
from tests.browser.access import NODE_MODULES, NPM_HINT
from tests.browser.panels import control, press, set_value

CONFIG = Path(__file__).parents[2] / "hub" / "jupyterhub_config.py"
YEAST = ".pw-step[data-key=yeast] .pw-panel"

# Only what a test cannot have is replaced: Unix accounts, and ports that are known to be free.
STAND_INS = """
load_subconfig({config!r})
c.JupyterHub.authenticator_class = "dummy"
c.Authenticator.allowed_users = {{"ada", "ben"}}
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = {folder!r} + "/{{username}}"
c.Spawner.args.append("--allow-root")
c.JupyterHub.bind_url = "http://127.0.0.1:{ports[0]}"
c.JupyterHub.hub_bind_url = "http://127.0.0.1:{ports[1]}"
c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:{ports[2]}"
"""


@pytest.fixture
def hub(tmp_path):
    if not (NODE_MODULES / ".bin" / "configurable-http-proxy").exists():
        pytest.skip(f"the hub's proxy is not installed; {NPM_HINT}")
    ports = [driving.free_port() for _ in range(3)]
    settings = STAND_INS.format(config=str(CONFIG), folder=str(tmp_path), ports=ports)
    (tmp_path / "jupyterhub_config.py").write_text(settings)
    path = os.pathsep.join([str(NODE_MODULES / ".bin"), os.environ["PATH"]])
    with (
        driving.offline_environment(PATH=path) as environment,
        driving.running([sys.executable, "-m", "jupyterhub"], environment, tmp_path) as server,
    ):
        server.wait_for_log("JupyterHub is now running")
        server.url = f"http://127.0.0.1:{ports[0]}/"
        yield server


def log_in(page, address, name):
    page.goto(address)
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill("anything")
    page.locator("#login_submit").click(no_wait_after=True)


def test_students_have_lessons_of_their_own_and_a_link_outlasts_the_login(hub, new_page):
    ada, ben = new_page(), new_page()
    log_in(ada, hub.url, "ada")
    ada.wait_for_url(f"{hub.url}user/ada/popwidgets/**")
    ada.get_by_role("link", name="Start the first lesson").click()
    driving.use_lesson(ada)
    panel = ada.locator(YEAST)
    set_value(panel, "pair", 17)
    press(panel, "Explore everything")
    press(panel, "Copy link")
    expect(panel).to_contain_text("Copied")

    # Ben has not logged in, and has no server yet.
    log_in(ben, ada.evaluate("navigator.clipboard.readText()"), "ben")
    # The link does not give away a prediction that he has yet to make.
    step = ben.locator(".pw-step[data-key=yeast]")
    step.get_by_text("The whole panel will open once").wait_for()
    press(step, "Skip")
    expect(control(ben.locator(YEAST), "pair").get_by_role("textbox")).to_have_value("17")
    assert ben.url.startswith(f"{hub.url}user/ben/") and "state=" not in ben.url
    driving.use_lesson(ben)
    ben.locator("main > .site-output").last.evaluate("it => it.scrollIntoView()")
    expect(ben.get_by_label("Your login")).to_have_value("ben")
    expect(ben.get_by_label("Your login")).not_to_be_editable()

    lesson = ada.url
    assert "/hub/" in fetch(lesson, allow_redirects=False).headers["Location"]
    intruder = ben.context.request.get(lesson)
    assert intruder.status == 403
