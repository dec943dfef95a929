"""Voilà with our template, our kernels, and only the routes that a lesson needs."""

import asyncio
import logging
import re
import signal
import sys
import threading
import webbrowser
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from jupyterlab_server.config import get_federated_extensions
from tornado import web
from traitlets.config import Config
from voila.app import Voila
from voila.configuration import VoilaConfiguration
from voila.utils import get_page_config

from ..course import Course
from ..sweeper import Sweeper
from . import connections, pages
from .doorman import Doorman
from .files import PageFiles
from .handouts import Handouts
from .kernels.manager import LessonKernels, Limits, ThisPython, private_transport
from .kernels.websocket import KernelSocket, WithoutSource
from .listening import Address
from .room.routes import room_routes
from .room.seats import Room

_TEMPLATE = Path(__file__).parent / "template"
_KERNEL_ID = r"(?P<kernel_id>\w+-\w+-\w+-\w+-\w+)"
# Above the largest file that a panel accepts, so that the panel is the one to say "too large".
_LARGEST_MESSAGE = 64 * 2**20
_OPEN_FILES = 10_240
_WIDGET_LIBRARIES = {
    "@jupyter-widgets/jupyterlab-manager",
    "@voila-dashboards/widgets-manager8",
    "anywidget",
}


def serve(
    course: Course,
    address: Address,
    *,
    base_url: str = "/",
    class_size: int | None = None,
    warm_up: bool = True,
    open_browser: bool = False,
    room: bool = False,
    doorman: Doorman | None = None,
) -> None:
    """Serve `course` until Ctrl-C or SIGTERM, then end every kernel."""
    limits = Limits() if class_size is None else Limits.for_class(class_size)
    limits = connections.within_reach(limits)
    if class_size and class_size > limits.cap:
        _say(f"This system can serve only {limits.cap} lessons at once. Other students will wait.")
    # It warns of a ping setting of Jupyter's that it does not use.
    logging.getLogger("tornado.general").setLevel(logging.ERROR)
    _allow_open_files()
    if sys.platform == "win32":  # its usual loop cannot watch sockets, as tornado and zmq need
        asyncio.set_event_loop_policy(asyncio.WindowsSelectorEventLoopPolicy())
    with Sweeper() as sweeper:
        server = LessonServer(course, base_url, sweeper)
        server.open_browser = open_browser and not address.socket_file
        server.room = Room() if room else None
        server.limits = limits if warm_up else replace(limits, spare=0)
        with suppress(asyncio.CancelledError):
            asyncio.run(server.run(address, doorman))


