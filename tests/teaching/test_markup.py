import pytest
from hypothesis import given
from hypothesis import strategies as st

import popwidgets as pw
from popwidgets import markdown
from popwidgets.teaching.markup import Wording, plain, tree


def elements(nodes):
    for node in nodes:
        if not isinstance(node, str):
            yield node[0], node[1]
            yield from elements(node[2:])


@pytest.mark.parametrize(
    "text",
    [
        "Is N*K*r above 2 * 3 * 4, or x* above y*?",
        "It costs $5, or $10 for two.",
        "Is r_m above K_t in my_data.csv?",
        "<b>Which?</b> <img src=x onerror=alert(1)> a < b & c &amp; d, times $3",
        r"Is $x^$ or $\nonesuch$ maths?",
        "1. First\n- second, at $2",
    ],
)
def test_a_prompt_written_as_plain_text_is_unchanged(text):
    wording = Wording()
    assert (wording("prompt", text), wording.trees) == (text, {})


@pytest.mark.parametrize(
    ("source", "text", "tag"),
    [
        ("A **bold** word", "A bold word", "strong"),
        ("Type `a*b*c < $x$`", "Type a*b*c < $x$", "code"),
        ("See [this](https://example.org)", "See this", "a"),
        (r"$r = \ln\frac{N'}{N}$", "r = ln N′/N", "mfrac"),
        (r"$r_m[1-(N/K)^\theta]$", "r_m[1−(N/K)^θ]", "msup"),
        (r"$$\frac{a+b}{\sqrt{2}}$$", "(a+b)/(√(2))", "msqrt"),
    ],
)
def test_markup_has_a_tree_and_a_plain_form(source, text, tag):
    wording = Wording()
    assert wording("prompt", source) == text
    assert tag in dict(elements(wording.trees[text]))


def test_paragraphs_and_lists():
    nodes = tree("One\ntwo.\n\n- three\n- *four*", paragraphs=True)
    assert [tag for tag, _ in elements(nodes)] == ["p", "ul", "li", "li", "em"]
    assert plain(nodes) == "One two.\nthree\nfour"


@pytest.mark.parametrize("source", [r"$\frac{1}{$", r"$\thta$", "$x^$"])
def test_maths_that_cannot_be_read_is_named(source):
    with pytest.raises(pw.PopwidgetsError, match="cannot be read as LaTeX"):
        tree(source)


PIECES = [
    *("<script>", "</script>", "[a](javascript:b)", "![a](http://x/y.png)", "<a href=x>"),
    *(r"\href{javascript:a}{b}", r"\text{<i>}", r"\style{color:red}{x}",),
    *("$", "$$", "*", "`", "x", " ", "\n\n", "\ue0000\ue001"),
]  # fmt: skip


@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join), st.booleans())
def test_no_text_gives_an_element_that_could_act(source, paragraphs):
    try:
        found = list(elements(tree(source, paragraphs=paragraphs)))
    except pw.PopwidgetsError:
        return
    for tag, attributes in found:
        assert tag in {"p", "em", "strong", "code", "ul", "ol", "li", *markdown._MATHML}
        assert attributes.keys() <= markdown._MATHML_ATTRIBUTES
