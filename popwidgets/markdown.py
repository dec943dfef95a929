"""An author's Markdown and LaTeX. It is in no layer, since the server and the widgets both use it.

A step's text becomes a `tree`, from which the browser makes nodes. It passes on no HTML, and holds
only the elements and attributes named here. A notebook's cell becomes HTML, with all that it holds.
"""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from html import escape, unescape
from html.entities import name2codepoint
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote
from xml.etree.ElementTree import Element

from .core import checks
from .core.errors import PopwidgetsError
from .glossary import look_up

# Text, or [tag, attributes, *children].
Node = str | list[Any]

_IN_PARAGRAPH = r"(?!\n\s*\n)"
_LATEX = rf"(?:\\.|{_IN_PARAGRAPH}[^$\\])+"
_CODE_OR_MATHS = rf"""
    (?P<fence>```+|~~~+).+?(?P=fence) | (?P<tick>`+)(?:{_IN_PARAGRAPH}.)+?(?P=tick)
    | (?<!\\)\$\$(?P<display>.+?)\$\$ | \\\\\[(?P<display_bracketed>.+?)\\\\\]
    | (?P<display_environment>\\begin\{{(?P<name>[a-zA-Z]+\*?)\}}.*?\\end\{{(?P=name)\}})
    | \\\\\((?P<inline_bracketed>.+?)\\\\\)
    # As in Pandoc, so that "$5 or $10" is text.
    | (?<![\\\w])\$(?!\s)(?P<inline>{_LATEX})(?<!\s)\$(?!\d)
    # Jupyter also takes "$ x $" and "CO$_2$". So do we, if it reads as a formula and not a price.
    | (?:(?<![\\\w])\$ | (?<!\\)\$(?=[\\^_])) (?!\d[^$\\]*\$)
      (?=[^$]*[\\^_=+] | (?![^$]*[^\W\d]{{2}})[^$]*[^\W\d])
      (?P<inline_loose>{_LATEX}) (?:(?<!\s)\$ | \$(?![\w\\]))
"""
# N*K*r is not in italics.
_IN_A_STEP = re.compile(rf"(?sx){_CODE_OR_MATHS} | (?P<stars>(?<=[\w)])\*+(?=[\w(]))")
_IN_A_CELL = re.compile(
    rf"(?sx){_CODE_OR_MATHS} | <(?P<raw>pre|code|script|style|textarea)\b.*?</(?P=raw)>"
    r"| \]\([^\s)$]*\$?[^\s)$]*\) | https?://[^\s<]+ | (?P<hashes>(?m:^)\#{1,6}(?=[^\s\#]))"
)
_PLACEHOLDER = re.compile("\ue000(\\d+)\ue001")
_TERM_LINK = re.compile(r'(?s)<a href="term:([^"]*)"[^>]*>(.*?)</a>')
_TERM = re.compile(r'<span data-term="([^"]*)" data-definition="([^"]*)">')
_PLUGINS = ["strikethrough", "table", "url", "task_lists", "def_list"]
_TAGS = {"emphasis": "em", "strong": "strong", "paragraph": "p", "list_item": "li"}
_MATHML = {
    *("math", "mrow", "mi", "mn", "mo", "mtext", "mspace", "mstyle", "mfrac", "msqrt", "mroot"),
    *("msub", "msup", "msubsup", "munder", "mover", "munderover", "mtable", "mtr", "mtd"),
}
_MATHML_ATTRIBUTES = {
    *("display", "displaystyle", "mathvariant", "stretchy", "fence", "form", "accent", "width"),
    *("linethickness", "lspace", "rspace", "minsize", "maxsize"),
}
# LaTeX that is set as well in MathML as by MathJax: Greek letters, and these.
_COMMON_COMMANDS = [
    *(name for name, code in name2codepoint.items() if "Α" <= chr(code) <= "ω"),
    "frac|sqrt|left|right|sum|prod|int|ln|log|exp|text|operatorname|varepsilon|varphi|partial",
    "times|cdot|pm|approx|sim|propto|leq?|geq?|neq?|to|infty|[lc]?dots|q?quad",
]
_COMMON = re.compile(
    rf"\\(?:{'|'.join(_COMMON_COMMANDS)})(?![a-zA-Z])|\\[,;%{{}}]|\\mathbf\{{[a-zA-Z]\}}"
    r"|\\begin\{[bp]matrix\}|\\end\{[bp]matrix\}|(?:&|\\\\)(?=(?s:.*)\\end\{[bp]matrix)"
)


