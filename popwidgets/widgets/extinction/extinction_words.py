"""What the extinction panel says of an outlook."""

import math
from contextlib import suppress

from ...core.display import counted, percent, show, symbol
from ...core.errors import PopwidgetsError
from ...core.forecast.last_count import last_zeros
from ...core.forecast.result import chance
from ...core.models import return_rate_of
from .outlook import Outlook

_AGES = 1e9


def _chance(share: float) -> str:
    return percent(min(max(share, 1e-9), 1 - 1e-9), 0 if 0.0995 <= share <= 0.99 else 1)


def within(outlook: Outlook) -> str:
    if outlook.spans and outlook.forecast is not None:
        return outlook.forecast.in_words()
    words = chance if outlook.stepped else _chance
    text = (
        f"The chance of falling from {show(outlook.start)} to {show(outlook.risk.threshold)} "
        f"within {show(outlook.times[-1])} {outlook.time_unit}s is {words(outlook.chance)}"
    )
    if outlook.band is not None:
        low, high = (words(outlook.band[end].iloc[-1]) for end in ("low", "high"))
        spread = low if low == high else f"from {low} to {high}"
        text += f" (90% of bootstrap fits: {spread})"
    if outlook.fit is not None and "theta" in outlook.fit.fixed and outlook.loss > 0:
        text += (
            f", with θ held at {show(outlook.fit.fixed['theta'])}, which costs "
            f"{show(round(outlook.loss, 2), 2)} units of log-likelihood"
        )
    census = outlook.fit.census if outlook.fit else None
    if census and (zeros := last_zeros(census)) and outlook.start == outlook.counts[-1]:
        return f"{zeros}, so this is no forecast for the population that was counted. {text}."
    return f"{text}."


def is_understated(outlook: Outlook) -> bool:
    """Whether the one curve's answer would leave a reader far too calm."""
    return outlook.forecast is not None and outlook.forecast.probability > 3 * outlook.chance + 0.05


def broader(outlook: Outlook) -> str:
    assert outlook.forecast is not None
    return (
        "Allowing for other plausible models and for errors in counting, the chance is "
        f"{outlook.forecast.figure_in_words()}."
    )


def of_diffusion(outlook: Outlook, sentence: str) -> str:
    """A figure from the diffusion must not pass for one from the futures that are drawn."""
    if outlook._is_diffusion:
        return sentence
    basis = "If the leading curve were exactly right" if outlook.spans else "In continuous time"
    return f"{basis}: {sentence[0].lower()}{sentence[1:]}"


def how_long(outlook: Outlook) -> str:
    power, unit = outlook.log10_mean_time, f"{outlook.time_unit}s"
    if math.isinf(power):
        if math.isinf(outlook.median_time):
            return "Most such populations last for ever, so there is no typical time to extinction."
        return (
            f"The median time to extinction is {show(outlook.median_time)} {unit}. The mean is "
            "infinite, because some populations last for ever."
        )
    median, mean = (_time(it, unit) for it in (outlook.median_time, outlook.mean_time))
    if outlook.median_time > _AGES:
        return f"The median time to extinction is {median}."
    return f"The median time to extinction is {median}, and the mean is {mean}."


def _time(time: float, unit: str) -> str:
    if time > _AGES:
        return f"over a billion {unit}, which is beyond anything that the model can know"
    return f"{show(time)} {unit}"


def before_recovery(outlook: Outlook) -> str:
    if outlook.start >= outlook.upper:
        return f"The population starts at or above K = {show(outlook.upper)}. Try a smaller one."
    return (
        f"The chance of falling from {show(outlook.start)} to {show(outlook.risk.threshold)} "
        f"before reaching {show(outlook.upper)} is {_chance(outlook.hit_probability)}."
    )


def cautions(outlook: Outlook, with_paths: bool, by_size: bool) -> list[str]:
    risk, notes = outlook.risk, []
    values = ", ".join(f"{symbol(name)} = {show(it)}" for name, it in risk.model.params.items())
    if outlook.spans and outlook.forecast is not None:
        one = (
            f"The charts by size follow the {risk.model.title} model alone, as a diffusion with "
            f"{values}."
        )
        return [*outlook.forecast.notes, *[one] * by_size]
    if outlook.fit is not None:
        noise = f"{outlook.fit.error_model} variance {show(getattr(risk, outlook.fit.error_model))}"
        notes += [f"The curve is the {risk.model.title} fit: {values}, with {noise}."]
        notes += outlook.fit.warnings
    if outlook.forecast is not None and not is_understated(outlook):
        notes.append(broader(outlook))
    if outlook.lost:
        notes.append(
            f"The band leaves out {counted(outlook.lost, 'resample')} with no growth curve, so it "
            "may be too narrow."
        )
    if with_paths and outlook.paths is None:
        notes.append("No paths are drawn: they would take too long. Look less far ahead for them.")
    if outlook.stepped:
        one = "The charts by size follow the same curve in continuous time, where it cannot crash."
        return [*notes, *[one] * by_size]
    with suppress(PopwidgetsError, KeyError):
        if return_rate_of(risk.model) >= 2:
            notes.append(
                "In steps this curve would overshoot K and cycle or crash. The diffusion runs in "
                "continuous time and cannot, so it may understate the risk."
            )
    if risk.environmental > 0.25:
        notes.append("With this much noise in a step, the diffusion is only a rough guide.")
    return notes
