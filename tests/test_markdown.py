"""A step and a cell find the same maths. tests/teaching/test_markup.py has what only steps do."""

import subprocess
import sys

import pytest

from popwidgets.app.course import Course
from popwidgets.markdown import cell_html, tree, tree_html


def everywhere(source):
    step = tree_html(tree(source, paragraphs=True))
    return [step, cell_html(source).strip(), cell_html(source, has_mathjax=True).strip()]


@pytest.mark.parametrize(
    "text",
    [
        *("$5 or $10", "From $5-$10, or $5+$10", "5 $ or 10 $", "US$5 for r, and US$ 10"),
        "df$x_1 + df$y",
    ],
)
def test_dollars_that_are_not_maths_are_text_everywhere(text):
    assert everywhere(text) == [f"<p>{text}</p>"] * 3


@pytest.mark.parametrize(
    "source",
    [
        *("$x$", "$$\nx\n$$", r"\\(x\\)", r"\\[x\\]", "$ x $", r"$r = \theta $", "CO$_2$"),
        *(r"5$\pm$1", r"It costs $5 if $\theta$ is 1", "$a*b*c_1 + d_2$"),
        r"\begin{bmatrix} a & b \\ c & d \end{bmatrix}",
    ],
)
def test_maths_is_found_and_set_alike_everywhere(source):
    step, *cells = everywhere(source)
    assert (
        step.count("<math") == 1 and [it.replace(' tabindex="0"', "") for it in cells] == [step] * 2
    )


@pytest.mark.parametrize(
    "source",
    [
        *("`$x$`", "```r\n$x$\n```", "~~~\n$x$\n~~~", "    $x$", "<code>$x$</code>", r"\$x\$"),
        *("![$x$](a.png)", '<b title="$x$">b</b>', "<script>'$x$'</script>", "http://a.test/$x$"),
    ],
)
def test_code_and_addresses_keep_their_dollars(source):
    html = cell_html(source, has_mathjax=True)
    assert "$x$" in html and "math" not in html


@pytest.mark.parametrize(
    "latex",
    [r"\newcommand{\E}{x}", r"\boldsymbol{\theta}", r"\begin{aligned}a&=b\end{aligned}", "x^"],
)
def test_uncommon_latex_is_left_to_mathjax_where_there_is_one(latex):
    left = f'<span class="site-maths">${latex.replace("&", "&amp;")}$</span>'
    assert cell_html(f"${latex}$", has_mathjax=True) == f"<p>{left}</p>\n"
    assert "site-maths" not in cell_html(f"${latex}$")


def test_our_lessons_need_no_mathjax():
    cells = [it for lesson in Course.at(None).lessons() for it in lesson.cells]
    html = [cell_html(it.source, has_mathjax=True) for it in cells if it.cell_type == "markdown"]
    assert sum("<math" in it for it in html) > 10
    assert [it for it in html if "site-maths" in it or "$" in it] == []


def test_a_cell_has_anchors_tables_and_html_with_maths_in_them():
    html = cell_html('#Why *this* $K$?\n\n| a |\n|---|\n| $|x|$ |\n\n<div class="a">$y$</div>')
    assert html.startswith('<h1 id="Why-this-$K$?">Why <em>this</em> <math')
    assert "<td><math" in html and '<div class="a"><math' in html
    assert "&gt;" not in cell_html("> $$\n> x\n> $$")


def test_the_server_loads_no_widget_library():
    script = (
        "import sys, popwidgets.app.server.site; from popwidgets.markdown import cell_html; "
        "cell_html('$x$'); print(*sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert not {"anywidget", "bqplot", "popwidgets.teaching"} & set(run.stdout.split())
