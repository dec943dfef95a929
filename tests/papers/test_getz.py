"""Getz & Lloyd-Smith (2006). A simulated figure may differ by three standard errors."""

import math

import numpy as np
import pytest

import popwidgets as pw
from popwidgets.core.errors import DataUnavailableError
from popwidgets.data.gpdd import cleaning, files
from popwidgets.papers import getz


@pytest.mark.parametrize("claim", getz.CLAIMS, ids=lambda claim: claim.quantity)
def test_a_claim_agrees_unless_it_says_why_not(claim, with_gpdd):
    assert claim.agrees(claim.compute()) == (claim.reason == "")


def test_without_the_gpdd_only_its_own_rows_are_unavailable():
    available = []
    for claim in getz.CLAIMS:
        try:
            claim.compute()
            available.append(claim.topic)
        except DataUnavailableError:
            continue
    assert available == ["xylena"] * 3 + ["migration"] * 7


def test_xylena_at_exactly_minus_two(with_gpdd):
    fit = pw.fit(pw.gpdd.census(getz.XYLENA_ID), fixed={"theta": -2})
    assert fit.params["r_m"] == pytest.approx(-0.6177, abs=5e-5)
    assert fit.params["K"] == pytest.approx(512.01, abs=5e-3)


def test_growth_from_one_moth_has_the_exponent_five():
    assert getz.XYLENA.growth(1) == pytest.approx(0.62 * (512**2 - 1))
    assert f"{getz.XYLENA.growth(1):.1e}" == "1.6e+05"


@pytest.mark.parametrize("start", [10, 100, 500, 1000])
def test_no_starting_size_gives_the_published_coverage_without_migration(start):
    replicates = 4000
    run = pw.confounders.migration(0, 0, start=start, replicates=replicates, seed=start)
    error = math.sqrt(0.25 / replicates)
    assert 0.46 - 3 * error < run.coverage < 0.56 + 3 * error
    assert 0.629 - run.coverage > 3 * math.hypot(error, math.sqrt(0.629 * 0.371 / 1000))
    assert run.extinct / replicates > 0.85


def test_a_floor_of_one_animal_biases_the_control():
    run = pw.confounders.migration(0, 0, floor=1, replicates=4000, seed=2)
    assert run.median == pytest.approx(1.1) and run.share_below() > 0.9
    assert run.counts.min() == 1 and not run.extinct


def test_migrants_mislead_by_cushioning_crashes_and_not_by_inflating_recoveries():
    run = pw.confounders.migration(seed=1)
    N, after = run.counts[:, :-1], run.counts[:, 1:]
    residents = np.maximum(after - run.driver[:, :-1], 1e-12)

    def median_theta(counting_immigrants):
        pairs = [N, np.where(counting_immigrants, after, residents), np.full(N.shape, np.nan)]
        return pw.fit_many(np.stack(pairs, 2).reshape(len(N), -1), method="sibly").theta.median()

    assert median_theta(N >= 500) < 1 < 1.5 < median_theta(N < 500)


def test_a_twenty_first_lynx_series_holds_a_placeholder_and_no_estimate(with_gpdd):
    main = cleaning.read_tables(files.folder())["main"].set_index("MainID")
    assert main.SiblyFittedTheta[20549] == 0
    assert pw.gpdd.catalog().species[20549] == getz.LYNX
    assert 20549 not in getz.published_thetas(getz.LYNX).index


def test_lynx_and_hare_estimates_are_all_concave(with_gpdd):
    assert getz.published_thetas(getz.LYNX).max() < 0.5
    assert getz.published_thetas(getz.HARE).max() < 1


def test_the_papers_id_for_the_sparrowhawk_is_a_butterfly_here(with_gpdd):
    catalog = pw.gpdd.catalog()
    assert catalog.taxon_order[3253] == "Lepidoptera"
    assert catalog.species[getz.SPARROWHAWK_ID] == "Accipiter nisus"


def test_the_offline_sparrowhawk_is_the_fit_with_saethers_theta(with_gpdd):
    fit = pw.fit(getz.sparrowhawk(), fixed={"theta": getz.SPARROWHAWK_THETA["saether"]})
    assert getz.SPARROWHAWK.params == pytest.approx(fit.params, rel=1e-3)
    assert fit.sigma == pytest.approx(getz.SPARROWHAWK_SIGMA, abs=5e-4)


def test_a_continuous_logistic_looks_concave():
    N = np.linspace(5, 150, 30)
    pairs = pw.confounders.continuous_pairs(pw.Ricker(r_m=1.3, K=100), N)
    assert pairs.r.to_numpy() == pytest.approx(1.3 - np.log(1 + math.expm1(1.3) * N / 100))
    assert (np.diff(pairs.r, 2) > 0).all()
    assert pw.fit(pairs).interval("theta")[1] < 1