def tree(source: str, *, paragraphs: bool = False, folder: Path | None = None) -> list[Node]:
    """Emphasis, code, links, terms and maths; with `paragraphs`, those and lists too.

    Terms are those of the course in `folder`, or else in the working one, where a notebook runs.
    """
    return _tree(source, paragraphs, folder or Path.cwd())


def definition_tree(term: str, definition: str) -> list[Node]:
    """A term in it is only words, since two definitions may name each other."""
    try:
        return _tree(" ".join(definition.split()), False, None)
    except PopwidgetsError:
        raise PopwidgetsError(
            f"The glossary's definition of {checks.brief(term)} has maths that cannot be read as "
            "LaTeX. Check its braces, and put a definition that has backslashes in 'single quotes'."
        ) from None


def with_terms(html: str, folder: Path) -> str:
    """A cell's HTML, in which each link to a term has become that term."""

    def defined(link: re.Match[str]) -> str:
        words = unescape(re.sub("<.*?>", "", link[2]))
        empty = tree_html([["span", _term(unescape(link[1]), words, folder)]])
        return f"{empty.removesuffix('</span>')}{link[2]}</span>"

    return _TERM_LINK.sub(defined, html)


def terms_in(html: str) -> dict[str, list[Node]]:
    """The definition of each term in a cell's HTML, or in a tree's."""
    return {unescape(term): json.loads(unescape(nodes)) for term, nodes in _TERM.findall(html)}


def _term(name: str, words: str, folder: Path) -> dict[str, str]:
    """The attributes from which markup.js makes a term that opens."""
    term, definition = look_up(unquote(name) or words, folder)
    nodes = json.dumps(definition_tree(term, definition), ensure_ascii=False)
    return {"data-term": term, "data-definition": nodes}


def _tree(source: str, paragraphs: bool, folder: Path | None) -> list[Node]:
    import mistune

    text, found = _set_aside(source, _IN_A_STEP)
    aside = [maths(*formula) if (formula := _formula(it)) else it[0] for it in found]
    markdown = mistune.create_markdown(renderer=None)
    tokens = markdown(text) if paragraphs else markdown.inline(text, {"ref_links": {}})
    return list(_nodes(tokens, aside, " " if paragraphs else "\n", folder))


@lru_cache(maxsize=4096)
def cell_html(source: str, *, has_mathjax: bool = False) -> str:
    """Also HTML, tables, images, and headings with Jupyter's anchors.

    A page that `has_mathjax` is left the uncommon LaTeX, in elements of the class site-maths.
    """
    import mistune

    text, found = _set_aside(source, _IN_A_CELL)

    def as_typed(html: str) -> str:
        return _PLACEHOLDER.sub(lambda it: escape(found[int(it[1])][0]), html)

    class Renderer(mistune.HTMLRenderer):
        def heading(self, text: str, level: int, **_: Any) -> str:
            words = unescape(as_typed(re.sub("<.*?>", "", text))).replace(" ", "-")
            anchor = escape(quote(words, safe="?/:@!$&'()*+,;="))
            return f'<h{level} id="{anchor}">{text}</h{level}>\n'

    def restored(piece: re.Match[str]) -> str:
        formula = _formula(found[int(piece[1])]) if piece[1] else None
        return _set_in_a_cell(*formula, has_mathjax) if formula else as_typed(piece[0])

    renderer = Renderer(escape=False, allow_harmful_protocols=True)
    html = str(mistune.create_markdown(renderer=renderer, plugins=_PLUGINS)(text))
    return re.sub(rf"(?s){_PLACEHOLDER.pattern}|<code\b.*?</code>|<\w[^<>]*>", restored, html)


def plain(nodes: list[Node]) -> str:
    """For storage and spreadsheets, with maths as one would type it."""
    return "".join(map(_plain, nodes)).strip()


def tree_html(nodes: Sequence[Node], lettering: Callable[[str], str] = str) -> str:
    """`lettering` is given each piece of escaped text that is neither code nor maths."""
    made = []
    for node in nodes:
        if isinstance(node, str):
            made.append(lettering(escape(node)))
            continue
        tag, attributes, *children = node
        named = "".join(f' {name}="{escape(value)}"' for name, value in attributes.items())
        inside = tree_html(children, str if tag in ("code", "math") else lettering)
        made.append(f"<{tag}{named}>{inside}</{tag}>")
    return "".join(made)


def _set_aside(source: str, pattern: re.Pattern[str]) -> tuple[str, list[re.Match[str]]]:
    """The text with a placeholder for each piece that is not to be read as Markdown, and those."""
    found: list[re.Match[str]] = []

    def replace(piece: re.Match[str]) -> str:
        if not _formula(piece) and piece.lastgroup != "stars":
            return piece[0] + " " * (piece.lastgroup == "hashes")  # "#Title" is a heading
        found.append(piece)
        return f"\ue000{len(found) - 1}\ue001"

    return pattern.sub(replace, re.sub("[\ue000\ue001]", "", source)), found


