"""What each surveyed series' own 95% interval says of θ."""

import numpy as np
import pandas as pd

from ...core.errors import PopwidgetsError
from ...core.fitting.solvers.theta_search import THETA_RANGE
from ...kit import COMPARISON, FIT, GUIDE, INK, Axis, Chart


def verdicts_chart(fits: pd.DataFrame) -> Chart:
    """A thin bar for each interval, stacked by verdict and then by its ends."""
    across = Axis("95% interval of θ (log scale)", *THETA_RANGE, log=True)
    up = Axis("Series, stacked", 0, len(fits), whole=True)
    chart, below = Chart("A thin row for each series' interval", across, up, height=260), 0
    looks = ("concave", FIT), ("cannot tell", GUIDE), ("convex", COMPARISON)
    for (label, style), group in zip(looks, _by_verdict(fits), strict=True):
        ordered = group.sort_values(["theta_high", "theta_low"])
        low, high = (ordered[end].clip(*THETA_RANGE) for end in ("theta_low", "theta_high"))
        # One outline for the whole stack, since a thousand separate bars are slow to paint.
        edges = np.repeat(below + np.arange(len(group) + 1), 2)[1:-1]
        x = np.concatenate([np.repeat(low, 2), np.repeat(high, 2)[::-1]])
        y = np.concatenate([edges, edges[::-1]])
        chart.area(x, y, style, f"{label}: {len(group):,}", opacity=0.6)
        below += len(group)
    chart.vline(1, INK, dash="dashed")
    return chart


def verdicts_sentence(fits: pd.DataFrame) -> str:
    concave, undecided, convex = map(len, _by_verdict(fits))
    return (
        f"The 95% interval of θ is wholly below 1 for {concave:,} series, and wholly above it for "
        f"{convex:,}. The other {undecided:,} intervals include 1."
    )


def _by_verdict(fits: pd.DataFrame) -> list[pd.DataFrame]:
    if "theta_low" not in fits:
        raise PopwidgetsError(
            "Every series' interval is known only for the default method and screening rules. Go "
            "back to those, or choose another chart."
        )
    concave, convex = fits["theta_high"] < 1, fits["theta_low"] > 1
    return [fits[concave], fits[~concave & ~convex], fits[convex]]
