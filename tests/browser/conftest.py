"""Servers last for the session and start when first needed; each xdist worker has its own."""

import os
from contextlib import ExitStack

import pytest

from tests.browser import driving
from tests.browser.stage import staged


@pytest.fixture(scope="module")
def browser():
    # Not for the session: Playwright keeps an event loop running, which other tests would notice.
    pytest.importorskip("playwright", reason="browser tests need playwright")
    if driving.find_browser() is None:
        pytest.skip("no Chromium on PATH, and POPWIDGETS_BROWSER does not name one")
    with driving.chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server_for():
    """`server_for(folder=None, data=None)`: a shared server of a folder, or of our lessons."""
    servers = {}
    with ExitStack() as stack:

        def get(folder=None, data=None):
            if (folder, data) not in servers:
                # Warming up pays over a whole run, but not for one test of code being edited.
                warm_up = bool(os.environ.get("CI")) and folder is None
                server = driving.serving(*filter(None, [folder]), data=data, warm_up=warm_up)
                servers[folder, data] = stack.enter_context(server)
            return servers[folder, data]

        yield get


@pytest.fixture
def new_page(browser):
    """`new_page(width=1280, dark=False)`. Whatever is left in `page.problems` fails the test."""
    pages = []

    def make(width=1280, dark=False):
        pages.append(driving.new_page(browser, width=width, dark=dark))
        return pages[-1]

    yield make
    problems = [problem for page in pages for problem in page.problems]
    for page in pages:
        driving.leave(page)
    assert not problems, "\n".join(problems)


@pytest.fixture
def stage(new_page):
    with staged(new_page()) as stage:
        yield stage


@pytest.fixture
def open_lesson(new_page, server_for, request):
    """`open_lesson("03-gully")` or `open_lesson(notebook_path)` gives a page, its panels built.

    `suffix` is added to the address. With `scroll=False`, lower outputs are left undrawn.
    """

    def open_(lesson, gpdd=False, width=1280, dark=False, scroll=True, suffix=""):
        data = request.getfixturevalue("shared_data") / "gpdd" if gpdd else None
        folder, name = (None, lesson) if isinstance(lesson, str) else (lesson.parent, lesson.name)
        server = server_for(folder, data)
        page = new_page(width=width, dark=dark)
        driving.visit(page, server.lesson_url(name) + suffix, scroll=scroll)
        assert page.locator(".site-problem").count() == 0, server.log
        return page

    return open_
