"""A page's websocket to its kernel.

Voilà's own handler reads every binary message as if it were in the newer of Jupyter's two
protocols. One in the older, which a proxy can cause by dropping a header, stalls the whole server.
"""

from typing import Any

from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection
from jupyter_server.services.kernels.websocket import KernelWebsocketHandler

from .protocol import NOT_FOR_THE_PAGE


class KernelSocket(KernelWebsocketHandler):
    """Closed when the kernel ends, so that the page can tell."""

    async def pre_get(self) -> None:
        # The page greets the kernel's Sender only once, so that must be there first.
        if run := self.settings["kernel_manager"].runs.get(self.kernel_id):
            await run.is_set_up.wait()
        await super().pre_get()

    async def open(self, kernel_id: str) -> None:
        self.settings["kernel_manager"].sockets[kernel_id].append(self)
        # A picture is several small messages, and TCP would hold the last ones back for 40 ms.
        self.set_nodelay(True)
        await super().open(kernel_id)

    def on_message(self, ws_message: str | bytes) -> None:
        if isinstance(ws_message, bytes) and self._parts(ws_message) * 4 > len(ws_message):
            self.close()
        else:
            self.settings["kernel_manager"].restart_clock(self.kernel_id)
            super().on_message(ws_message)

    def _parts(self, message: bytes) -> int:
        """How many parts a binary message claims to have. Jupyter would believe any number."""
        if self.selected_subprotocol:
            return int.from_bytes(message[:8], "little")
        return int.from_bytes(message[:4], "big")


class WithoutSource(ZMQChannelsWebsocketConnection):
    """Holds back the kernel's echo of each cell that it runs, and what is meant for the server."""

    def handle_outgoing_message(self, stream: str, outgoing_msg: list[Any]) -> None:
        _, (_signature, header, _parent, metadata, *_) = self.session.feed_identities(outgoing_msg)
        is_source = self.session.unpack(header)["msg_type"] == "execute_input"
        if not is_source and NOT_FOR_THE_PAGE not in self.session.unpack(metadata):
            super().handle_outgoing_message(stream, outgoing_msg)