def _formula(piece: re.Match[str]) -> tuple[str, bool] | None:
    """Its LaTeX, and whether it has a line to itself."""
    kind = piece.lastgroup or ""
    if not kind.startswith(("inline", "display")):
        return None
    is_quoted = piece.string[: piece.start()].rpartition("\n")[2].lstrip().startswith(">")
    latex = re.sub(r"\n[ >]*", "\n", piece[kind]) if is_quoted else piece[kind]
    return latex, kind.startswith("display")


def _set_in_a_cell(latex: str, display: bool, has_mathjax: bool) -> str:
    if not (has_mathjax and re.search(r"[\\&$]", _COMMON.sub("", latex))):
        with suppress(PopwidgetsError):
            html = tree_html([maths(latex, display)])
            # A keyboard must be able to scroll a wide formula, and "ln N" is not "lnN".
            html = html.replace('display="block"', 'display="block" tabindex="0"', 1)
            return re.sub("<mi>(ln|log|exp)</mi>", r'<mo lspace=".1em" rspace=".1em">\1</mo>', html)
    if not has_mathjax:
        return f"<code>{escape(latex)}</code>"
    dollars = "$$" if display else "$"
    return f'<span class="site-maths">{dollars}{escape(latex)}{dollars}</span>'


def _nodes(tokens: Any, aside: list[Node], line_end: str, folder: Path | None) -> Iterator[Node]:
    for token in tokens:
        kind, attributes = token["type"], token.get("attrs", {})
        inside = list(_nodes(token.get("children", ()), aside, line_end, folder))
        if kind in _TAGS:
            yield [_TAGS[kind], {}, *inside]
        elif kind == "list":
            yield ["ol" if attributes["ordered"] else "ul", {}, *inside]
        elif kind == "heading":
            yield ["p", {}, ["strong", {}, *inside]]
        elif kind == "link" and re.match("https?://", attributes["url"]):
            yield ["a", {"href": attributes["url"], "target": "_blank"}, *inside]
        elif kind == "link" and folder and attributes["url"].startswith("term:"):
            name = attributes["url"].removeprefix("term:")
            yield ["span", _term(name, plain(inside), folder), *inside]
        elif kind in ("softbreak", "linebreak"):
            yield line_end
        elif kind == "codespan":
            yield ["code", {}, unescape(token["raw"])]
        elif "raw" in token:
            pieces = _PLACEHOLDER.split(token["raw"])
            yield from (aside[int(it)] if odd % 2 else it for odd, it in enumerate(pieces) if it)
        else:
            yield from inside


def maths(latex: str, display: bool) -> Node:
    from latex2mathml.converter import convert_to_element

    try:
        return _mathml(convert_to_element(latex, display="block" if display else "inline"))
    except Exception:  # the library's errors share no base class
        raise PopwidgetsError(
            f"The maths {checks.brief(latex)} cannot be read as LaTeX. Check its braces, and write "
            'text that has backslashes as r"…".'
        ) from None


def _mathml(element: Element) -> Node:
    attributes = {name: it for name, it in element.items() if name in _MATHML_ATTRIBUTES}
    text = [unescape(element.text)] if element.text else []
    if text and re.fullmatch(r"\\[a-zA-Z]+", text[0]):
        raise ValueError(text[0])
    # A prime is drawn high already, unless the browser has a font for maths.
    is_primed = element.tag == "msup" and unescape(element[-1].text or "") == "′"
    tag = element.tag if element.tag in _MATHML and not is_primed else "mrow"
    return [tag, attributes, *text, *map(_mathml, element)]


def _plain(node: Node) -> str:
    if isinstance(node, str):
        return node
    tag, _, *children = node
    parts = [_plain(child) for child in children]
    if joints := {"mfrac": "/", "msub": "_", "msup": "^", "msubsup": "_^"}.get(tag):
        first, *rest = (
            it if re.fullmatch(r"[\w.′]+|\(.*\)|[)\]]", it) else f"({it})" for it in parts
        )
        return first + "".join(map(str.__add__, joints, rest))
    text = "".join(parts)
    if tag == "mo" and text in ("=", "<", ">", "≤", "≥", "≈", "×"):
        return f" {text} "
    if tag == "mi" and len(text) > 1:
        return f"{text} "
    return {"msqrt": f"√({text})", "p": f"{text}\n", "li": f"{text}\n"}.get(tag, text)
