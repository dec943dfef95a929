"""The primer, done in Firefox and in WebKit, which is Safari's engine."""

import os
import shutil
import socket
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell

from tests.app.export.reading import COARSEST, exported
from tests.browser import driving, static
from tests.browser.lecture import CUT_OFF, SMALLEST_TICK

HELPERS = """
const find = (selector) => document.querySelector(selector);
const card = (key) => find(`.pw-question[data-key="${key}"]`);
const type = (field, text) => {
    field.value = text;
    for (const kind of ["input", "change"]) field.dispatchEvent(new Event(kind, {bubbles: true}));
    return true;
};
const step = (key) => find(`.pw-step[data-key="${key}"]`);
const field = (key, name) => step(key).querySelector(`[data-name=${name}] .pw-field`);
const press = (key, name) =>
    [...card(key).querySelectorAll('button')].find(it => it.textContent === name).click();
"""
# The kinds of question that the primer lacks.
MORE_KINDS = [
    """noisy = pw.NoisePanel(controls=["measurement_error"], charts=["rates"])
Step("miscounting", "Miscounting", "Text.", noisy, explanation="So.", task=pw.teaching.Task(
    "miscount", "Miscount.", noisy, lambda it: it.measurement_error > 0.1,
    solution={"measurement_error": 0.2}))""",
    'pw.teaching.Text("seals", "What would you ask?")',
]
SCROLL_ON = """(next => next?.scrollIntoView() ?? !next)(
    find('main > .site-output > [data-state]:not([data-state=drawn])')
    ?? find('.pw-step:has(.pw-status:not([data-state=ready]))'))"""


@contextmanager
def firefox(folder):
    program = shutil.which("firefox-esr") or shutil.which("firefox") or pytest.skip("no Firefox")
    from marionette_driver.marionette import Marionette

    port = driving.free_port()
    with socket.socket() as dead_end, driving.offline_environment(HOME=str(folder)) as environment:
        dead_end.bind(("127.0.0.1", 0))
        # Whatever Firefox would send to its makers goes to a port that never answers.
        preferences = {"marionette.port": port, "network.proxy.type": 1}
        preferences |= {"network.dns.disabled": "true", "network.proxy.failover_direct": "false"}
        preferences["network.proxy.allow_bypass"] = "false"
        for scheme in ("http", "ssl"):
            preferences[f"network.proxy.{scheme}"] = '"127.0.0.1"'
            preferences[f"network.proxy.{scheme}_port"] = dead_end.getsockname()[1]
        lines = (f'user_pref("{name}", {value});' for name, value in preferences.items())
        Path(folder, "user.js").write_text("\n".join(lines))
        command = [program, "--headless", "--marionette", "--no-remote", "--profile", folder]
        with driving.running(command, environment) as process:
            process.wait_for_log("Listening on port")
            client = Marionette("127.0.0.1", port=port)
            client.start_session()
            yield client.navigate, lambda script: client.execute_script(script, sandbox=None)
            client.delete_session()


@contextmanager
def webkit(folder):
    if not (shutil.which("WebKitWebDriver") and shutil.which("Xvfb")):
        pytest.skip("no WebKitWebDriver, or no Xvfb")
    from selenium import webdriver

    port = driving.free_port()
    screen = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x900x24"]
    with driving.running(screen, os.environ) as display:
        number = display.wait_for_log(r"(?m)^(\d+)\n")[1]
        with (
            driving.offline_environment(HOME=str(folder), DISPLAY=f":{number}") as environment,
            driving.running(["WebKitWebDriver", f"--port={port}"], environment) as process,
        ):
            process.wait_for_port(port)
            client = webdriver.Remote(
                f"http://127.0.0.1:{port}", options=webdriver.WebKitGTKOptions()
            )
            yield client.get, client.execute_script
            client.quit()


