"""What makes a prediction part of a check of concepts, before a course or after it."""

from typing import Any

from ..core.errors import PopwidgetsError
from .markup import words


def concept_details(
    concept: str, before: str, options: list[str], outcome: str | None, has_feedback: bool
) -> dict[str, Any]:
    """The details that concept.js needs. An ordinary prediction has none."""
    concept = words("concept", concept, required=False)
    before = words("before", before, required=False).removesuffix(".ipynb")
    if not (concept or before):
        return {}
    if not concept:
        raise PopwidgetsError("before needs a concept, which names the question in the summary.")
    if not options:
        raise PopwidgetsError("A question with a concept needs options to choose from.")
    if before and not outcome:
        raise PopwidgetsError("A question that has before needs an outcome: its right option.")
    if not before and (outcome or has_feedback):
        raise PopwidgetsError(
            "A question with a concept shows no answer before the course, so leave out outcome, "
            "reveal and replies. After the course, set before to the id of the earlier lesson."
        )
    return {"concept": concept, "before": before}
