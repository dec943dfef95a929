"""Questions and steps on paper and in a saved notebook, where nothing can be pressed."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..core.display import show
from ..kit.charts.picture import subscripted
from ..kit.charts.still import paragraph
from ..markdown import Node, tree_html
from .roll import STEPS

_KINDS = {
    "predict": "Predict",
    "choice": "Question",
    "number": "Work it out",
    "text": "In your own words",
    "task": "Task",
}
# How many ruled lines an answer gets.
_LINES = {"predict": 2, "number": 2, "text": 5, "task": 2}
_STOP = "Stop. Turn over only when you have made your prediction."


def html_of(nodes: Sequence[Node]) -> str:
    """A step's or a question's tree, with names such as r_m given their subscripts."""
    return tree_html(nodes, subscripted)


def written(asked: Mapping[str, Any], text: str) -> str:
    """One of the texts of a question or a step, with its markup if it has any."""
    return html_of(asked["rich"].get(text, [text]))


def options_of(asked: Mapping[str, Any]) -> Sequence[str]:
    """A Call's have a name of their own, since its stored answer is not one of them."""
    return asked.get("options") or asked.get("choices", ())


def asking(asked: Mapping[str, Any], answer: str | None = None) -> str:
    """A question's prompt and options. With no `answer`, which is HTML, there is room to write."""
    kind, options = "choice" if "concept" in asked else asked["kind"], options_of(asked)
    name = "Vote" if "evidence" in asked else "Call it" if "cases" in asked else _KINDS[kind]
    if "lesson" in asked:
        name = f"Recall, from “{written(asked, asked['title'])}”"
    prompt = f"<p><strong>{name}.</strong> {written(asked, asked['prompt'])}</p>"
    if "evidence" in asked:
        by, evidence = (written(asked, asked[it]) for it in ("by", "evidence"))
        prompt = f"<p><strong>For the case file, from {by}.</strong> {evidence}</p>{prompt}"
    choices = "".join(f"<li>{written(asked, it)}</li>" for it in options)
    if answer is None:
        below = ruled(0 if options or asked.get("sketch") else _LINES[kind])
    else:
        below = set_apart(answer)
    choices = choices and f"<ul>{choices}</ul>"
    return f'<div class="pw-asked">{prompt}{choices}{below}</div>'


def step(opening: Mapping[str, Any], inside: str) -> str:
    """A step's heading and opening text, and then some HTML."""
    heading = f"<h2>{_title(opening)}</h2>{html_of(opening['text'])}"
    return f'<section class="pw-on-paper">{heading}{inside}</section>'


def step_continued(opening: Mapping[str, Any], inside: str) -> str:
    """The part of a step that comes after its prediction."""
    return f'<section class="pw-on-paper"><h2>{_title(opening)} (continued)</h2>{inside}</section>'


def _title(opening: Mapping[str, Any]) -> str:
    return f"{STEPS.number(opening['key'])}. {written(opening, opening['title'])}"


def ending_a_sheet(prediction: str) -> str:
    """HTML after which nothing is in sight, since whatever comes next may give it away."""
    return f'<div class="pw-ends-sheet">{prediction}{paragraph(_STOP, "pw-stop")}</div>'


def ruled(lines: int) -> str:
    """Room to write."""
    rules = '<div class="pw-ruled"></div>' * lines
    return rules and f'<div class="pw-room">{rules}</div>'


def set_apart(answer: str) -> str:
    """HTML that only the instructor's copy has."""
    return answer and f'<div class="pw-answer">{answer}</div>'


def answer_to(asked: Mapping[str, Any], progress: Mapping[str, Any]) -> tuple[str, str]:
    """What kind of answer it is, and the answer. `progress` is the question's, from its panel."""
    if "evidence" in asked:
        return "", "Any vote will do."
    if "cases" in asked:
        return "In the first case", ". ".join(filter(None, map(progress.get, ("shown", "answer"))))
    if asked["kind"] == "task":
        return "For example", progress.get("answer", "")
    if asked.get("sketch"):
        return "Outcome", _sketched(progress) if "outcome" in progress else ""
    if asked["kind"] == "number" and asked.get("follows"):
        shown = progress.get("shown")
        return "", f"{shown}, with the controls as they start" if shown else ""
    if asked["kind"] == "predict":
        return "" if "concept" in asked else "Outcome", asked["outcome"]
    return "", asked.get("shown") or asked.get("right") or asked["explanation"]


def _sketched(survey: Mapping[str, Any]) -> str:
    """A sketch's outcome in the units of its chart, as on screen."""
    axis, places = survey["axis"], [f" at {it}" for it in survey["places"]] or [""]
    values = [f"{100 * it:.0f}%" if axis["percent"] else show(it, 2) for it in survey["outcome"]]
    return "; ".join(axis["named"] + it + at for it, at in zip(values, places, strict=True))


def answered(asked: Mapping[str, Any], progress: Mapping[str, Any]) -> str:
    """A question for the instructor's copy."""
    lead, answer = answer_to(asked, progress)
    said = f"<p><strong>{lead or 'Answer'}:</strong> {written(asked, answer)}</p>" if answer else ""
    if (why := asked["explanation"]) not in ("", answer):
        said += f"<p>{written(asked, why)}</p>"
    return asking(asked, said + paragraph(progress.get("problem", "")))


def in_words(asked: Mapping[str, Any]) -> list[str]:
    """The lines of a question's plain text."""
    return [asked["prompt"], *(f"- {it}" for it in options_of(asked))]
