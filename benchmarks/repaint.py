"""Slider to repaint in Chromium, and a kernel's memory during a long drag."""

import statistics
import sys
import time
from collections.abc import Iterator
from typing import Any

import popwidgets as pw
from benchmarks.timing import Row
from popwidgets.app.jupyter.magic import panels
from popwidgets.app.lesson import Lesson
from tests.browser import driving
from tests.browser.scratch import scratch_page
from tests.browser.steps import at_work, finish
from tests.teaching.lessons import IN_STEPS

MOVES, CASES, WATCH_MS = 20, 5, 3000
BARE = """
import bqplot, ipywidgets, numpy as np
x = np.linspace(0, 1, 200)
scales = {"x": bqplot.LinearScale(), "y": bqplot.LinearScale(min=0, max=1)}
line = bqplot.Lines(x=x, y=x, scales=scales)
slider = ipywidgets.FloatSlider(1, min=0.1, max=3, step=0.01)
slider.observe(lambda change: setattr(line, "y", x**change.new), "value")
axes = [bqplot.Axis(scale=scales["x"]), bqplot.Axis(scale=scales["y"], side="left")]
ipywidgets.VBox([slider, bqplot.Figure(marks=[line], axes=axes)]).add_class("bare")
"""
MATPLOTLIB = """
%matplotlib inline
import matplotlib.pyplot as plt
def draw(theta):
    plt.plot(x, x**theta)
    plt.show()
theta = ipywidgets.FloatSlider(1, min=0.1, max=3, step=0.01)
ipywidgets.interactive(draw, theta=theta).add_class("interact")
"""
# From the key press to the end of the frame that holds the whole of the next picture. A panel's
# status arrives after all its marks, and bqplot applies a mark's change within a frame of that.
WATCH = """(box, patience) => {
    const status = [...box.querySelectorAll('.pw-status')].at(-1), paints = status?.dataset.paints;
    const frame = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    const answered = () => !status || status.dataset.paints != paints;
    const draws = ({target, addedNodes, attributeName}) => {
        if (attributeName == 'data-paints') return answered();
        if (attributeName) return target.closest('.bqplot');
        if (target.closest('.site-area')) return true;
        return [...addedNodes].some(node => node.matches?.('img') || node.querySelector?.('img'));
    };
    window.repainted = new Promise(resolve => {
        let pressed, painted, ending = false;
        const first = {capture: true, once: true};
        box.addEventListener('keydown', event => (pressed = event.timeStamp), first);
        const observer = new MutationObserver(async changes => {
            if (changes.some(draws)) painted = frame().then(() => performance.now());
            if (ending || !painted || !answered()) return;
            ending = true;
            await frame();
            await frame();
            observer.disconnect();
            resolve((await painted) - pressed);
        });
        const attributeFilter = ['d', 'href', 'data-paints'];
        observer.observe(box, {subtree: true, childList: true, attributeFilter});
        setTimeout(() => (observer.disconnect(), resolve(null)), patience);
    });
}"""


def repaint(names: list[str] | None = None) -> Iterator[Row]:
    """Each panel has a page of its own, with the bare line on it too, and they take turns."""
    for name in names or ["GrowthCurve", *sorted(set(panels()) - {"GrowthCurve"})]:
        first = name == "GrowthCurve"
        with scratch_page([BARE, *[MATPLOTLIB] * first, f"pw.{name}()"]) as (page, _):
            panel = page.locator(".pw-panel").first
            slider = panel.locator(".pw-side > .pw-controls input[type=range]:visible")
            if not slider.count():
                continue
            line, ours = _in_turn(page.locator(".bare"), panel, slider.first)
            yield Row.cost(f"Repaint, `{name}`", line, ours, 1.5 if first else 4)
            if first:
                box = page.locator(".interact")
                slow = statistics.median(times(box, box.get_by_role("slider")))
                yield Row.cost("Repaint, `interact` with matplotlib", line, slow)


