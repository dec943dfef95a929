import pytest
from hypothesis import given
from hypothesis import strategies as st

import popwidgets as pw


@given(st.booleans(), st.booleans(), st.booleans(), st.integers(2, 25), st.integers(0, 3))
def test_growth_is_the_average_of_what_each_stage_leaves(
    make, survival, recruitment, structure, year, seed
):
    swaps = {"survival": survival, "recruitment": recruitment, "structure": structure}
    growth = make(pw.SwapPanel, year=year, seed=seed, **swaps).result.growth
    study = make(pw.LTREPanel, seed=seed, charts=["abundance"]).result
    Sj, Sa = study.rates.loc[year - 1 + survival, ["Sj", "Sa"]]
    rho = study.rates.loc[year - 1 + recruitment, "rho"]
    adults = study.structure.loc[year - 1 + structure, "adult"]
    assert growth["yours"] == pytest.approx((1 - adults) * Sj + adults * (Sa + rho))
    realised = study.growth["realised"].loc[year - 1 : year]
    assert list(growth[["before", "after"]]) == pytest.approx(list(realised))
