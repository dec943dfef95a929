"""The names that JAGS, NIMBLE and Stan give to parameters: phi[3], N[2,14], N.2.14."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import pandas as pd

from ..checks import brief
from ..display import counted
from ..errors import PopwidgetsError
from .table import DRAW_NAMES, TIME_NAMES

_VARIABLE, _INDEX = r"[^\W\d][\w.]*?", r"\d{1,6}"
_BRACKETS = re.compile(rf"({_VARIABLE})\[({_INDEX}(?:, ?{_INDEX})*)\]")
# R's read.csv turns N[2,14] into N.2.14., and N[2, 14] into N.2..14.
_DOTS = re.compile(rf"({_VARIABLE})((?:\.\.?{_INDEX})+)\.?")
_ENTRY = re.compile(r"([^\W\d_]+)[._ ]?[\[(]?(\d.*)")
_LONGEST_NAME = 80


def indexed(name: str) -> tuple[str, tuple[int, ...]] | None:
    """The variable and its indices, if the name has any."""
    match = len(name) <= _LONGEST_NAME and (_BRACKETS.fullmatch(name) or _DOTS.fullmatch(name))
    return (match[1], tuple(map(int, re.findall(r"\d+", match[2])))) if match else None


def with_indices(variable: str, indices: Sequence[str]) -> str:
    """N with 2 and 14 is N[2,14], and with adult and 14 is N_adult[14]. Any it has already stay."""
    if not indices or indexed(variable):
        return variable
    numbers = ",".join(filter(str.isdecimal, indices))
    name = "_".join([variable, *(re.sub(r"\W", "_", it) for it in indices if not it.isdecimal())])
    return f"{name}[{numbers}]" if numbers else name


def entries_in(frame: pd.DataFrame) -> dict[str, tuple[int, int]]:
    """The row and column, from 0, of a12, a1_2 or A[1,2], if the frame has a matrix in each row."""
    if frame.index.get_level_values(-1).isin(frame.columns).any():
        return {}  # its rows are stages
    names = [it for it in (frame.index.name, *frame.columns) if isinstance(it, str)]
    parts = [(it, *match.groups()) for it in names if (match := _ENTRY.fullmatch(it.strip()))]
    numbered = {letters for _, letters, rest in parts if rest in ("1", "1]")}  # N1 to N12
    parts = [part for part in parts if part[1] not in numbered]
    found = {name: place for name, _, rest in parts if (place := _row_and_column(rest))}
    prefixes = {letters for name, letters, _ in parts if name in found} | {"a", "A"}
    unclear = [name for name, letters, _ in parts if letters in prefixes and name not in found]
    rows, columns = ({place[axis] for place in found.values()} for axis in (0, 1))
    size = max(rows | columns, default=0) + 1
    # Each stage is reached, and all but the last lead somewhere. Not so age12, age24 or N[2,14].
    if len(rows) < size or not columns >= set(range(size - 1)):
        if sum(letters in "aA" for _, letters, _ in parts) <= frame.shape[1] / 2:
            return {}
        if not unclear:
            raise PopwidgetsError(
                f"The entries {brief(list(found))} leave a row or a column of the matrix empty. "
                "If it is all zeros, add one of its entries to the table."
            )
    if unclear:
        raise PopwidgetsError(
            f"It is not clear which entry of the matrix {unclear[0]!r} is. Name each by its row "
            "and column, counted from 1: a1_11 is row 1, column 11."
        )
    if frame.index.name in found:
        raise PopwidgetsError(f"{frame.index.name!r} was taken for the time. Add a column 'year'.")
    seen: dict[tuple[int, int], str] = {}
    for name in filter(found.__contains__, names):
        if found[name] in seen:
            raise PopwidgetsError(f"{seen[found[name]]!r} and {name!r} are one entry. Keep one.")
        seen[found[name]] = name
    return found


def _row_and_column(text: str) -> tuple[int, int] | None:
    """With nothing between them, only if they part in one way: 110 does, but not 111."""
    if match := re.fullmatch(r"(\d{1,3})(?:[._, ]+|\]\[)(\d{1,3})[\]).]?", text):
        ways = [match.groups()]
    elif re.fullmatch(r"\d{2,4}", text):
        ways = [(text[:n], text[n:]) for n in (1, 2) if 0 < len(text) - n < 3]
        ways = [(i, j) for i, j in ways if len(i) == len(j) or "0" not in (i[0], j[0])]
    else:
        return None
    places = [(int(i) - 1, int(j) - 1) for i, j in ways if int(i) and int(j)]
    return places[0] if len(places) == 1 else None


class Place(NamedTuple):
    """N[2,14] is step 14 of the series N2, which belongs to the variable N."""

    variable: str
    series: str
    step: int


class Layout:
    """Which index of each variable is time, and so the `places` of the names that have one.

    Time is the index whose length is nearest that of most one-index variables. Failing those, it
    is the longest that does not number the `stages`.
    """

    def __init__(self, names: Iterable[str], stages: int = 0) -> None:
        variables: dict[tuple[str, int], dict[str, tuple[int, ...]]] = defaultdict(dict)
        for name in names:
            if parts := indexed(name):
                variables[parts[0], len(parts[1])][name] = parts[1]
        shapes = {
            key: [len(set(axis)) for axis in zip(*members.values(), strict=True)]
            for key, members in variables.items()
        }
        steps = _usual_length([shape[0] for shape in shapes.values() if len(shape) == 1])
        self.places: dict[str, Place] = {}
        taken = []
        for (variable, rank), members in variables.items():
            shape = shapes[variable, rank]
            axis = _time_axis(shape, steps, stages)
            if shape[axis] < max(2, steps / 2):
                continue
            for name, indices in members.items():
                others = "_".join(str(index) for n, index in enumerate(indices) if n != axis)
                joint = "_" if others and variable[-1].isdigit() else ""
                self.places[name] = Place(variable, variable + joint + others, indices[axis])
            if rank > 1:
                name = next(reversed(members))
                taken.append(f"{name} as step {members[name][axis]} of {self.places[name].series}")
        listed = "; ".join(taken[:3])
        self.notes = (f"Names with several indices were read thus: {listed}.",) if taken else ()


def _usual_length(lengths: list[int]) -> int:
    """The rates' or the counts', which differ by one; not that of a few means by age."""
    tally = Counter(length for length in lengths if length >= 3)
    few = [length for length in tally if length <= 4 and 2 * length < max(tally)]
    return max(tally, key=lambda n: (n not in few, tally[n] + tally[n - 1], n), default=0)


def _time_axis(shape: list[int], steps: int, stages: int) -> int:
    def fitness(axis: int) -> tuple[int, ...]:
        near = abs(shape[axis] - steps) <= 1 and steps > 0
        return shape[axis] != stages or near, near, shape[axis] != stages, shape[axis], axis

    return max(range(len(shape)), key=fitness)


def as_needed(
    frame: pd.DataFrame, wanted: Sequence[str], what: str, are_stages: bool
) -> tuple[pd.DataFrame, list[str]]:
    """The frame with the `wanted` columns, if it has them under a model's names, and notes.

    A row of draws becomes a row for each of its steps. Any other frame comes back as it is.
    """
    names = list(frame.columns)
    if set(wanted) <= set(names) or len(set(names)) < len(names):
        return frame, []
    plain, notes = _sources(wanted, names, are_stages)
    constants = constants_for([name for name in wanted if name not in plain], frame)
    if len(plain) + len(constants) == len(wanted):
        renamed = frame.rename(columns={old: new for new, old in plain.items()})
        notes += [f"The same at every step: {', '.join(constants)}."] * bool(constants)
        return renamed.assign(**constants), notes
    headings = {str(name).lower() for name in [*names, *frame.index.names]} - set(wanted)
    if not headings.isdisjoint(TIME_NAMES):
        return frame, []
    # A parameter that the model never defined at some step is NA in every draw.
    defined = list(frame.columns[frame.notna().any()])
    layout = Layout(names, len(wanted) if are_stages else 0)
    by_step: dict[str, dict[int, str]] = defaultdict(dict)
    for name in defined:
        if place := layout.places.get(name):
            by_step[place.series][place.step] = name
    varying, notes = _sources(wanted, list(by_step), are_stages)
    if not varying:
        return frame, []
    if lacking := [name for name in wanted if name not in varying and name not in plain]:
        raise PopwidgetsError(
            f"The draws in {what} have no parameter {lacking[0]!r}. Those that run through time "
            f"are {', '.join(list(by_step)[:20])}. Use these names in the life cycle."
        )
    own_steps = [by_step[series].keys() for series in varying.values()]
    steps = sorted(set(own_steps[0]).intersection(*own_steps))
    if not steps:
        raise PopwidgetsError(f"{', '.join(varying)} have no step in common in {what}.")
    if any(len(own) > len(steps) for own in own_steps):
        notes.append(f"Only steps {steps[0]} to {steps[-1]} have all of {what}.")
    if constant := [name for name in wanted if name not in varying]:
        notes.append(f"The same at every step of a draw: {', '.join(constant)}.")
    columns = {
        name: frame[[by_step[varying[name]][s] if name in varying else plain[name] for s in steps]]
        for name in wanted
    }
    index = pd.MultiIndex.from_product(
        [range(1, len(frame) + 1), steps], names=[DRAW_NAMES[0], "step"]
    )
    long = pd.DataFrame({name: it.to_numpy().ravel() for name, it in columns.items()}, index)
    read = f"The rows were read as {counted(len(frame), 'posterior draw')}."
    return long, [read, *layout.notes, *notes]


def constants_for(wanted: Sequence[str], summary: pd.DataFrame) -> dict[str, float]:
    """Those of the wanted that a model's summary gives once, for all times."""
    known = summary.attrs.get("constants", {})
    return {name: known[it] for name, it in _sources(wanted, list(known), False)[0].items()}


