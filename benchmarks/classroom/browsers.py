"""A student in a real browser. Only a browser can show that a page is dead."""

from tests.browser import driving, slow, steps

# The first two are slow computers, and the second of those is on a slow link too.
THROTTLED = [slow.Conditions(4, False, False), slow.Conditions(6, True, False)]


def attend_in_a_browser(url: str, seat: int) -> tuple[str, list[str]]:
    """Do every step. Returns the id of the page's kernel, and whatever went wrong."""
    with driving.chromium() as browser:
        page = driving.new_page(browser, height=720)
        if seat < len(THROTTLED):
            slow.throttle(page, THROTTLED[seat])
        driving.visit(page, url, scroll=False)
        kernel_id = page.evaluate("JSON.parse(window['jupyter-config-data'].text).kernelId")
        for number in range(1, page.locator(".site-step").count() + 1):
            step = steps.open_step(page, number)
            if step.get_attribute("data-stage") == "predict":
                steps.predict(step)
            if step.locator(".pw-side [type=range]").count():
                driving.move_slider(step.locator(".pw-panel"))
            if step.get_attribute("data-stage") != "explain":
                steps.finish(step)
        faults = [*slow.dead_outputs(page), *page.problems]
        driving.leave(page)
    return kernel_id, faults
