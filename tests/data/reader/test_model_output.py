"""The output of JAGS, NIMBLE and Stan. `samples/make.R` wrote the files that are read here."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import popwidgets as pw

SAMPLES = Path(__file__).with_name("samples")
CYCLE = pw.LifeCycle([["phi*(1-gamma)", "f"], ["phi*gamma", "phi"]], ["young", "old"])
DRAWS = pd.read_csv(SAMPLES / "draws.csv", index_col=0)


def arrays(draws):
    """The same draws, taken apart by position."""

    def of(name, steps):
        return draws[[name.format(t) for t in range(1, steps + 1)]].to_numpy()

    rates = {"phi": of("phi[{}]", 5), "f": of("f[{}]", 5), "gamma": of("gamma", 5)}
    return rates, {"young": of("N[1,{}]", 6), "old": of("N[2,{}]", 6)}


def dotted(name):
    return name.replace("[", ".").replace(",", ".").rstrip("]")


def stan():
    head, *rows = DRAWS.rename(columns=dotted).to_csv(index=False).splitlines()
    warm_up = ",".join(["9"] * (DRAWS.shape[1] + 2))
    return "\n".join(
        [
            "# stan_version_major = 2\n# model = ipm_model\n#     save_warmup = 1",
            f"lp__,energy__,{head}\n{warm_up}",
            "# Adaptation terminated\n# Step size = 0.4\n# Diagonal elements:\n# 1.2, 0.4, 0.9, 1",
            *(f"-12.5,inf,{row}" for row in rows),
            "#\n#  Elapsed Time: 0.01 seconds (Warm-up)",
        ]
    )


def long(name="name", value="value"):
    return DRAWS.rename_axis("draw").reset_index().melt("draw", var_name=name, value_name=value)


def ggmcmc():
    table = long("Parameter")
    draw = table.pop("draw") - 1
    return pd.concat([(draw % 10).rename("Iteration"), (draw // 10).rename("Chain"), table], axis=1)


def gathered():
    table = long(value=".value").rename(columns={"draw": ".draw"})
    parts = table.pop("name").str.extract(r"(\w+)\[?(?:(\d),)?(\d)?")
    columns = {"t": parts[2], "a": parts[1], ".chain": None, ".variable": parts[0]}
    return table.assign(**columns).to_csv(na_rep="NA")


FORMS = {
    "coda's csv": lambda: SAMPLES / "draws.csv",
    "coda's mcmc.list": lambda: SAMPLES / "draws.rds",
    "nimble": lambda: DRAWS.rename(columns=lambda it: it.replace(",", ", ")).to_csv(index=False),
    "no quotes": lambda: DRAWS.to_csv(index=False).replace('"', ""),
    "write.csv2": lambda: DRAWS.to_csv(sep=";", decimal=","),
    "read.csv": lambda: DRAWS.rename(columns=lambda it: dotted(it) + "." * ("[" in it)).to_csv(),
    "posterior": lambda: DRAWS.assign(**{".chain": 1, ".iteration": 1, ".draw": DRAWS.index}),
    "shuffled": lambda: DRAWS[sorted(DRAWS, reverse=True)].to_csv(),
    "time first": lambda: DRAWS.rename(
        columns=lambda it: f"N[{it[4]},{it[2]}]" if it[0] == "N" else it
    ),
    "cmdstan": stan,
    "pivot_longer": lambda: long().sample(frac=1, random_state=1).to_csv(),
    "long, no quotes": lambda: long("node", "x").to_csv(index=False).replace('"', ""),
    "ggmcmc": ggmcmc,
    "gather_draws": gathered,
    "a parameter named after time": lambda: DRAWS.assign(deviance=9.5, sd_year=0.2),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_draws_gives_the_same_intervals(form):
    table = pw.read_table(FORMS[form]())
    found, wanted = pw.ltre.variance(CYCLE, table, table), pw.ltre.variance(CYCLE, *arrays(DRAWS))
    assert found.draws == 20
    np.testing.assert_allclose(found.interval(), wanted.interval())
    notes = " ".join(found.notes)
    assert "N1 for young, N2 for old" in notes and "steps 1 to 5" in notes
    assert "do not grow" not in notes  # the model projected N from these very rates


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: table.drop(columns="Chain"), "twice in one draw"),
        (lambda table: table[1:], r"Some draws lack “N\[1,1\]”"),
    ],
)
def test_long_draws_that_make_no_table_are_refused(spoil, message):
    with pytest.raises(pw.PopwidgetsError, match=message):
        pw.read_table(spoil(ggmcmc()))


def test_an_index_may_be_a_word_or_a_year():
    cases = list(product((1, 2), ("calf", "cow"), (1990, 1991)))
    rows = [f"{draw},{stage},{year},N,{n}" for n, (draw, stage, year) in enumerate(cases)]
    table = pw.read_table("\n".join(["draw,stage,year,name,value", *rows]))
    assert table["N_cow[1990]"].tolist() == [2, 6]


def chains(warm_up):
    for chain in (1, 2, 3):
        yield from ("# model = ipm", "lp__,stepsize__,s.1,s.2")
        yield from (f"-1,{chain}.{n}1,9,9" for n in range(warm_up))
        yield from ("# Adaptation terminated", "# Step size = 0.4", "# 1.2, 0.4")
        yield from (f"-1,0.{chain},{chain},{n}" for n in range(12))
        yield from ("#", "#  Elapsed Time: 0.01 seconds (Warm-up)")


@pytest.mark.parametrize("warm_up", [0, 5])
@pytest.mark.parametrize("headings", [True, False])
@pytest.mark.parametrize("comments", ["all", "of adaptation", "none"])
def test_joined_chains_keep_every_draw_and_no_warm_up(warm_up, headings, comments):
    gone = {"all": (), "of adaptation": ("# model", "#  Elapsed", "#\n"), "none": ("#",)}[comments]
    lines = [f"{line}\n" for line in chains(warm_up)]
    kept = (it for n, it in enumerate(lines) if headings or n < 2 or not it.startswith("lp__"))
    text = "".join(line for line in kept if not line.startswith(gone))
    # The comments must do by themselves.
    table = pw.read_table(text if comments == "none" else text.replace("stepsize__", "x"))
    assert table["s.1"].tolist() == [1] * 12 + [2] * 12 + [3] * 12
    assert table.attrs["notes"] == ("15 draws of the warm-up were skipped.",) * bool(warm_up)


def test_a_chain_that_is_cut_short_is_refused():
    with pytest.raises(pw.PopwidgetsError, match="cut short"):
        pw.read_table("\n".join([*chains(5), "-1,0.3"]))


def test_a_data_frame_of_draws_needs_no_reading_and_names_may_be_spelt_otherwise():
    cycle = pw.LifeCycle([["s_1*(1-g)", "f"], ["s_1*g", "s2"]], ["N[1]", "N[2]"])
    more = {f"s[{a},{t}]": DRAWS[f"phi[{t}]"] for a in (1, 2) for t in range(1, 6)}
    table = DRAWS.rename(columns={"gamma": "g"}).assign(**more)
    found, wanted = pw.ltre.sequential(cycle, table, table), pw.ltre.sequential(CYCLE, DRAWS, DRAWS)
    np.testing.assert_allclose(found.interval("observed"), wanted.interval("observed"))
    with pytest.raises(pw.PopwidgetsError, match=r"no parameter 'rho'.*N1, N2, f, phi"):
        pw.ltre.variance(pw.LifeCycle([["phi + rho"]]), DRAWS)


def test_rates_by_age_are_not_taken_for_draws():
    for time in ("year,", ""):
        rows = [f"{f'{1990 + n},' * bool(time)}0.{n + 2},0.5,0.6" for n in range(4)]
        table = pw.read_table("\n".join([f"{time}s.1,s.2,s.3", *rows]))
        result = pw.ltre.variance(pw.LifeCycle([["s.1 + s.2 * s.3"]]), table)
        assert result.draws == 1 and result.observed == pytest.approx(np.var([2, 3, 4, 5]) / 75)


def test_the_intervals_cover_the_truth_as_often_as_they_say():
    """With rates drawn from the prior, a conjugate posterior is exact, so 90% should cover."""
    rng, cycle, years, marked = np.random.default_rng(1), pw.LifeCycle([["s + f"]]), 8, 40
    names = [f"{rate}[{t}]" for rate in "sf" for t in range(1, years + 1)]
    covered = []
    for _ in range(150):
        s, f = rng.beta(12, 6, years), rng.gamma(8, 1 / 20, years)
        alive, born = rng.binomial(marked, s), rng.poisson(marked * f)
        size = (400, years)
        posterior = (
            rng.beta(12 + alive, 6 + marked - alive, size),
            rng.gamma(8 + born, 1 / 60, size),
        )
        result = pw.ltre.variance(cycle, pd.DataFrame(np.hstack(posterior), columns=names))
        low, high = result.interval(level=0.9)
        covered.append(low["s"] <= np.cov(s, s + f)[0, 1] <= high["s"])
    assert np.mean(covered) == pytest.approx(0.9, abs=3 * np.sqrt(0.9 * 0.1 / len(covered)))


MEANS = DRAWS.mean().round(6)
QUANTILES = {"2.5%": MEANS / 2, "50%": MEANS + 0.01, "97.5%": MEANS * 2}
JAGS_UI = pd.DataFrame({"mean": MEANS, "sd": 0.1, **QUANTILES, "Rhat": 1.001, "overlap0": False})
SUMMARIES = {
    "jagsUI": JAGS_UI.to_csv(),
    "write.table": JAGS_UI.to_csv(sep=" ", index_label=False),
    "printed": JAGS_UI.to_string(),
    "data frame": JAGS_UI,
    "cmdstanr": JAGS_UI.rename(columns={"sd": "se_mean"}).to_csv(index_label="variable"),
    "dotted": JAGS_UI.rename(index=dotted).to_csv(),
    "no quotes": JAGS_UI.to_csv().replace('"', ""),
    "no header": MEANS.to_csv(header=False),
    "coda": SAMPLES / "summary.txt",
}


@pytest.mark.parametrize("form", SUMMARIES)
def test_every_form_of_summary_gives_the_same_table_and_no_interval(form):
    table = pw.read_table(SUMMARIES[form])
    assert list(table) == ["N1", "N2", "f", "phi"] and list(table.index) == [1, 2, 3, 4, 5, 6]
    rates, counts = ({k: v[0] for k, v in it.items()} for it in arrays(MEANS.to_frame().T))
    found, wanted = pw.ltre.variance(CYCLE, table, table), pw.ltre.variance(CYCLE, rates, counts)
    np.testing.assert_allclose(found.contributions, wanted.contributions, atol=1e-5)
    with pytest.raises(pw.PopwidgetsError, match="summary of them is not enough"):
        found.interval()


@pytest.mark.parametrize("source", [*SUMMARIES.values(), DRAWS], ids=[*SUMMARIES, "draws"])
def test_no_other_parameter_becomes_a_count(source):
    for repeats in (None, "sum"):
        with pytest.raises(pw.PopwidgetsError, match=r"4 series.*“N1”, “N2”, “f”, “phi”"):
            pw.read_census(source, repeats=repeats)
    census = pw.read_census(source, series="N", repeats="sum")
    np.testing.assert_allclose(census.counts, sum(arrays(DRAWS)[1].values()).mean(axis=0), 1e-4)
    assert census.standard_errors is None and "model's estimates" in " ".join(census.notes)


def test_a_summary_keeps_its_years_and_sets_its_constants_aside():
    rows = "N[1],50.5,1990\nN[2],60.5,1991\nN[3],55.5,1992\nlambda,1.05,NA\nsigma,0.2,NA"
    census = pw.read_census(f"node,Mean,Year\n{rows}")
    assert (census.name, census.times.tolist()) == ("N", [1990, 1991, 1992])
    assert "“lambda”, “sigma”" in census.notes[1]
    with pytest.raises(pw.PopwidgetsError, match="twice"):
        pw.read_table(f"node,Mean,Year\n{rows}\nN[1],9,1990")


def test_a_parameter_may_have_the_name_of_a_statistic():
    census = pw.read_census(JAGS_UI.assign(f=1), series="f")
    np.testing.assert_allclose(census.counts, MEANS.filter(like="f["))


def test_numbered_plots_are_not_parameters():
    rows = [f"plot.{plot},{year},{plot}" for plot in (1, 2, 3) for year in (1990, 1991)]
    census = pw.read_census("\n".join(["plot,year,mean", *rows]), series="plot.2")
    assert census.counts.tolist() == [2, 2]