class LessonServer(Voila):
    """Takes no command line or configuration file of Voilà's, so it is the same everywhere."""

    def __init__(self, course: Course, base_url: str, sweeper: Sweeper) -> None:
        super().__init__(
            config=self._configuration(sweeper.folder),
            root_dir=str(course.folder),
            base_url=base_url,
            connection_dir=sweeper.folder,
            log_level=logging.ERROR,
            kernel_websocket_connection_class=WithoutSource,
        )
        self.course, self._sweeper = course, sweeper
        self.handouts = Handouts(sweeper)
        self.limits = Limits()
        self.room: Room | None = None
        self.address, self.url = Address(), ""
        self.is_ready = False
        self.voila_configuration = VoilaConfiguration(parent=self)
        self.voila_configuration.extension_allowlist = self._widget_extensions()
        self.setup_template_dirs()
        self.template_paths: list[str] = [str(_TEMPLATE), *self.template_paths]

    async def run(self, address: Address, doorman: Doorman | None = None) -> None:
        _cancel_on_signals()
        heartbeat = asyncio.create_task(_wake_often())
        http = connections.http_server(self._application(compress=not address.is_loopback))
        sockets = doorman.hand_over() if doorman else address.bind()
        self.address, self.url = address, address.url(sockets[0], self.base_url)
        is_proxied = bool(address.socket_file or doorman)
        self.kernel_manager.limits, self.kernel_manager.sweeper = self.limits, self._sweeper
        try:
            if is_proxied:
                # A proxy gives up on a silent server, so this one answers while it warms up.
                http.add_sockets(sockets)
            if self.limits.spare:
                await self._warm_up()
            if not is_proxied:
                http.add_sockets(sockets)
            self.is_ready = True
            self._announce(self.url, address)
            await asyncio.Event().wait()
        finally:
            heartbeat.cancel()
            http.stop()
            await self.kernel_manager.close()

    async def _warm_up(self) -> None:
        _say("Warming up. The first start compiles the models, which takes up to a minute.")
        await asyncio.gather(self.kernel_manager.preheat(), asyncio.to_thread(self.files.compress))

    def _announce(self, url: str, address: Address) -> None:
        _say(f"The lessons are ready at {url}")
        if not address.is_loopback and not address.socket_file:
            _say("Anyone who can reach this computer can open them.")
        if self.room:
            url = f"{url}room/key/{self.room.secret}"
            _say(f"The room is on. Keep this address from the class, since it is yours: {url}")
        _say("Press Ctrl-C to stop.")
        if self.open_browser:
            threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

    def _configuration(self, connection_folder: str) -> Config:
        config = Config()
        config.VoilaConfiguration.update(
            allow_template_override="NO",
            allow_theme_override="NO",
            kernel_spec_manager_class=ThisPython,
            multi_kernel_manager_class=LessonKernels,
        )
        # The time-out only switches the culler on: LessonKernels decides what is idle.
        config.MappingKernelManager.update(cull_idle_timeout=1, cull_interval=5)
        config.MappingKernelManager.allow_tracebacks = False
        # A restarted kernel has none of the page's widgets.
        config.KernelManager.autorestart = False
        config.KernelManager.transport = private_transport(connection_folder)
        # A dropped message would leave a figure that disagrees with its sliders.
        config.ZMQChannelsWebsocketConnection.limit_rate = False
        config.VoilaExecutor.update(
            allow_errors=True,
            on_cell_error=_report_cell_error,
            record_timing=False,
            startup_timeout=180,
            # By default, an output that a busy server has not read in 4 s is dropped in silence.
            iopub_timeout=300,
            raise_on_iopub_timeout=True,
        )
        # Under a Jupyter server's proxy, the default name would overwrite that server's login.
        config.IdentityProvider.cookie_name = "popwidgets-visitor"
        # Nothing is saved, so there is no need for the database of trusted notebooks.
        config.NotebookNotary.update(db_file=":memory:", secret=b"unused")
        return config

    def _widget_extensions(self) -> list[str]:
        """The installed extensions that draw widgets. Those made for JupyterLab fail here."""
        return [
            name
            for name, extension in get_federated_extensions(self.labextensions_path).items()
            if name in _WIDGET_LIBRARIES
            or (
                "@jupyter-widgets/base" in extension.get("dependencies", {})
                and not name.startswith("@voila-dashboards/")
            )
        ]

    def _application(self, compress: bool) -> web.Application:
        base = re.escape(self.base_url)
        settings = self.init_settings()
        page_config = get_page_config(self.base_url, settings, self.log, self.voila_configuration)
        self.files = PageFiles(self, page_config)
        routes: list[Any] = [
            (base, pages.LandingPage),
            (f"{base}glossary", pages.GlossaryPage),
            *(room_routes(base) if self.room else ()),
            (f"{base}voila/render/(.+)", pages.LessonPage),
            (rf"{base}figures/(.+)\.svg", pages.CardFigure),
            (rf"{base}handout/(.+)\.js", pages.Handout),
            (f"{base}voila/api/shutdown/{_KERNEL_ID}", pages.Goodbye),
            (f"{base}voila/api/outputs/{_KERNEL_ID}", pages.CellOutputs),
            (f"{base}api/kernels/{_KERNEL_ID}", pages.KernelStatus),
            (f"{base}api/kernels/{_KERNEL_ID}/channels", KernelSocket),
            *self.files.routes,
        ]
        if self.base_url != "/":
            routes.append((base[:-1], web.RedirectHandler, {"url": self.base_url}))
        return web.Application(
            routes,
            **settings,
            # An extension's files have digests in their names.
            static_immutable_cache=[f"{self.base_url}voila/labextensions/"],
            default_handler_class=pages.MissingPage,
            static_path=str(_TEMPLATE / "static"),
            static_url_prefix=f"{self.base_url}static/",
            compress_response=compress,
            websocket_max_message_size=_LARGEST_MESSAGE,
            log_function=lambda handler: None,
        )


def _allow_open_files() -> None:
    """An open lesson takes about a dozen, and the usual allowance is 1,024, or on macOS 256."""
    with suppress(ImportError, OSError, ValueError):
        import resource

        allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if most == resource.RLIM_INFINITY else min(_OPEN_FILES, most)
        if 0 < allowed < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most))


async def _wake_often() -> None:
    """On Windows a signal does not interrupt an idle loop, so Ctrl-C would wait for a visitor."""
    while True:
        await asyncio.sleep(0.25)


def _cancel_on_signals() -> None:
    task, loop = asyncio.current_task(), asyncio.get_running_loop()
    assert task is not None

    def stop(*_: object) -> None:
        if not task.cancelling():  # a second Ctrl-C must not cut the clearing up short
            loop.call_soon_threadsafe(task.cancel)

    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        # `nohup` asks for SIGHUP to be ignored.
        if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):
            signal.signal(number, stop)


def _report_cell_error(cell: Any, cell_index: int, execute_reply: dict[str, Any]) -> None:
    trace = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(execute_reply["content"]["traceback"]))
    print(f"Cell {cell_index + 1} of a lesson failed:\n{trace}", file=sys.stderr, flush=True)


def _say(line: str) -> None:
    print(line, flush=True)
