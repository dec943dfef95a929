"""Start a server and drive its pages. The fixtures, the benchmarks and the gallery share this."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlsplit

import psutil

# In seconds. A cold start on a busy machine compiles for a long time.
PATIENCE = float(os.environ.get("POPWIDGETS_PATIENCE", 180))
POPWIDGETS = [sys.executable, "-m", "popwidgets"]
# The address is no URL, so even a download that is asked for opens no connection.
NO_DOWNLOAD = {"POPWIDGETS_NO_DOWNLOAD": "1", "POPWIDGETS_GPDD_URL": "no-download-in-tests"}
# Or every lesson that a test opens would be run a second time.
_NO_HANDOUTS = {"POPWIDGETS_PRINT_AHEAD": "0"}
_LOOPBACK_ONLY = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


# Each widget's script starts 2.5 s late. It waits on the kind of timer that anywidget's 2 s limit
# uses, so the limit always passes first. After a blocking stall, either could come first.
LATE_SCRIPTS = """const create = URL.createObjectURL;
const wait = "await new Promise(resume => AbortSignal.timeout(2500).onabort = resume);";
URL.createObjectURL = blob =>
    create(blob.type === "text/javascript" ? new Blob([wait, blob], {type: blob.type}) : blob)"""
AS_SAFARI_16 = "delete AbortSignal.any"

_DRAWN = """() => [...document.querySelectorAll('.site-output > [data-state]')].every(output => {
    const box = output.getBoundingClientRect();
    const isFar = box.top > innerHeight + 600 || box.bottom < -600 || !box.width;
    const {state} = output.dataset;
    return state === 'waiting' ? isFar : state !== 'drawing';
})"""


def wait_until(condition, what, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds} s for {what}")
        time.sleep(0.05)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def offline_environment(data=None, **extra):
    """An environment whose GPDD is in `data` (None: absent), and in which every download fails.

    Downloads go to a proxy at a port that we hold and never listen on.
    """
    with socket.socket() as dead_end, tempfile.TemporaryDirectory() as empty:
        dead_end.bind(("127.0.0.1", 0))
        proxy = f"http://127.0.0.1:{dead_end.getsockname()[1]}"
        proxies = dict.fromkeys(["http_proxy", "https_proxy", "all_proxy"], proxy)
        proxies["no_proxy"] = "127.0.0.1,localhost"
        environment = {**os.environ, **proxies, **{k.upper(): v for k, v in proxies.items()}}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        environment |= {"POPWIDGETS_DATA": str(data or empty), **NO_DOWNLOAD, **_NO_HANDOUTS}
        yield {**environment, **extra}


@dataclass
class Server:
    process: psutil.Popen
    log_file: Path
    url: str = ""

    @property
    def log(self):
        return self.log_file.read_text(errors="replace")

    def wait_for_log(self, pattern):
        def found():
            match = re.search(pattern, self.log)
            if not match and self.process.poll() is not None:
                raise RuntimeError(f"the server stopped:\n{self.log}")
            return match

        return wait_until(found, f"{pattern!r} in the log", 3 * PATIENCE)

    def wait_for_port(self, port):
        """Jupyter says that it is running a moment before it listens."""

        def listens():
            held = self.process.net_connections()
            return any(it.status == psutil.CONN_LISTEN and it.laddr.port == port for it in held)

        wait_until(listens, f"the server to listen on port {port}")

    def lesson_url(self, name):
        return f"{self.url}voila/render/{quote(name.removesuffix('.ipynb'))}.ipynb"

    @property
    def room_key(self):
        """The instructor's secret address."""
        return self.wait_for_log(r"(\S+/room/key/\S+)\n")[1]

    def descendants(self):
        return self.process.children(recursive=True)


@contextmanager
def running(command, environment, cwd=None):
    """Run a server, and at the end stop it and all that it started."""
    with tempfile.TemporaryDirectory() as folder:
        log_file = Path(folder, "log")
        with log_file.open("wb") as log:
            process = psutil.Popen(
                [str(word) for word in command],
                env=environment,
                cwd=cwd or folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        try:
            yield Server(process, log_file)
        finally:
            family = []
            with suppress(psutil.NoSuchProcess, psutil.TimeoutExpired):
                family = [process, *process.children(recursive=True)]
                process.terminate()
                process.wait(30)
            for member in family:
                with suppress(psutil.NoSuchProcess):
                    member.kill()


@contextmanager
def serving(*arguments, data=None, warm_up=False, program=POPWIDGETS, env=None):
    """`popwidgets serve ARGUMENTS` on a free loopback port, ready and offline."""
    command = [*program, "serve", "--port=0", "--no-browser", *arguments]
    with (
        offline_environment(data, **(env or {})) as environment,
        running(command if warm_up else [*command, "--no-warm-up"], environment) as server,
    ):
        server.url = server.wait_for_log(r"ready at (\S+)\n")[1]
        yield server


def find_browser():
    names = ["chromium", "chromium-browser", "google-chrome", "chrome"]
    if chosen := os.environ.get("POPWIDGETS_BROWSER"):
        names = [chosen]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium():
    """A headless browser that can reach no host but this one."""
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE * 1000 / 3)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser(), args=_LOOPBACK_ONLY)
        try:
            yield browser
        finally:
            browser.close()


