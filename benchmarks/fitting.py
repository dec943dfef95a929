"""Speed and memory of the fits, and of starting up."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import lmfit
import numpy as np

import popwidgets as pw
from benchmarks import ltre
from benchmarks.timing import Row, fastest, in_turns
from popwidgets.widgets.workbench.own_model import OwnModel
from tests.core.fitting import formulas, references

MODEL = pw.ThetaLogistic(r_m=0.5, theta=1, K=100)
SCIPY_SERIES = 300
MILLION_FITS = """
import resource, sys, popwidgets as pw
pw.fit_many(pw.simulate(pw.ThetaLogistic(0.5, 1, 100), replicates=10**6, seed=1))
unit = 1 if sys.platform == "darwin" else 1024
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
"""


def speed() -> Iterator[Row]:
    counts = pw.simulate(MODEL, replicates=10_000, seed=1)
    ours, theirs = pw.fit_many(counts)["log_likelihood"], []
    scipy = fastest(lambda: theirs.extend(map(references.nelder_mead, counts[:SCIPY_SERIES])), 1)
    for best, found in zip(ours, theirs, strict=False):
        if 0.001 <= found.x[1] <= 100 and best < -found.fun - 1e-9:
            raise AssertionError(f"SciPy found a better fit: {found.x}")
    one, two = in_turns(
        lambda: pw.fit_many(counts, threads=1), lambda: pw.fit_many(counts, threads=2), 50
    )
    yield Row.speed_up("`fit_many` against SciPy, a fit", scipy / SCIPY_SERIES, one / 10_000, 1500)
    yield Row.speed_up("`fit_many` on two threads against one", one, two, 1.7)

    fit = pw.fit(pw.examples.census("wildebeest"))
    loop = fastest(lambda: _lmfit_bootstrap(fit), 1)
    ours = fastest(lambda: fit.bootstrap(1000, seed=1, threads=1), 30)
    yield Row.speed_up("1,000 bootstrap fits against lmfit", loop, ours, 300)
    yield from map(_formula_row, formulas.FORMULAS)
    yield Row.speed_up("361 life histories against NumPy", *ltre.life_histories(), 50)


def scaling() -> Iterator[Row]:
    def seconds(replicates: int, steps: int) -> float:
        def work() -> None:
            pw.fit_many(pw.simulate(MODEL, steps, replicates=replicates, seed=1), threads=1)

        return fastest(work, 7)

    usual = seconds(1000, 20)
    yield Row.cost("Ten times the replicates", usual, seconds(10_000, 20), 12)
    yield Row.cost("Ten times the series length", usual, seconds(1000, 200), 12)
    yield Row.cost("Ten times the LTRE steps", *ltre.scaling(), 12)
    times = {counts: _own_model_seconds(counts) for counts in (100, 1000, 10_000, 100_000)}
    for few, many in pairwise(times):
        work = f"Ten times the counts in *Your model*, from {few:,}"
        yield Row.cost(work, times[few], times[many], 12)
    peak = int(_python(MILLION_FITS))
    yield Row("Peak memory of 10⁶ fits", "1 GB", f"{peak / 1e6:.0f} MB", peak / 1e9, 1)


def start() -> Iterator[Row]:
    first_fit = "import popwidgets as pw; pw.fit([44, 47, 46, 44, 46, 45, 46, 40, 39])"
    bare, ours = in_turns(
        lambda: _python("import numpy, pandas, numba"), lambda: _python(first_fit), 15
    )
    yield Row.cost("Import and first fit against importing numpy, pandas, numba", bare, ours, 2)


def _formula_row(name: str) -> Row:
    """The mean time of a fit, over the built-in series."""
    formula, theirs, ours = formulas.FORMULAS[name], [], []
    for census in map(pw.examples.census, pw.examples.names()):
        evolve, fit = partial(formulas.evolved, name, census, 1), partial(pw.fit, census, formula)
        if evolve() < fit().rss * (1 - 1e-9):
            raise AssertionError(f"SciPy found a better fit of {name} to {census.name}.")
        theirs.append(fastest(evolve, 5))
        ours.append(fastest(fit, 5))
    work = f"The {name} formula against differential evolution, a fit"
    return Row.speed_up(work, sum(theirs) / len(theirs), sum(ours) / len(ours), 100)


def _own_model_seconds(counts: int) -> float:
    """The whole panel, computed and drawn. Only long series pin down so weak a regulation."""
    census = pw.Census(pw.simulate(pw.ThetaLogistic(0.1, 0.5, 500), counts, seed=1).ravel())

    def work() -> None:
        panel = OwnModel(census)
        panel.live_view.build(wait=True)
        if panel.error or not panel.picture.charts:
            raise AssertionError(f"Your model was not drawn: {panel.error}")
        panel.close()

    return fastest(work, 3)


def _python(script: str) -> str:
    return subprocess.check_output([sys.executable, "-c", script], text=True)


def _lmfit_bootstrap(fit: pw.Fit) -> None:
    """Each search starts from the fit to the whole series, which favours the baseline."""
    model = lmfit.Model(lambda N, r_m, theta, K: r_m * (1 - (N / K) ** theta), nan_policy="omit")
    N, r = fit.transitions[["N", "r"]].to_numpy().T
    parameters, rng = model.make_params(**fit.params), np.random.default_rng(1)
    with np.errstate(all="ignore"):
        for picks in rng.integers(N.size, size=(1000, N.size)):
            model.fit(r[picks], parameters, N=N[picks], nan_policy="propagate")
