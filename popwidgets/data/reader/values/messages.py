"""How the reader asks a question and quotes a file."""

from collections.abc import Callable, Sequence

from ....core.errors import PopwidgetsError

# A choice is quoted whole, so that it can be pasted back. Only an absurd one is cut.
_LONGEST_CHOICE = 300
Answer = tuple[str, str]  # an option, and its value


class ChoiceNeeded(PopwidgetsError):
    """The file can be read in several ways, and one option of the reader settles it.

    The parts are kept so that the command line can name its flag, and the workbench its menu.
    `instead` is another way to settle it, and `glimpses` say what some of the answers would give.
    """

    def __init__(
        self,
        problem: str,
        option: str,
        choices: Sequence[str],
        instead: "ChoiceNeeded | None" = None,
    ) -> None:
        super().__init__(problem, option, choices, instead)
        self.problem, self.option, self.choices = problem, option, tuple(choices)
        self.ways: list[ChoiceNeeded] = [self, *(instead.ways if instead else ())]
        self.glimpses: dict[Answer, str] = {}

    def __str__(self) -> str:
        return self.asking_for(lambda option: f"{option}=")

    def answers(self, most: int) -> list[Answer]:
        return [(way.option, choice) for way in self.ways for choice in way.choices[:most]]

    def asking_for(self, control: Callable[[str], str]) -> str:
        """The question, with each option under the name that `control` gives it."""
        parts = []
        for way in self.ways:
            among = "one of " if len(way.choices) > 1 else ""
            most = 8 if sum(map(len, way.choices[:8])) < _LONGEST_CHOICE else 4
            choices = listed(way.choices, most, _LONGEST_CHOICE)
            parts.append(f"{way.problem} Set {control(way.option)} to {among}{choices}.")
        parts += [f"{quoted(choice)} gives {text}." for (_, choice), text in self.glimpses.items()]
        return " ".join(parts)


class Fork(ChoiceNeeded):
    """A question that need not be asked if the readings that it leaves open agree."""


class Contradiction(PopwidgetsError):
    """A reading that the file rules out. A faulty cell, which could be mended, does not."""


class NotThere(ChoiceNeeded, Contradiction):
    """The file lacks what was asked for. The choices are what it has."""


def shown(cell: str | float) -> str:
    return f"{cell:.12g}" if isinstance(cell, float) else cell


def clipped(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"


def quoted(cell: str | float, longest: int = 50) -> str:
    return f"“{clipped(shown(cell), longest)}”"


def listed(cells: Sequence[str | float], most: int = 8, longest: int = 50) -> str:
    rest = f" and {len(cells) - most:,} more" if len(cells) > most else ""
    return ", ".join(quoted(cell, longest) for cell in cells[:most]) + rest
