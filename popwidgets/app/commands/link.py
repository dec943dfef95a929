"""Print the Binder links and badge for your public copy of this project."""

import argparse
import re
from urllib.parse import quote, urlsplit

from ...core.errors import PopwidgetsError
from ..course import Course

_BINDER = "https://mybinder.org"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("repository", metavar="REPO_URL", help="the address of your fork")
    parser.add_argument("--ref", help="a branch, tag or commit (default: the main branch)")
    parser.add_argument(
        "--binder", default=_BINDER, metavar="URL", help=f"another BinderHub (default: {_BINDER})"
    )


def run(args: argparse.Namespace) -> int:
    if not re.fullmatch(r"https?://[^\s?#]+", args.binder):
        raise PopwidgetsError(f"--binder is {args.binder!r}, but must be like {_BINDER}.")
    binder = args.binder.rstrip("/")
    launch = f"{binder}/v2/{_specification(args.repository, args.ref)}"

    def link(path: str) -> str:
        return f"{launch}?urlpath={quote(path, safe='')}"

    print(f"All the lessons\n  {link('popwidgets/')}\n")
    for lesson in Course.at(None).lessons():
        print(f"{lesson.title}\n  {link('popwidgets/voila/render/' + quote(lesson.address))}")
    print(f"\nThe notebooks in JupyterLab\n  {link('lab/tree/lessons')}\n")
    print("A badge for your README")
    print(f"  [![Open the lessons on Binder]({binder}/badge_logo.svg)]({link('popwidgets/')})")
    return 0


def _specification(repository: str, ref: str | None) -> str:
    """Binder's name for a repository at a ref, from its web or its clone address."""
    address = re.sub(r"^(?:ssh://)?git@([^:/]+)[:/]", r"https://\1/", repository.strip())
    refusal = PopwidgetsError(
        "That is not the public address of a repository. "
        "It should look like https://github.com/OWNER/NAME, with no password or token in it."
    )
    try:
        url = urlsplit(address if "://" in address else f"https://{address}")
    except ValueError:
        raise refusal from None
    host = (url.hostname or "").removeprefix("www.")
    is_web = url.scheme in ("http", "https") and re.fullmatch(r"[\w-]+(\.[\w-]+)+", host)
    if not is_web or url.username or not re.fullmatch(r"(/[\w.~+-]+)+/?", url.path):
        raise refusal

    path, branch = url.path.strip("/"), ""
    if host in ("github.com", "gitlab.com"):
        # The address of a branch's page names the branch.
        if page := re.fullmatch(r"([^/]+/.+?)(?:/-)?/tree/(.+)", path):
            path, branch = page.groups()
        path = path.removesuffix(".git")
        if "/" not in path or (host == "github.com" and path.count("/") > 1):
            raise refusal
    at = quote(ref or branch or "HEAD", safe="")
    if host == "github.com":
        return f"gh/{path}/{at}"
    if host == "gitlab.com":
        return f"gl/{quote(path, safe='')}/{at}"
    return f"git/{quote(f'{url.scheme}://{url.netloc}/{path}', safe='')}/{at}"
