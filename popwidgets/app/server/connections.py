"""Keeps the server within the number of sockets that it can watch.

On Windows that is 512, and one more ends the event loop. An open lesson takes six, and up to five
more while it loads. A browser also opens six connections for files, and would keep them.
"""

import selectors
from collections import deque
from dataclasses import replace
from typing import Any

from tornado import web
from tornado.httpserver import HTTPServer

from .kernels.manager import Limits

MOST_LESSONS, _MOST_LOADING, _MOST_CONNECTIONS = 60, 15, 60
_IDLE_SECONDS, _IDLE_SECONDS_WHEN_FEW, _IDLE_SECONDS_IN_A_CROWD = 60, 3, 0.5


def sockets_are_few() -> bool:
    return issubclass(selectors.DefaultSelector, selectors.SelectSelector)


def within_reach(limits: Limits) -> Limits:
    if not sockets_are_few():
        return limits
    return replace(limits, cap=min(limits.cap, MOST_LESSONS), loading=_MOST_LOADING)


def http_server(application: web.Application) -> HTTPServer:
    if sockets_are_few():
        return _QueueingServer(application, idle_connection_timeout=_IDLE_SECONDS_WHEN_FEW)
    return HTTPServer(application, idle_connection_timeout=_IDLE_SECONDS)


class _QueueingServer(HTTPServer):
    """A connection that has to wait its turn is not read, and so is not watched."""

    def initialize(self, *arguments: Any, **options: Any) -> None:
        super().initialize(*arguments, **options)
        self._waiting: deque[tuple[Any, Any]] = deque()
        self._admitted = 0

    def handle_stream(self, stream: Any, address: Any) -> None:
        self._waiting.append((stream, address))
        self._admit()

    def on_close(self, server_conn: Any) -> None:
        super().on_close(server_conn)
        self._admitted -= 1
        self._admit()

    def _admit(self) -> None:
        is_crowded = self._admitted + len(self._waiting) > _MOST_CONNECTIONS
        idle = _IDLE_SECONDS_IN_A_CROWD if is_crowded else _IDLE_SECONDS_WHEN_FEW
        self.conn_params.header_timeout = idle
        while self._waiting and self._admitted < _MOST_CONNECTIONS:
            super().handle_stream(*self._waiting.popleft())
            self._admitted += 1
