"""The pages that a visitor can ask for."""

import asyncio
import os
import re
import sys
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from typing import Any
from urllib.parse import quote

from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.services.kernels.handlers import KernelHandler
from nbconvert.filters import strip_ansi
from tornado import web
from tornado.ioloop import IOLoop
from tornado.iostream import StreamClosedError
from voila import __version__ as voila_version

from ... import __version__
from ...outline import shows_something
from ..headless.process import handout_script
from ..lesson import Lesson
from .handouts import are_made_ahead
from .kernels.runs import Run

_RETRY_SECONDS = {"full": 5, "warming": 2}
# In seconds: how long a request for outputs may wait for one, and then for more to send with it.
_LONGEST_WAIT, _GATHERING = 20, 0.1


class Page(JupyterHandler):
    """A page in our template."""

    @property
    def server(self) -> Any:
        return self.settings["voila"]

    def site(self) -> dict[str, Any]:
        """What the head and the menu of every page need."""
        static = {key: self.settings[key] for key in ("static_path", "static_url_prefix")}
        return {
            "base_url": self.base_url,
            "lessons": self.server.course.lessons(),
            "is_ours": self.server.course.is_ours,
            "user": _user(),
            "course": self.server.course.id,
            "card_style": self.server.files.card_style,
            "room_scripts": self.server.files.room_scripts,
            "scripts": self.server.files.scripts,
            "glossary": f"{self.base_url}glossary",
            "figure_of": lambda lesson: f"{self.base_url}figures/{quote(lesson.id)}.svg",
            "version": __version__,
            "themes": [
                f"{self.base_url}voila/themes/@jupyterlab/theme-{it}-extension/index.css"
                f"?v={voila_version}"
                for it in ("light", "dark")
            ],
            "asset": partial(web.StaticFileHandler.make_static_url, static),
        }

    def rendered(self, template: str, **values: Any) -> str:
        return self.settings["voila_jinja2_env"].get_template(template).render(**values)

    def shown(self, outputs: list[Any]) -> str:
        return self.rendered("outputs.html", outputs=outputs, plain=strip_ansi)

    def show(self, template: str, **values: Any) -> None:
        self.set_header("Cache-Control", "no-store")
        self.finish(self.rendered(template, site=self.site(), **values))

    def notice(self, status: int, reason: str, **values: Any) -> None:
        self.set_status(status)
        self.show("notice.html", reason=reason, **values)

    def write_error(self, status_code: int, **kwargs: Any) -> None:
        reason = "missing" if status_code == HTTPStatus.NOT_FOUND else "failed"
        self.show("notice.html", reason=reason)

    def lesson_named(self, file: str) -> Lesson:
        if (lesson := self.server.course.find(file)) is None:
            raise web.HTTPError(HTTPStatus.NOT_FOUND)
        return lesson


class LandingPage(Page):
    def get(self) -> None:
        self.show("landing.html")

    def head(self) -> None:
        """For health checks."""


class GlossaryPage(Page):
    def get(self) -> None:
        self.show("glossary.html", definitions=self.server.course.definitions())


class CardFigure(Page):
    def get(self, lesson_id: str) -> None:
        if not (lesson := self.lesson_named(f"{lesson_id}.ipynb")).has_figure:
            raise web.HTTPError(HTTPStatus.NOT_FOUND)
        self.set_header("Cache-Control", "no-cache")
        self.set_header("Content-Type", "image/svg+xml")
        self.set_header("Content-Security-Policy", "sandbox")  # an SVG may hold a script
        self.finish(lesson.figure_file.read_bytes())


class MissingPage(Page):
    def get(self) -> None:
        self.send_error(HTTPStatus.NOT_FOUND)


