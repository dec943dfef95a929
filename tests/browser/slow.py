"""One load of a lesson on a slow computer. The tests and the benchmark share this."""

import re
from contextlib import suppress
from dataclasses import dataclass

from playwright.sync_api import Error

from tests.browser import driving

_DEAD = """() => [...document.querySelectorAll('.site-output > [data-state]')]
    .filter(it => ['drawn', 'failed'].includes(it.dataset.state))
    .filter(it => !it.querySelector('.pw-card, .pw-status, .widget-html')
        || it.querySelector('.jupyter-widgets-error-widget')
        || /Error displaying/.test(it.innerText))
    .map(it => `${it.parentElement.id} is dead: ${it.innerText.slice(0, 80)}`)"""


@dataclass(frozen=True)
class Conditions:
    slowdown: int
    slow_link: bool
    same_tab: bool

    def __str__(self):
        link = "4 Mbit/s" if self.slow_link else "loopback"
        return f"{self.slowdown}× slower, {link}, {'same' if self.same_tab else 'fresh'} tab"


def throttle(page, conditions):
    """Slow a page down, for as long as the session that is returned is attached."""
    tools = page.context.new_cdp_session(page)
    tools.send("Emulation.setCPUThrottlingRate", {"rate": conditions.slowdown})
    if conditions.slow_link:
        speeds = dict.fromkeys(["downloadThroughput", "uploadThroughput"], 4e6 / 8)
        tools.send("Network.enable")
        tools.send("Network.emulateNetworkConditions", {"offline": False, "latency": 150, **speeds})
    return tools


def dead_outputs(page):
    # A view is empty until its script has started.
    with suppress(Error):
        page.wait_for_function(f"() => !({_DEAD})().length", timeout=60_000)
    return page.evaluate(_DEAD)


def faults_of_a_load(page, url, conditions, turn=0):
    """What was wrong. A view that had to be drawn again logs an error, so that counts too."""
    tools = throttle(page, conditions)
    try:
        page.goto(url, wait_until="commit")
        driving.wait_for_widgets(page)
        _first_panel_answers(page)
        outputs = page.locator("main > .site-output > [data-state]")
        later = outputs.nth(outputs.count() - 1 - turn % (outputs.count() // 2))
        later.evaluate("output => output.scrollIntoView()")
        driving.wait_for_widgets(page)
        driving.settle(page)
        faults = dead_outputs(page)
    except (AssertionError, Error) as error:
        faults = [str(error)]
    finally:
        tools.send("Emulation.setCPUThrottlingRate", {"rate": 1})
        tools.detach()
    faults += page.problems
    page.problems.clear()
    return faults


def _first_panel_answers(page):
    panel = page.locator(".pw-panel").first
    panel.locator(".pw-status").first.scroll_into_view_if_needed()
    page.wait_for_selector(".bqplot :is(path.line[d], image)", state="attached")
    # A step keeps its exports in the whole panel, which an earlier visit may have left open. It is
    # not offered until the prediction or the call has been made.
    if (step := page.locator(".pw-step").first).count():
        step.locator(".pw-card").first.wait_for(state="attached")
        foretelling = step.locator("[data-kind=predict], [data-call]")
        for way_past in foretelling.get_by_role("button", name=re.compile("Skip|Show me")).all():
            way_past.click()
        opener = panel.locator(".pw-opener:visible")
        if opener.get_attribute("aria-expanded") == "false":
            opener.click()
    page.wait_for_selector(".pw-control", state="attached")
    panel.get_by_role("button", name="Python").first.click()
    page.wait_for_function("document.querySelector('.pw-code').value.includes('import')")
    if panel.get_by_role("slider").count():
        driving.move_slider(panel)