def true_in_time(run, expression):
    # An output counts as drawn a moment before its scripts have filled it.
    script = f"{HELPERS}; try {{ return ({expression}); }} catch {{ return null; }}"
    return driving.wait_until(lambda: run(script), expression)


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    primer = nbformat.read(static.LESSONS / "01-primer.ipynb", 4)
    place = 1 + max(place for place, it in enumerate(primer.cells) if "\nStep(" in it.source)
    primer.cells[place:place] = map(new_code_cell, MORE_KINDS)
    nbformat.write(primer, folder / "01-primer.ipynb")
    return folder


@pytest.fixture(scope="module")
def on_a_disk(tmp_path_factory):
    site = tmp_path_factory.mktemp("site")
    assert not exported(static.LESSONS / "01-primer.ipynb", site, **COARSEST).failures
    return (site / "01-primer.html").as_uri()


@pytest.mark.parametrize("start", [firefox, webkit])
def test_the_static_primer_works_from_a_disk(start, on_a_disk, tmp_path):
    with start(tmp_path) as (go_to, run):
        until = partial(true_in_time, run)
        go_to(on_a_disk)
        until("find('body[data-cells=run]') && !find('.site-output .site-problem')")
        until("document.querySelectorAll('.pw-question').length === 15")
        before = until("field('by-eye', 'theta').value")
        run(f"{HELPERS}; press('fit-by-eye', 'Show me')")
        until("step('by-eye').dataset.stage === 'explain'")
        after = until("field('by-eye', 'theta').value")
        assert after != before
        go_to("about:blank")
        go_to(on_a_disk)
        until("step('by-eye').dataset.stage === 'explain'")
        until(f"field('by-eye', 'theta').value === '{after}'")


@pytest.mark.parametrize("start", [firefox, webkit])
def test_a_student_does_the_primer_and_finds_it_again(start, server_for, course, tmp_path):
    url = server_for(course).lesson_url("01-primer")
    with start(tmp_path) as (go_to, run):
        until = partial(true_in_time, run)

        def open_and_scroll():
            go_to(url)
            until("find('body[data-connection=connected][data-cells=run]') !== null")
            until(SCROLL_ON)

        open_and_scroll()
        until("!find('.jupyter-widgets-error-widget, .site-problem') && !!find('.pw-step math')")
        until(
            "[...document.querySelectorAll('.pw-step')].every(it => it.querySelector('path.line'))"
        )
        until("document.querySelectorAll('.pw-question').length === 17")
        until("field('miscounting', 'measurement_error') !== null")
        until("step('plot').querySelector('.pw-sketch')?.offsetWidth > 100")
        run(
            f"""{HELPERS};
            type(step('plot').querySelector('.pw-unseen input'), 25);
            const choosing = '.pw-question:not([data-call]):has([type=radio], [type=range])';
            for (const asked of document.querySelectorAll(choosing)) {{
                asked.querySelector('input').click();
                asked.querySelector('.pw-main').click();
            }}
            type(card('read-r-m').querySelector('input'), '0.85');
            press('read-r-m', 'Check');
            type(card('year-twelve').querySelector('input'), '800');
            press('year-twelve', 'Check');
            type(card('seals').querySelector('textarea'), 'How well they were counted');
            type(field('miscounting', 'measurement_error'), 0.15);
            press('fit-by-eye', 'Show me');"""
        )
        for key in ("doubling", "miscounting", "by-eye"):
            until(f"step('{key}').dataset.stage === 'explain'")
        assert until("step('by-eye').offsetHeight") <= 670 or until("innerWidth") < 1200
        tally = until("find('.pw-sheet .pw-prompt').textContent")
        assert "answered 13 of 17" in tally

        open_and_scroll()
        until("field('miscounting', 'measurement_error').value === '0.15'")
        assert until("find('.pw-sheet .pw-prompt').textContent") == tally

        run(f"{HELPERS}; step('by-eye').querySelector('.pw-lecture-button').click()")
        until(f"find('[data-lecture] .tick') && !({CUT_OFF}).length")
        until(f"{SMALLEST_TICK} >= 20 * Math.min(innerWidth / 1440, innerHeight / 1080)")
        go_to("about:blank")
