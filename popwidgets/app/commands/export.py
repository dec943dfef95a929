"""Write the lessons as a static site that needs no server, or as handouts to print."""

import argparse
import sys
from pathlib import Path
from urllib.parse import urlsplit

from ...core.errors import PopwidgetsError
from .. import real_data
from ..course import Course, packaged_lessons


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder to write to")
    parser.add_argument(
        "--lessons",
        type=Path,
        metavar="PATH",
        help="a folder of notebooks, or one notebook (default: our lessons)",
    )
    kinds = parser.add_mutually_exclusive_group()
    kinds.add_argument(
        "--live",
        default="",
        metavar="URL",
        help="where the same lessons are served, to link to for whatever needs Python",
    )
    kinds.add_argument(
        "--handouts",
        action="store_true",
        help="in place of a site, write pages to print: with room to write, and with the answers",
    )
    real_data.add_flag(parser)


def run(args: argparse.Namespace) -> int:
    if args.live and not _is_web_address(args.live):
        raise PopwidgetsError(
            f"--live is {args.live!r}, but must be the address of the lessons' front page, "
            "starting with https:// or http://."
        )
    course = Course.at(args.lessons)
    course.report_ids()
    sys.dont_write_bytecode = False
    from ..export.building import Export
    from ..export.pages import HOME
    from ..export.progress import Progress

    real_data.fetch_for_export(args.no_download)
    export = Export(course, Progress(len(course.ids())))
    if args.handouts:
        export.handouts(args.folder)
    else:
        export.site(args.folder, args.live)
    if export.failures:
        raise PopwidgetsError(
            f"Left out, for the reasons above: {', '.join(sorted(export.failures))}. "
            "Mend that, and export again."
        )
    if args.handouts:
        print(f"The handouts are in {args.folder}. Open one in a browser, and print it.")
    else:
        print(f"The site is ready. Open {args.folder / HOME}, or publish the whole folder.")
        if course.folder == packaged_lessons():
            print(
                "Every export of our own lessons is one course to a student's browser. For a "
                "course of its own, copy them with `popwidgets lessons DIR`, and export those."
            )
    return 0


def _is_web_address(text: str) -> bool:
    try:
        address = urlsplit(text)
    except ValueError:
        return False
    return address.scheme in ("http", "https") and bool(address.netloc)
