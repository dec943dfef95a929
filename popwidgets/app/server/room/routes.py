"""The room's addresses. A server that was not asked for a room has none of them."""

import re
from http import HTTPStatus
from typing import Any, NoReturn
from urllib.parse import quote

from tornado import web

from ....core.errors import PopwidgetsError
from ...lesson import Lesson
from ..pages import LessonPage, Page
from .joining import join_addresses, qr_code
from .reports import LARGEST_REPORT, read_report
from .seats import KEPT_FOR, Room


def room_routes(base: str) -> list[Any]:
    return [
        (f"{base}voila/render/(.+)", StudentsLesson),
        (f"{base}room/api/report/(.+)", Reports),
        (f"{base}room/api/tally", Tally),
        (f"{base}room/api/reset", Reset),
        (f"{base}room/lead/(.+)", InstructorsLesson),
        (f"{base}room/key/([^/]+)", Door),
        (f"{base}room/?", FrontPage),
    ]


class _InTheRoom(web.RequestHandler):
    @property
    def room(self) -> Room:
        return self.settings["voila"].room

    def cookie(self, kind: str) -> str | None:
        return self.get_cookie(f"popwidgets-{kind}-{self.room.name}")

    def give_cookie(self, kind: str, value: str, path: str) -> None:
        name = f"popwidgets-{kind}-{self.room.name}"
        self.set_cookie(name, value, path=path, max_age=KEPT_FOR, httponly=True, samesite="Lax")

    @property
    def is_instructor(self) -> bool:
        return self.room.is_secret(self.cookie("key"))


class StudentsLesson(_InTheRoom, LessonPage):
    """Only a browser that has been given a lesson has a seat, and so a vote."""

    def on_opening(self, lesson: Lesson) -> None:
        if token := self.room.enter(self.cookie("seat"), lesson.address, len(lesson.cells)):
            self.give_cookie("seat", token, self.base_url)


class Door(_InTheRoom, Page):
    """Moves the secret into a cookie, since the address bar will be on the projector."""

    def get(self, secret: str) -> None:
        self.set_header("Cache-Control", "no-store")
        if not self.room.is_secret(secret):
            self.notice(HTTPStatus.FORBIDDEN, "locked")
            return
        self.give_cookie("key", secret, f"{self.base_url}room")
        self.redirect(f"{self.base_url}room/")


class _InstructorsPage(_InTheRoom, Page):
    def site(self) -> dict[str, Any]:
        if not self.is_instructor:
            return super().site()
        # A proxy that adds HTTPS says so in this header, if at all.
        is_secure = "https" in self.request.headers.get("X-Forwarded-Proto", self.request.protocol)
        opened_at = f"http{'s' * is_secure}://{self.request.host}{self.base_url}"
        addresses = join_addresses(self.server.address, self.server.url, opened_at)
        joining = [{"address": it, "code": qr_code(it)} for it in addresses or [opened_at]]
        # The instructor's own answers are kept apart, so that no step opens on its explanation.
        lead = {"lead": f"room:{self.room.name}", "joining": joining, "is_closed": not addresses}
        return super().site() | lead


class FrontPage(_InstructorsPage):
    def get(self) -> None:
        if self.is_instructor:
            self.show("room.html")
        else:
            self.notice(HTTPStatus.FORBIDDEN, "locked")


class InstructorsLesson(_InstructorsPage, LessonPage):
    """A lesson with the class's answers on it. Anyone else is sent to the lesson itself."""

    async def get(self, file: str) -> None:
        if self.is_instructor:
            await super().get(file)
        else:
            self.redirect(f"{self.base_url}voila/render/{quote(file, safe='')}")

    @property
    def has_no_place(self) -> bool:
        return False


@web.stream_request_body
class _Api(_InTheRoom):
    """Streamed, so that a long body is refused before it is read."""

    def prepare(self) -> None:
        self.body = b""
        self.set_header("Cache-Control", "no-store")
        connection: Any = self.request.connection
        connection.set_max_body_size(LARGEST_REPORT)
        length = self.request.headers.get("Content-Length", "0")
        kind = self.request.headers.get("Content-Type", "").partition(";")[0]
        if not re.fullmatch("[0-9]{1,9}", length) or int(length) > LARGEST_REPORT:
            self.refuse(
                HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"The limit is {LARGEST_REPORT} bytes."
            )
        # Another site's page cannot send JSON without asking first, and it is never told yes.
        if self.request.method == "POST" and kind != "application/json":
            self.refuse(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "Send application/json.")

    def data_received(self, chunk: bytes) -> None:
        self.body += chunk

    def check_xsrf_cookie(self) -> None:
        """The type of the body does this job."""

    def compute_etag(self) -> None:
        return None

    def refuse(self, status: HTTPStatus, reason: str) -> NoReturn:
        self.set_status(status)
        # With a body left unread the server hangs up, and a client must not reuse the connection.
        self.set_header("Connection", "close")
        raise web.Finish({"problem": reason})

    def require_instructor(self) -> None:
        if not self.is_instructor:
            self.refuse(
                HTTPStatus.FORBIDDEN, "Open the instructor's address that the server printed."
            )


class Reports(_Api):
    def post(self, lesson: str) -> None:
        seat = self.room.seat(self.cookie("seat"))
        if seat is None or lesson not in seat.lessons:
            self.refuse(HTTPStatus.FORBIDDEN, "Open the lesson first, with cookies allowed.")
        if not self.room.may_report(seat):
            self.refuse(HTTPStatus.TOO_MANY_REQUESTS, "Too many reports. Wait a second.")
        try:
            self.room.record(seat, lesson, read_report(self.body, seat.lessons[lesson]))
        except PopwidgetsError as error:
            self.refuse(HTTPStatus.BAD_REQUEST, str(error))
        self.set_status(HTTPStatus.NO_CONTENT)


class Tally(_Api):
    def get(self) -> None:
        self.require_instructor()
        cell = self.get_argument("cell", "0")
        if not re.fullmatch("[0-9]{1,6}", cell):
            self.refuse(HTTPStatus.BAD_REQUEST, "cell must be a cell's number.")
        self.finish(self.room.tally(self.get_argument("lesson", ""), int(cell)))


class Reset(_Api):
    def post(self) -> None:
        self.require_instructor()
        self.room.reset()
        self.set_status(HTTPStatus.NO_CONTENT)