def steps(lessons: list[Lesson] = IN_STEPS) -> Iterator[Row]:
    """Every step, on its lesson's page, to which the bare line is added.

    A Call with no slider is timed on its move to the next case. That is a new figure and no drag,
    so it has no target. A step with neither has nothing to time.
    """
    still = 0
    for lesson in lessons:
        cells = [it.source for it in lesson.cells if it.cell_type == "code"]
        last = max(number for number, source in enumerate(cells) if "Step(" in source)
        with scratch_page([*cells[: last + 1], BARE]) as (page, _):
            page.set_viewport_size({"width": 1280, "height": 720})
            bare = page.locator(".bare")
            for number, outline in enumerate(lesson.steps, 1):
                step, _ = at_work(page, number)
                name = f"{lesson.title}: {outline.title}"
                slider = step.locator(".pw-control input[type=range]:visible")
                if step.locator("[data-call]").count():
                    # Until then the sliders move less, since the outcome is not drawn.
                    finish(step)
                if slider.count():
                    yield Row.cost(f"Repaint, {name}", *_in_turn(bare, step, slider.first), 2)
                elif step.locator("[data-call]").count():
                    line = statistics.median(times(bare, bare.get_by_role("slider")))
                    yield Row.cost(f"Next case, {name}", line, statistics.median(_case_times(step)))
                else:
                    still += 1
    print(f"Steps left out, with no slider and no Call: {still}", file=sys.stderr)


def _in_turn(bare: Any, box: Any, slider: Any) -> tuple[float, float]:
    line: list[float] = []
    ours: list[float] = []
    for _ in range(2):
        line += times(bare, bare.get_by_role("slider"))
        ours += times(box, slider)
    return statistics.median(line), statistics.median(ours)


def _case_times(step: Any) -> list[float]:
    """Of a Call that has been finished. A move that outlasts the watch counts as that long."""
    page, card, taken = step.page, step.locator("[data-call]"), []
    step.evaluate("box => box.scrollIntoView({block: 'center'})")
    for _ in range(CASES):
        driving.settle(page)
        step.evaluate(WATCH, WATCH_MS)
        card.get_by_role("button", name="Another case").press("Enter")
        taken.append(page.evaluate("repainted") or WATCH_MS)
        if card.get_by_role("radio").count():
            card.get_by_role("radio").first.check()
        for field in card.get_by_role("textbox").all():
            field.fill("0")
        card.get_by_role("button", name="Check").or_(card.get_by_text("Run it")).click()
        card.get_by_role("button", name="Another case").wait_for()
    return [ms / 1000 for ms in taken]


def times(box: Any, slider: Any) -> list[float]:
    page, taken = box.page, []
    box.evaluate("box => box.scrollIntoView({block: 'center'})")
    slider.focus()
    page.wait_for_timeout(700)
    for move in range(MOVES // 2 + 1):
        box.evaluate(WATCH, WATCH_MS)
        page.keyboard.press("PageDown" if move % 2 else "PageUp")
        taken.append(page.evaluate("repainted"))
        driving.settle(page, quiet_ms=60)
    return [ms / 1000 for ms in taken[1:] if ms is not None]


def memory(minutes: float = 5) -> Iterator[Row]:
    """Drag the sliders of three panels in turn. The first half minute is for warming up."""
    names = [kind.__name__ for kind in (pw.GrowthCurve, pw.GullyExplorer, pw.EnsemblePanel)]
    with scratch_page([f"pw.{name}()" for name in names]) as (page, server):

        def drag(seconds: float) -> float:
            end = time.monotonic() + seconds
            while time.monotonic() < end:
                for controls in page.locator(".pw-side > .pw-controls").all():
                    slider = controls.get_by_role("slider").first
                    slider.hover()
                    box = slider.bounding_box()
                    page.mouse.down()
                    for share in (0.1, 0.9, 0.3):
                        page.mouse.move(box["x"] + share * box["width"], box["y"] + 9, steps=60)
                    page.mouse.up()
            driving.settle(page)
            # Spare kernels stand idle, so the one in use is the one that has worked hardest.
            kernel = max(server.descendants(), key=lambda process: process.cpu_times().user)
            return kernel.memory_info().rss / 1e6

        before, after = drag(30), drag(60 * minutes)
    work = f"A kernel's memory after {minutes:g} minutes of dragging"
    yield Row(work, f"{before:.0f} MB", f"{after:.0f} MB", after / before, 1.05)