class LessonPage(Page):
    """A lesson's text, sent whole and at once, since a proxy may hold back an unfinished page.

    A browser then fetches the outputs. A script, such as curl, gets them in this same response.
    """

    kernel_id: str | None = None
    abandoned = False

    async def get(self, file: str) -> None:
        lesson, kernels = self.lesson_named(file), self.server.kernel_manager
        if file != lesson.address:  # a page's scripts take the lesson's id from its address
            self.redirect(f"{quote(lesson.address)}?{self.request.query}".removesuffix("?"))
            return
        if lesson.problem:
            print(f"{lesson.file}: {lesson.problem}", file=sys.stderr, flush=True)
            self.notice(HTTPStatus.INTERNAL_SERVER_ERROR, "damaged", problem=lesson.problem)
            return
        if self.has_no_place or not self.server.is_ready:
            reason = "full" if self.server.is_ready else "warming"
            self.set_header("Retry-After", _RETRY_SECONDS[reason])
            self.notice(HTTPStatus.SERVICE_UNAVAILABLE, reason, retry=_RETRY_SECONDS[reason])
            return

        self.set_header("Cache-Control", "no-store")
        self.set_header("X-Accel-Buffering", "no")
        self.on_opening(lesson)
        self.kernel_id = kernel_id = await kernels.take()
        complete = False
        try:
            complete = not self.abandoned and await self._send(lesson, kernel_id)
        finally:
            if not complete:
                await kernels.release(kernel_id)

    @property
    def has_no_place(self) -> bool:
        return self.server.kernel_manager.is_full

    def on_opening(self, lesson: Lesson) -> None:
        """Runs once the lesson is sure to be sent."""

    def on_connection_close(self) -> None:
        self.abandoned = True
        if self.kernel_id:
            IOLoop.current().add_callback(self.server.kernel_manager.release, self.kernel_id)

    async def _send(self, lesson: Lesson, kernel_id: str) -> bool:
        """Start the cells and send the page. Returns False if the visitor left first."""
        server, kernels = self.server, self.server.kernel_manager
        for_browser = "text/html" in self.request.headers.get("Accept", "")
        run = Run(kernels.get_kernel(kernel_id), lesson.cells, server.config, for_browser)
        kernels.runs[kernel_id] = run
        site = self.site()
        pages = {it: it.address for it in site["lessons"]}
        page = self.rendered(
            "lesson.html",
            site=site,
            lesson=lesson,
            html_of=partial(lesson.html_of, pages=pages, has_mathjax=True),
            shows_something=shows_something,
            page_config={**server.files.page_config, "kernelId": kernel_id},
            files=server.files,
            prints_ahead=are_made_ahead(),
        )
        self.write(page)
        count = 0
        while not for_browser and not self.abandoned:
            with suppress(StreamClosedError):
                await self.flush()
            await run.wait(count)
            if not (results := run.results[count:]):
                break
            count += len(results)
            for number, outputs in results:
                self.write(f'<div hidden data-for="site-cell-{number}">{self.shown(outputs)}</div>')
        self.write("</body>\n</html>\n")
        return not self.abandoned


class CellOutputs(Page):
    """The outputs of a page's cells, from the one that it has not yet had. Waits for the next."""

    async def get(self, kernel_id: str) -> None:
        run = self.server.kernel_manager.runs.get(kernel_id)
        count = self.get_argument("after", "0")
        if run is None or not re.fullmatch("[0-9]{1,9}", count):
            raise web.HTTPError(HTTPStatus.NOT_FOUND)
        if self.get_argument("go_on", None) is not None:
            run.go_on.set()
        with suppress(TimeoutError):
            # An empty answer now and then keeps a proxy from giving up on a slow cell.
            await asyncio.wait_for(run.wait(int(count)), _LONGEST_WAIT)
            await asyncio.wait_for(run.wait(), _GATHERING)
        cells = [(number, self.shown(outputs)) for number, outputs in run.results[int(count) :]]
        self.set_header("Cache-Control", "no-store")
        self.finish({"cells": cells, "paused": run.is_paused, "finished": run.has_finished})


class Handout(Page):
    """The script that gives a lesson's page its handout."""

    async def get(self, file: str) -> None:
        script = handout_script(await self.server.handouts.of(self.lesson_named(file).path))
        self.set_header("Cache-Control", "no-cache")
        self.set_header("Content-Type", "text/javascript")
        self.finish(script)


class Goodbye(JupyterHandler):
    """Where a page that is being closed says so. Only that page knows its kernel's id."""

    def check_xsrf_cookie(self) -> None:
        """The id is secret enough, and behind a proxy the cookie would be Jupyter's own."""

    async def post(self, kernel_id: str) -> None:
        await self.settings["voila"].kernel_manager.release(kernel_id)
        self.set_status(HTTPStatus.NO_CONTENT)


class KernelStatus(KernelHandler):
    """A page asks whether its kernel is alive. Deleting one here would not give its place back."""

    SUPPORTED_METHODS = ("GET",)


def _user() -> str:
    """Whose work a page shows, as in kit/keeping/storage.py, which would load the widgets."""
    env = os.environ.get
    return "" if env("BINDER_LAUNCH_HOST") and env("BINDER_REQUEST") else env("JUPYTERHUB_USER", "")
