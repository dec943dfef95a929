"""The views of the variance of the growth rate."""

import numpy as np
import pandas as pd

from ...core.display import percent, show
from ...core.ltre import LifeHistory, VarianceLTRE
from ...kit import COMPARISON, DATA, FIT, Axis, Chart, Picture, Table
from .demography import bar_chart, bars, whiskers
from .scene import Scene, balance_table

_STEADY = "The realised growth rate never changes, so there is no variance to explain."
_BALANCE = ("observed", "explained", "residual")


def variance_picture(scene: Scene) -> Picture:
    """The transient LTRE beside the asymptotic one."""
    result = scene.study.variance
    ltres, notes = scene.ltres("variance")
    columns = {kind: it.contributions for kind, it in ltres.items()}
    both = pd.DataFrame(columns, result.contributions.index)
    kept = scene.leading(both.abs().max(axis=1))
    shown, results = scene.rows(both, kept), ltres.values()
    if scene.study.cycle == LifeHistory.cycle and result.draws == 1:
        # Two shares that add up to 1 are a single cause.
        stages = list(LifeHistory.cycle.stages)
        shown = scene.rows(both.drop(stages), kept)
        shown.loc["structure"] = both.loc[stages].sum()

    across = Axis("Contribution to the variance")
    chart = bar_chart("What made the growth rate vary", across, [*shown.index, "residual"])
    chart.name = "variance"
    for i, (kind, it) in enumerate(ltres.items()):
        values, lane = np.append(shown[kind], it.residual), (i, len(results))
        bars(chart, values, (FIT, COMPARISON)[i], f"{kind.lower()} LTRE", lane=lane)
        if it.draws > 1:
            others = [np.nan] * (len(shown) - len(kept))
            ends = zip(it.interval(), it.interval("residual"), strict=True)
            low, high = ([*end.reindex(kept), *others, residual] for end, residual in ends)
            whiskers(chart, low, high, lane)
    rows = [
        ("Its variance", *(show(it.observed) for it in results)),
        ("Explained", *(show(it.explained) for it in results)),
        ("Residual", *map(_residual, results)),
    ]
    if result.observed > 0:
        shares = (percent(it.explained / result.observed) for it in results)
        rows.append(("Explained ÷ variance of λ_t", *shares))
    parts = [chart, balance_table("variance", rows, ltres)]
    if scene.shows("covariances") and result.explained > 0:
        parts.append(_covariance_table(scene, kept))
    return Picture(_variance_sentence(scene, result, ltres.get("Asymptotic")), parts, notes)


def variance_numbers(scene: Scene) -> pd.DataFrame:
    results = {kind.lower(): it for kind, it in scene.ltres("variance")[0].items()}
    causes = results["transient"].contributions.index
    columns = {}
    for kind, it in results.items():
        columns[kind] = [*it.contributions.reindex(causes), *(getattr(it, n) for n in _BALANCE)]
        for end, name in enumerate(("2.5%", "97.5%") if it.draws > 1 else ()):
            totals = (it.interval(total)[end] for total in _BALANCE)
            columns[f"{kind} {name}"] = [*it.interval()[end].reindex(causes), *totals]
    return pd.DataFrame(columns, pd.Index([*causes, *_BALANCE], name="cause"))


def prospective_picture(scene: Scene) -> Picture:
    """Elasticities beside contributions: what could move the growth rate, and what did."""
    study, table = scene.study, prospective_numbers(scene)
    result, elasticities = study.variance, table["elasticity"]
    table = table.loc[scene.leading(elasticities.abs().fillna(1) + table["share"].abs().fillna(0))]
    names = [*map(scene.name, table.index), "structure"]
    could = bar_chart("What could move λ₁", Axis("Elasticity of λ₁"), names)
    bars(could, [*table["elasticity"], 0], DATA)
    across = Axis("Part of the explained variance", percent=True)
    did = bar_chart("What did move realised growth", across, names)
    bars(did, [*table["share"], result.structure_share], FIT)
    slopes = result.sensitivities[table.index]
    varied = table["sd"] > 0 if table["sd"].any() else slice(None)
    spreads = _labelled_bars("How much it varied", "Standard deviation", table["sd"][varied], scene)
    pulls = _labelled_bars(
        "How hard it pulls", "Sensitivity of realised growth", slopes[varied], scene
    )
    rows = [
        (
            scene.name(name),
            show(mean),
            *(show(it, 2) for it in (sd, slopes[name], elasticity)),
            percent(part),
        )
        for name, mean, sd, elasticity, part in table.itertuples()
    ]
    header = ["", "Mean", "SD", "Sensitivity of λ_t", "Elasticity of λ₁", "Part of variance"]
    sentences = []
    with_shares = result.explained > 0 and scene.shows(
        "shares", "spreads", "sensitivities", "rates"
    )
    if elasticities.notna().any() and scene.shows("elasticities", "rates"):
        top = elasticities.abs().idxmax()
        most = f"λ₁ is most elastic to {scene.name(top)} ({show(elasticities[top], 2)})"
        if with_shares:
            most += f", whose part of the variance is {percent(result.shares[top])}"
        sentences.append(f"{most}.")
    if with_shares:
        sentences.append(f"The largest part belongs to {_leader(scene, result)}.")
        sentences.append(
            f"The residual is {_residual(result)}, of a variance of {show(result.observed)}."
        )
    sentence = " ".join(sentences if result.observed > 0 else [*sentences[:1], _STEADY])
    could.name, did.name = "elasticities", "shares"
    spreads.name, pulls.name = "spreads", "sensitivities"
    parts = [could, did, spreads, pulls, Table(rows, header, "The vital rates", name="rates")]
    return Picture(sentence or "λ₁ has no elasticities here.", parts, study.at_mean.notes)


