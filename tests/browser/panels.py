"""Work a panel as a student does. `panel` is `page.get_by_role("group", name=its_title)`."""

from tests.browser.driving import settle

# bqplot redraws 300 ms after its figure is resized. A longer timer of the page's own comes after
# that, however busy the machine is.
_AT_REST = """async plot => {
    const parts = [plot, plot.closest('.figure')];
    const boxes = () => JSON.stringify(parts.map(it => it.getBoundingClientRect()));
    const frames = async () => { for (const _ of [1, 2]) await new Promise(requestAnimationFrame) };
    for (let before; before !== boxes(); ) {
        plot.scrollIntoView({block: 'center', behavior: 'instant'});
        await frames();
        before = boxes();
        await new Promise(done => setTimeout(done, 350));
        await frames();
    }
}"""


def control(panel, name):
    """The row of a setting: the panel's own, if its data picker has one of the same name."""
    return panel.locator(f'.pw-control[data-name="{name}"]').last


def set_value(panel, name, value):
    """Type, choose or tick a setting, opening its group if need be, and wait for the picture."""
    row = control(panel, name)
    row.evaluate("row => row.closest('details')?.setAttribute('open', '')")
    if isinstance(value, bool):
        row.get_by_role("checkbox").set_checked(value)
    elif row.locator("select").count():
        row.locator("select").select_option(str(value))
    else:
        row.get_by_role("textbox").fill(str(value))
        row.get_by_role("textbox").blur()
    settle(panel.page, quiet_ms=100)


def press(panel, text):
    panel.get_by_role("button", name=text, exact=True).first.click()
    settle(panel.page, quiet_ms=100)


def sentence(panel):
    return panel.locator(".pw-sentence").last.inner_text()


def drawing(panel):
    """Every path and image of the panel's figures, to see whether they change."""
    return panel.evaluate(
        """panel => [...panel.querySelectorAll('.bqplot path.line, .bqplot image')]
            .map(mark => mark.getAttribute('d') ?? mark.getAttribute('href')).join()"""
    )


def plot_box(panel, chart):
    """Where a chart's plotting area lies, once it is in view and has come to rest."""
    plot = panel.locator(".pw-chart .plotarea_background").nth(chart)
    plot.evaluate(_AT_REST)
    return plot.bounding_box()


def _place(box, across, up):
    return box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"]


def click_chart(panel, chart, across, up):
    """Click at shares of a chart's width and height, counted from its lower left corner."""
    panel.page.mouse.click(*_place(plot_box(panel, chart), across, up))
    settle(panel.page, quiet_ms=100)


def drag_chart(panel, chart, start, end):
    mouse, box = panel.page.mouse, plot_box(panel, chart)
    mouse.move(*_place(box, *start))
    mouse.down()
    mouse.move(*_place(box, *end), steps=6)
    mouse.up()
    settle(panel.page, quiet_ms=100)
