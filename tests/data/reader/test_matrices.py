"""Projection matrices as they are pasted and saved."""

import numpy as np
import pandas as pd
import pytest

import popwidgets as pw
from popwidgets.data.reader.layout.matrices import typed_matrices

A, B = [[0.2, 1.5], [0.3, 0.8]], [[0.1, 1.25], [0.4, 0.7]]
NAMED = ",calf,cow\ncalf,0.2,1.5\ncow,0.3,0.8"
SECOND = ",calf,cow\ncalf,0.1,1.25\ncow,0.4,0.7"
ONE = {
    "named": NAMED,
    "tabs and decimal commas": NAMED.replace(",", "\t").replace(".", ","),
    "a corner": "stage" + NAMED,
    "write.csv": '"","calf","cow"\n"calf",0.2,1.5\n"cow",0.3,0.8',
    "printed in R": "     calf cow\ncalf  0.2 1.5\ncow   0.3 0.8",
    "columns only": "calf,cow\n0.2,1.5\n0.3,0.8",
    "rows only": "calf,0.2,1.5\ncow,0.3,0.8",
    "rows in another order": ",calf,cow\ncow,0.3,0.8\ncalf,0.2,1.5",
    "from and to": ",from calf,from cow\nto calf,0.2,1.5\nto cow,0.3,0.8",
    "under a title": "Red deer\n" + NAMED,
}
TWO = {
    "titles": f"1990\n{NAMED}\n\n1991\n{SECOND}",
    "padded titles": f"1990,,\n{NAMED}\n1991,,\n{SECOND}",
    "year in the corner": f"1990{NAMED}\n1991{SECOND}",
    "a column of years": "year,to,calf,cow\n1990,calf,0.2,1.5\n1990,cow,0.3,0.8\n"
    "1991,calf,0.1,1.25\n1991,cow,0.4,0.7",
}


@pytest.mark.parametrize("form", ONE)
def test_a_pasted_matrix_gives_its_stages(form):
    found = typed_matrices(ONE[form])
    assert found.stages == ["calf", "cow"]
    np.testing.assert_array_equal(np.array(found.entries, float), [A])


@pytest.mark.parametrize("form", TWO)
def test_yearly_matrices_pasted_or_in_a_file(form):
    found = typed_matrices(TWO[form])
    assert (found.stages, found.titles) == (["calf", "cow"], ["1990", "1991"])
    np.testing.assert_array_equal(np.array(found.entries, float), [A, B])
    cycle, rates = pw.LifeCycle.from_matrices(pw.read_table(TWO[form]))
    assert cycle.stages == ("calf", "cow")
    np.testing.assert_array_equal(cycle.matrix(rates.loc[1991]), B)


@pytest.mark.parametrize(
    "text",
    [
        "0.2,1.5\n0.3,0.8\n\n0.1,1.25\n0.4,0.7",
        "$`1990`\n     [,1] [,2]\n[1,]  0.2  1.5\n[2,]  0.3  0.8\n\n$`1991`\n"
        "     [,1] [,2]\n[1,]  0.1 1.25\n[2,]  0.4  0.7",
    ],
)
def test_matrices_without_names(text):
    np.testing.assert_array_equal(np.array(typed_matrices(text).entries, float), [A, B])


@pytest.mark.parametrize(
    "text",
    [
        "s*(1 - g), f\ns*g, a",
        ",f\ns,",
        "s,\ng,a",
        ",m\nm,s",
        "s + f",
        "0;f,g\ns,0;0\n0,t,u",
        ",f,g\ns,0,0\n0,t,0",
    ],
)
def test_formulas_are_not_taken_for_names(text):
    rows = [[it.strip() for it in line.replace(";", ",").split(",")] for line in text.split("\n")]
    found = typed_matrices(text)
    assert (found.stages, found.entries) == ([], [rows])


def test_a_long_table_of_matrices_may_have_a_title_and_other_columns():
    rows = [line.split(",") for line in TWO["a column of years"].split("\n")]
    text = "\n".join(
        ["Red deer", *(f"{to},Rum,{calf},{cow},{year}," for year, to, calf, cow in rows)]
    )
    cycle, rates = pw.LifeCycle.from_matrices(pw.read_table(text))
    np.testing.assert_array_equal(cycle.matrix(rates.loc[1991]), B)


def test_a_matrix_that_lacks_a_row_is_named():
    with pytest.raises(pw.PopwidgetsError, match="“1991” needs one row for each"):
        pw.read_table(TWO["a column of years"].rpartition("\n")[0])


@pytest.mark.parametrize(
    "name", ["a{}{}", "a{}_{}", "A[{},{}]", '"A[{}, {}]"', "A.{}.{}.", "m{}{}"]
)
@pytest.mark.parametrize(("size", "years"), [(2, 4), (3, 1), (3, 7), (10, 2)])
@pytest.mark.parametrize("dated", [True, False])
def test_a_matrix_in_each_row(name, size, years, dated):
    rng = np.random.default_rng(1)
    leslie = np.eye(size, k=-1) + (np.arange(size) == 0)[:, None]
    wanted = (leslie * rng.uniform(0.1, 0.9, (years, size, size))).round(2)
    places = rng.permutation(np.argwhere(leslie))
    rows = [["year"] * dated + [name.format(i + 1, j + 1) for i, j in places]]
    rows += [[1990 + t] * dated + [it[i, j] for i, j in places] for t, it in enumerate(wanted)]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    cycle, rates = pw.LifeCycle.from_matrices(pw.read_table(text))
    np.testing.assert_array_equal([cycle.matrix(row) for _, row in rates.iterrows()], wanted)
    assert rates.index[0] == (1990 if dated else 0)


def test_a_table_of_entries_is_still_a_table_of_rates_and_keeps_its_other_columns():
    table = pw.read_table("year,a11,a12,a21,N1,N2\n1990,,4,0.25,10,5\n1991,,9,0.25,20,3")
    assert pw.LifeCycle([[0, "a12"], ["a21", 0]]).matrix(table).iloc[0, 1] == 6.5
    assert list(pw.LifeCycle.from_matrices(table)[1]) == ["a1_2", "a2_1", "N1", "N2"]


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ("a11 a12 a21 a111", "which entry of the matrix 'a111'"),
        ("a00 a01 a10 a11", "counted from 1"),
        ("u11 u21 f11 f12", "'u11' and 'f11' are one entry"),
        ("a11 a13 a31 a33", "leave a row or a column of the matrix empty"),
    ],
)
def test_entries_that_are_in_doubt_are_refused(names, message):
    with pytest.raises(pw.PopwidgetsError, match=message):
        pw.LifeCycle.from_matrices(pd.DataFrame(np.ones((4, 4)), columns=names.split()))


@pytest.mark.parametrize("stages", [("age12", "age24"), tuple(f"a{n}" for n in range(1, 13))])
def test_numbered_stages_are_not_entries(stages):
    stacked = pd.DataFrame(np.ones((2 * len(stages), len(stages))), columns=stages)
    assert pw.LifeCycle.from_matrices(stacked)[0].stages == stages