def _labelled_bars(title: str, label: str, values: pd.Series, scene: Scene) -> Chart:
    room = 1.35 * values.clip(lower=0).max() or 1.0
    chart = bar_chart(title, Axis(label, high=room), [*map(scene.name, values.index)])
    bars(chart, values, DATA)
    places, words = np.arange(len(values))[::-1], [show(it, 2) for it in values]
    chart.text(values.clip(lower=0), places, words, align="start", offset=(5, 0))
    return chart


def prospective_numbers(scene: Scene) -> pd.DataFrame:
    study = scene.study
    rates = study.rates.to_numpy()
    columns = {
        "mean": rates.mean(axis=0),
        "sd": (rates - rates[0]).std(axis=0, ddof=1),
        "elasticity": study.at_mean.elasticities.to_numpy(),
        "share": study.variance.shares.to_numpy()[: rates.shape[1]],
    }
    return pd.DataFrame(columns, pd.Index(study.cycle.rates, name="rate"))


def _residual(result: VarianceLTRE) -> str:
    """Zero, if it is only rounding error."""
    return show(result.residual if abs(result.residual) > 1e-12 * result.observed else 0, 2)


def _leader(scene: Scene, result: VarianceLTRE) -> str:
    """The largest cause, with the stages counted together."""
    shares = result.shares[list(scene.study.cycle.rates)]
    if shares.empty or result.structure_share > shares.max():
        return f"structure ({percent(result.structure_share)})"
    return f"{scene.name(shares.idxmax())} ({percent(shares.max())})"


def _variance_sentence(scene: Scene, result: VarianceLTRE, classical: VarianceLTRE | None) -> str:
    if not result.observed > 0:
        return _STEADY
    if not result.explained > 0:
        return f"None of the variance ({show(result.observed)}) is explained to first order."
    leader = _leader(scene, result)
    sentence = f"The transient LTRE gives the largest part of what it explains to {leader}"
    if not leader.startswith("structure ("):
        sentence += f", and {percent(result.structure_share)} to structure"
    sentence += f". Its residual is {percent(result.residual / result.observed)} of the variance."
    if result.draws > 1 and scene.study.cycle.rates:
        top = result.contributions[list(scene.study.cycle.rates)].idxmax()
        low, high = (show(end[top], 2) for end in result.interval())
        sentence += (
            f" The contribution of {scene.name(top)} is {show(result.contributions[top], 2)}, with "
            f"a 95% credible interval from {low} to {high}."
        )
    if classical is None:
        return sentence
    if not classical.explained > 0:
        return f"{sentence} The asymptotic LTRE finds nothing to explain."
    return (
        f"{sentence} The asymptotic LTRE names {_leader(scene, classical)}, and its contributions "
        f"add up to {percent(classical.explained / result.observed)} of the realised variance."
    )


def _covariance_table(scene: Scene, kept: list[str]) -> Table:
    result = scene.study.variance
    terms = result.covariances.loc[kept, kept].to_numpy() / result.explained
    names = [scene.name(cause) for cause in kept]
    rows = [
        (name, *(percent(round(term, 3), 1) for term in row))
        for name, row in zip(names, terms, strict=True)
    ]
    caption = "Each pair's covariance × its two sensitivities, as a part of what is explained"
    return Table(rows, ["", *names], caption, name="covariances")
