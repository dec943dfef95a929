"""What a class's run measured, and whether that meets the targets."""

from dataclasses import dataclass, field

import numpy as np

MEGABYTES_A_STUDENT, FULL_CLASS, MOST_MEGABYTES = 90, 100, 220
MOST_SLOWDOWN, TALLY_SECONDS = 3, 1


@dataclass
class Outcome:
    """Times are in seconds, and memory is PSS in MB. `alone` is the response to one student."""

    students: int
    watched_cell: int = 0
    browsers: int = 0
    waiting: list[float] = field(default_factory=list)
    response: list[float] = field(default_factory=list)
    alone: list[float] = field(default_factory=list)
    voted: list[float] = field(default_factory=list)
    tallied: list[float] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    memory: float = 0.0
    largest_kernel: float = 0.0
    kernels_left: int = 0

    @property
    def slowdown(self) -> float:
        return float(np.percentile(self.response or [np.nan], 95) / np.percentile(self.alone, 95))

    @property
    def tally_delays(self) -> list[float]:
        """Votes carry no name, so the nth to be cast is paired with the nth to be seen."""
        return [seen - cast for cast, seen in zip(sorted(self.voted), self.tallied, strict=False)]

    @property
    def missed(self) -> list[str]:
        """Browsers take the processor from the server, so with them only failures count."""
        met = {"no failure": not self.failures, "no kernel left": not self.kernels_left}
        if not self.browsers:
            # A smaller class is not charged for the whole of the server.
            allowed = min(
                MEGABYTES_A_STUDENT * max(self.students, FULL_CLASS),
                MOST_MEGABYTES * max(self.students, 10),
            )
            met["memory"] = self.memory <= allowed and self.largest_kernel <= MOST_MEGABYTES
            met["response"] = self.slowdown <= MOST_SLOWDOWN
            met["tally"] = max(self.tally_delays, default=np.inf) <= TALLY_SECONDS
        return [target for target, is_met in met.items() if not is_met]

    def __str__(self) -> str:
        lines = [f"Students              {self.students}, of whom {self.browsers} in real browsers"]
        if not self.browsers:
            lines += [
                f"Waiting for a lesson  {_spread(self.waiting)}",
                f"One student alone     {_spread(self.alone)}",
                f"Response to a slider  {_spread(self.response)}",
                f"Against one alone     {self.slowdown:.1f} times, at the 95th percentile",
                f"From vote to tally    {_spread(self.tally_delays)}",
                f"Memory (PSS)          {self.memory:.0f} MB in all, "
                f"{self.memory / self.students:.0f} MB a student, "
                f"{self.largest_kernel:.0f} MB in the largest kernel",
            ]
        lines += [
            f"Kernels left          {self.kernels_left}",
            f"Failures              {len(self.failures)}",
            *self.failures,
            f"Targets missed        {', '.join(self.missed) or 'none'}",
        ]
        return "\n".join(lines)


def _spread(times: list[float]) -> str:
    median, high, most = np.percentile(times or [np.nan], [50, 95, 100])
    return (
        f"median {median:.3f} s, 95th percentile {high:.3f} s, most {most:.3f} s, of {len(times)}"
    )