def new_page(browser, width=1280, height=900, dark=False):
    """A page with storage of its own. `page.problems` lists console errors and outside requests."""
    context = browser.new_context(
        viewport={"width": width, "height": height},
        color_scheme="dark" if dark else "light",
        permissions=["clipboard-read", "clipboard-write"],
    )
    return _watched_page(context)


@contextmanager
def lasting_page(browser, profile):
    """A page in a browser of its own, which keeps its storage in the folder `profile`."""
    launch = browser.browser_type.launch_persistent_context
    with closing(launch(profile, executable_path=find_browser(), args=_LOOPBACK_ONLY)) as context:
        yield (page := _watched_page(context))
        assert page.problems == []


def _watched_page(context):
    context.set_default_timeout(PATIENCE * 1000)
    problems = []

    def on_console(message):
        if message.type == "error":
            problems.append(f"console: {message.text} ({message.location.get('url')})")

    def on_request(request):
        address = urlsplit(request.url)
        if address.scheme in ("http", "https") and address.hostname != "127.0.0.1":
            problems.append(f"outside request: {request.url}")

    context.on("console", on_console)
    context.on("request", on_request)
    context.on("weberror", lambda event: problems.append(f"uncaught: {event.error.stack}"))
    page = context.new_page()
    page.problems = problems
    return page


def wait_for_widgets(page):
    """Wait until the page has its kernel, and has drawn the widgets that are near the screen."""
    page.wait_for_selector(
        "body:is([data-connection=connected][data-cells=run], [data-connection=lost])"
    )
    assert page.get_attribute("body", "data-connection") == "connected"
    page.wait_for_function(_DRAWN)


def settle(page, quiet_ms=300):
    """Wait until no panel has been busy, or in view and unbuilt, for `quiet_ms`."""
    page.evaluate("window.lastBusy = performance.now()")
    page.wait_for_function(
        """quiet => {
            const busy = [...document.querySelectorAll('.pw-panel')].some(panel => {
                const state = panel.querySelector('.pw-status')?.dataset.state;
                const box = (panel.closest('.pw-step') ?? panel).getBoundingClientRect();
                const inView = box.bottom > 0 && box.top < innerHeight;
                if (panel.querySelector('[data-pending]')) return true;
                return state === 'busy' || (inView && state !== 'ready' && state !== 'error');
            });
            if (busy) window.lastBusy = performance.now();
            return !busy && performance.now() - window.lastBusy >= quiet;
        }""",
        arg=quiet_ms,
        polling=50,
    )


def build_panels(page):
    """Scroll to each output in turn, since it is made when it comes near, then back to the top."""
    page.locator(".site-fold").evaluate_all("all => all.forEach(it => (it.open = true))")
    undrawn = page.locator('.site-output > [data-state="waiting"]')
    while undrawn.count():
        undrawn.evaluate_all("all => all[0]?.scrollIntoView({block: 'end'})")
        page.wait_for_function(_DRAWN)
    panels = page.locator(".pw-step, .pw-panel:not(.pw-stages > *)")
    index = 0
    while index < panels.count():
        panels.nth(index).evaluate("panel => panel.scrollIntoView({block: 'center'})")
        settle(page, quiet_ms=0)
        index += 1
    page.evaluate("scrollTo(0, 0)")
    settle(page)


def visit(page, url, scroll=True):
    """Open a lesson and wait for its widgets; with `scroll`, for every panel to be built."""
    response = page.goto(url)
    assert response.ok, f"{url} gave status {response.status}"
    wait_for_widgets(page)
    if scroll:
        build_panels(page)
    return page


def leave(page):
    """Close a page as a reader would, so that its kernel is ended."""
    for each in page.context.pages:
        with suppress(Exception):
            each.goto("about:blank", timeout=10_000)
    page.context.close()


def move_slider(panel):
    """Move a panel's first slider by the keyboard, and wait for the new picture."""
    from playwright.sync_api import expect

    status = panel.locator("> .pw-foot .pw-status")
    status.scroll_into_view_if_needed()
    expect(status).to_have_attribute("data-state", "ready")
    before = status.get_attribute("data-paints")
    slider = panel.get_by_role("slider").first
    slider.press("PageUp" if slider.input_value() == slider.get_attribute("min") else "PageDown")
    expect(status).not_to_have_attribute("data-paints", before)


def use_lesson(page):
    """Wait for a lesson that is on its way, through any waiting page, and see a panel answer."""
    wait_for_widgets(page)
    panel = page.locator(".pw-panel:has(> .pw-side [type=range])").first
    # A step hides its controls until the prediction is made.
    panel.evaluate("panel => panel.closest('.site-output')?.scrollIntoView()")
    for skip in page.locator(".pw-step", has=panel).first.get_by_role("button", name="Skip").all():
        skip.click()
    settle(page, quiet_ms=100)
    move_slider(panel)
    page.problems[:] = [problem for problem in page.problems if "status of 503" not in problem]