def has_abundances(frame: pd.DataFrame, stages: Sequence[str]) -> bool:
    """Whether a table of rates has any of the stages too."""
    names = [str(name) for name in frame.columns[frame.notna().any()]]
    through_time = {place.series for place in Layout(names, len(stages)).places.values()}
    return any(_sources(stages, list(it), True)[0] for it in (names, through_time))


def _sources(
    wanted: Sequence[str], present: list[str], are_stages: bool
) -> tuple[dict[str, str], list[str]]:
    """For each wanted name that is there, how it is spelt: phi_1 may be phi[1], phi.1 or phi1."""
    spellings: dict[str, list[str]] = defaultdict(list)
    for name in present:
        spellings[_squashed(name)].append(name)
    found = {}
    for name in wanted:
        alike = spellings[_squashed(name)]
        if name in alike or len(alike) == 1:
            found[name] = name if name in alike else alike[0]
    if found or not are_stages:
        return found, []
    for letter in "Nn":
        *numbered, beyond = (spellings[f"{letter}{n}"] for n in range(1, len(wanted) + 2))
        if all(len(alike) == 1 for alike in numbered) and not beyond:
            found = {name: alike[0] for name, alike in zip(wanted, numbered, strict=True)}
            pairs = ", ".join(f"{source} for {name}" for name, source in found.items())
            return found, [f"The stages were matched in order: {pairs}."]
    return {}, []


def _squashed(name: str) -> str:
    match = re.fullmatch(r"(.*?)[._\[]*(\d+(?:[._, ]+\d+)*)[.\]]?", name[: _LONGEST_NAME + 1])
    return match[1] + "_".join(re.findall(r"\d+", match[2])) if match else name
