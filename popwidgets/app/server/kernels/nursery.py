"""A process that loads everything once, and from which kernels are then forked.

A forked kernel starts in a fraction of the time, and shares most of its memory with the others.
Forking after imports is safe on Linux only; elsewhere the process fills the caches and leaves.

Standard input is a socket. For each kernel the server sends some JSON and a further socket, the
kernel's lifeline. The kernel answers on that with its process id, and lives until the server's end
closes. So once it is forked, it needs nothing of the nursery.
"""

import gc
import json
import os
import signal
import socket
import sys
import threading
from contextlib import suppress

CAN_FORK = sys.platform == "linux"
_LONGEST_REQUEST = 2**16


def _main() -> None:
    # Whatever a library prints must not be taken for the word that the server waits for.
    to_server = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)

    # First, because it replaces the stand-in that widget libraries would otherwise talk through.
    import ipykernel.kernelapp  # noqa: F401

    from ...warmup import fill_caches
    from . import on_demand  # noqa: F401  (so that each kernel is born with it)

    fill_caches()
    gc.collect()
    gc.freeze()  # or each kernel's collector would touch, and so copy, every shared page
    with to_server:
        print("warm", file=to_server)
    if CAN_FORK:
        _fork_on_request()


def _fork_on_request() -> None:
    requests = socket.socket(fileno=os.dup(0))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        request, descriptors, *_ = socket.recv_fds(requests, _LONGEST_REQUEST, 1)
        if not request:
            return
        with socket.socket(fileno=descriptors[0]) as lifeline:
            if os.fork() == 0:
                requests.close()
                os.setsid()
                _hold(lifeline)
                _become_kernel(*json.loads(request))
                return


def _hold(lifeline: socket.socket) -> None:
    def end_when_cut() -> None:
        with suppress(OSError):
            lifeline.recv(1)
        os.killpg(0, signal.SIGKILL)

    lifeline.set_inheritable(False)
    try:
        lifeline.sendall(b"%d" % os.getpid())
    except OSError:  # the server has gone, or has tired of waiting
        os._exit(1)
    threading.Thread(target=end_when_cut, name="lifeline", daemon=True).start()


def _become_kernel(arguments: list[str], folder: str) -> None:
    import ipywidgets
    import numpy as np
    from ipykernel.kernelapp import IPKernelApp

    os.chdir(folder)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    np.random.seed()  # noqa: NPY002  Or a notebook's unseeded draws would be the same for everyone.
    # ipykernel would end with its parent, the nursery, unless it is told that this is process 1.
    app = IPKernelApp.instance(parent_handle=1)
    app.initialize(arguments)
    # ipywidgets does this on import, if it finds a shell by then.
    ipywidgets.register_comm_target()
    app.start()


if __name__ == "__main__":
    _main()
