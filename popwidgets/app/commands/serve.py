"""Serve the lessons, or a folder of your own notebooks, as web pages."""

import argparse
import os
import re
import sys
from pathlib import Path

from ...core.errors import PopwidgetsError
from .. import real_data
from ..course import Course
from ..jupyter.launcher import BY_LAUNCHER
from ..server.doorman import Doorman
from ..server.listening import Address


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        nargs="?",
        type=Path,
        metavar="DIR",
        help="a folder of notebooks, or one notebook (default: our lessons)",
    )
    parser.add_argument(
        "--port", type=int, help="default: 8866, or the next that is free; 0 picks any free port"
    )
    parser.add_argument(
        "--ip",
        default="127.0.0.1",
        help="the address to listen on (default: this computer only; 0.0.0.0 lets a class in)",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.add_argument(
        "--class-size",
        type=int,
        metavar="N",
        help="get ready for N students, and keep to 1.5 N open lessons at a time",
    )
    parser.add_argument(
        "--room",
        action="store_true",
        help="pool the class's answers, without names, on a secret page for the instructor",
    )
    parser.add_argument(
        "--base-url", default="/", metavar="PATH", help="the path prefix behind a reverse proxy"
    )
    parser.add_argument(
        "--socket", type=Path, metavar="FILE", help="listen on a Unix socket in place of a port"
    )
    parser.add_argument(
        "--no-warm-up",
        action="store_true",
        help="start at once, and import afresh for each page (for writing panels)",
    )
    real_data.add_flag(parser)


def run(args: argparse.Namespace) -> int:
    if args.port is not None and not 0 <= args.port <= 65535:
        raise PopwidgetsError(f"--port is {args.port}, but a port is from 0 to 65535.")
    if args.class_size is not None and args.class_size < 1:
        raise PopwidgetsError(f"--class-size is {args.class_size}, but must be 1 or more.")
    if re.search(r"[\s?#]|://", args.base_url):
        raise PopwidgetsError(f"--base-url is {args.base_url!r}, but must be a path: /ecology/.")
    course = Course.at(args.folder)
    course.pin_id()
    course.report_ids()
    if args.room and (os.environ.get("JUPYTERHUB_USER") or os.environ.get("BINDER_REQUEST")):
        print(
            "On Binder or a hub each student has a server of their own, so none of them will be in "
            "this room. It needs the whole class on this one server.",
            file=sys.stderr,
        )

    sys.dont_write_bytecode = False
    address = Address(args.ip, args.port, args.socket)
    doorman = Doorman(address.bind()) if os.environ.get(BY_LAUNCHER) else None
    from ..server.site import serve

    real_data.fetch_for_server(args.no_download)
    serve(
        course,
        address,
        base_url=re.sub("/+", "/", f"/{args.base_url}/"),
        class_size=args.class_size,
        warm_up=not args.no_warm_up,
        open_browser=not args.no_browser,
        room=args.room,
        doorman=doorman,
    )
    return 0
