"""How often the intervals of a fit hold the truth, when the counts have error."""

import numpy as np

import popwidgets as pw
from validation.summary import markdown_table
from validation.truths import K, Truth

_RETURN_RATE, _TAU = 0.3, 0.15
_GOMPERTZ = Truth("Gompertz", "", lambda N, _: -_RETURN_RATE * np.log(N / K), 0.15)
_FITS = {
    "Counts taken as exact": {},
    "τ estimated, ML": {"measurement_error": "estimate"},
    "τ estimated, REML": {"measurement_error": "estimate", "reml": True},
    "τ known, REML": {"measurement_error": _TAU, "reml": True},
}


def markdown(lengths: tuple[int, ...], series: int, seed: int) -> str:
    """The section of the manual's page on the Gompertz fit."""
    rng, first = np.random.default_rng(seed), np.full(series, K)
    samples = []
    for length in lengths:
        sizes = _GOMPERTZ.run(first, first, 0, 50 + length, rng)[0][:, 50:]
        samples.append(list(zip(sizes, sizes * rng.lognormal(0, _TAU, sizes.shape), strict=True)))
    rows = []
    for name, options in _FITS.items():
        scores = np.array([[_score(*pair, options) for pair in sample] for sample in samples])
        medians = " / ".join(f"{it:.2f}" for it in np.median(scores[..., 0], axis=1))
        shares = [
            " / ".join(f"{100 * it:.0f}" for it in column) for column in scores.mean(axis=1).T[1:]
        ]
        rows.append([name, medians, *shares[:1], *(shares[1:] if options else ["–", "–"])])
    header = ["Fit", "Median return rate", "Its interval covers", "Bands hold the sizes", "τ is 0"]
    return (
        f"### Fits with measurement error\n\nThe truth is a Gompertz population with a return rate "
        f"of {_RETURN_RATE} and σ = τ = {_TAU}. The intervals and bands are 95%.\n\n"
        f"{markdown_table(header, rows)}\n"
    )


def _score(sizes: np.ndarray, counts: np.ndarray, options: dict) -> list[float]:
    fit = pw.fit(counts, "gompertz", **options)
    (low, high), states = fit.interval("return_rate"), fit.states
    held = ((states["low"] <= sizes) & (sizes <= states["high"])).mean()
    return [fit.return_rate, low <= _RETURN_RATE <= high, held, fit.measurement_error == 0]
