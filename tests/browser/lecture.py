"""Measure what is on the screen in the lecture view."""

# An SVG text's size on the screen is its font's, times whatever enlarges it.
SMALLEST_TICK = """Math.min(...[...document.querySelectorAll('[data-lecture] .axis .tick text')]
    .filter(it => it.textContent && it.getBBox().width)
    .map(it => parseFloat(getComputedStyle(it).fontSize)
        * it.getBoundingClientRect().width / it.getBBox().width))"""

# The parts of a step that reach beyond its slide.
CUT_OFF = """(slide => [...slide.querySelectorAll(
        '.pw-chart .svg-figure, .pw-card, .pw-control, .pw-status, .pw-step-closing')]
    .filter(it => {
        const [box, edge] = [it, slide].map(part => part.getBoundingClientRect());
        return box.height && (box.bottom > edge.bottom + 1 || box.right > edge.right + 1);
    }).map(it => it.getAttribute('class')))(document.querySelector('[data-lecture]'))"""


def wait_until_it_fits(page, tick_pixels):
    """Charts take a moment to follow the screen."""
    ticks = f"(size => size >= {tick_pixels} && size < 40)({SMALLEST_TICK})"
    page.wait_for_function(f"() => {ticks} && !({CUT_OFF}).length", timeout=30_000)
