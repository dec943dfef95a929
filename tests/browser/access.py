"""Checks of access, for a page that a test already has open."""

from pathlib import Path

import pytest

NODE_MODULES = Path(__file__).parents[2] / "node_modules"
NPM_HINT = "run: npm install --no-package-lock"

_AXE = """async part => {
    const options = {resultTypes: ["violations"], preload: location.protocol !== "file:"};
    const {violations} = await axe.run(part ?? document, options);
    return violations.flatMap(rule => rule.nodes
        .filter(node => ["serious", "critical"].includes(node.impact))
        .map(node => `${rule.id}: ${node.html.slice(0, 200)} ${node.failureSummary}`));
}"""

_OUT_OF_REACH = """() => [...document.querySelectorAll(
    'a[href], button, input, select, textarea, summary, [role=slider], [role=button]')]
    .filter(it => it.checkVisibility({visibilityProperty: true}) && it.tabIndex < 0)
    .filter(it => !it.closest('[disabled], [aria-hidden=true]'))
    .map(it => it.outerHTML.slice(0, 200))"""

_OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


def axe_findings(page, part=None):
    """axe-core's serious and critical findings, in the page or the part that a selector names."""
    script = NODE_MODULES / "axe-core" / "axe.min.js"
    if not script.is_file():
        pytest.skip(f"axe-core is not installed; {NPM_HINT}")
    if not page.evaluate("'axe' in window"):
        page.add_script_tag(path=script)
    return page.evaluate(_AXE, part)


def check_access(page):
    """Tab reaches every control, nothing scrolls sideways at 390 px, and axe-core is content.

    Call it last: it leaves the page narrow, and skips the test if axe-core is not installed.
    """
    from playwright.sync_api import TimeoutError

    assert page.evaluate(_OUT_OF_REACH) == [], "controls that the keyboard cannot reach"
    page.set_viewport_size({"width": 390, "height": 844})
    try:
        # Figures take a moment to follow the window.
        page.wait_for_function(f"() => {_OVERFLOW} <= 0", timeout=15_000)
    except TimeoutError:
        pytest.fail(f"at 390 px the page scrolls sideways by {page.evaluate(_OVERFLOW)} px")
    page.wait_for_timeout(300)  # for access.js
    findings = axe_findings(page)
    assert not findings, f"{len(findings)} findings of axe-core:\n" + "\n".join(findings[:20])
