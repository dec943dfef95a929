import math

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

from popwidgets import LifeCycle, PopwidgetsError
from popwidgets.core.expression import parse

VALUES = {"a": 0.7, "b": 1.9, "c": 0.3}
PIECES = [*"abc+-*/^(). 012e_ρ²−,'[\n", "**", "exp", "log(", "sqrt(", "1e308", "1e-320", "9^9"]

formulas = st.recursive(
    st.sampled_from([*VALUES, "2", "0.5", "3.", ".25", "1e-1"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from(["+", " - ", "*", "/", "**"]), inner).map("".join),
        st.builds("{}({})".format, st.sampled_from(["", "-", "exp", "log", "sqrt"]), inner),
    ),
    max_leaves=8,
)
scraps = st.one_of(st.lists(st.sampled_from(PIECES), max_size=30).map("".join), st.text())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2*3", 7),
        ("1 - 2 - 3", -4),
        ("8/4/2", 1),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("2^-1*4", 2),
        ("--+2", 2),
        ("3 − 2×4 ÷ 8", 2),
        ("exp(log(sqrt(16)))", 4),
        ("1.5e2", 150),
    ],
)
def test_precedence_is_that_of_school_arithmetic(text, expected):
    assert parse(text).evaluate({})[0] == pytest.approx(expected)


@pytest.mark.parametrize("name", ["lambda", "gamma", "S", "phi.ad", "ρ", "S₁", "e", "if", "f.2"])
def test_an_ecologists_names_are_plain_names(name):
    formula = parse(f"2*{name}^2")
    assert formula.names == (name,)
    assert formula.evaluate({name: 3.0}) == (18, {name: 12})


@given(formulas)
def test_values_and_slopes_match_python(text):
    """Python's own arithmetic gives the value, and a complex step the exact slope."""

    def python(values):
        return eval(text, {"exp": np.exp, "log": np.log, "sqrt": np.sqrt}, values)  # noqa: S307

    try:
        value, slopes = parse(text).evaluate(VALUES)
    except PopwidgetsError as error:
        assert "exponent" in str(error)
        return
    assume(abs(value) < 1e6 and all(abs(slope) < 1e6 for slope in slopes.values()))
    try:
        with np.errstate(all="raise"):
            expected = python({name: np.float64(x) for name, x in VALUES.items()})
            stepped = {name: python({**VALUES, name: VALUES[name] + 1e-30j}) for name in slopes}
    except ArithmeticError:
        assume(False)
    assert value == pytest.approx(expected, rel=1e-9, abs=1e-12)
    for name, slope in slopes.items():
        assume(abs(stepped[name].imag) < 1e-22)
        assert slope == pytest.approx(stepped[name].imag * 1e30, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "slopes"),
    [("a^2", {"a": 0}), ("a^1", {"a": 1}), ("a^0", {"a": 0}), ("a^b", {"a": 0, "b": 0})],
)
def test_powers_of_a_rate_that_is_zero_have_slopes(text, slopes):
    assert parse(text).evaluate({"a": 0.0, "b": 2.0})[1] == slopes


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("__import__('os')", "not allowed"),
        ("a[0]", "not allowed"),
        ("0,5", "decimal point"),
        ("S²", "not allowed"),
        ("a.", "not allowed"),
        ("a\x00", "not allowed"),
        ("٣", "not allowed"),
        ("sin(a)", "not one of the functions"),
        ("Sj(1-g)", r"put \* before"),
        ("2a", "operator such as"),
        ("1.2.3", "operator such as"),
        ("exp", "needs brackets"),
        ("exp()", "missing before"),
        ("(a", "never closed"),
        ("a)", "never opened"),
        ("a*", "missing at the end"),
        ("a//b", "missing before"),
        ("1e999", "too large"),
        ("9^9^9", "exponent"),
        ("a^(0/0)", "exponent"),
        ("(" * 200 + "a" + ")" * 200, "nested"),
        ("-" * 400 + "a", "nested"),
        ("a^" * 200 + "a", "nested"),
        ("a+" * 300 + "a", "601 characters"),
    ],
)
def test_what_is_not_arithmetic_is_refused_with_the_reason(text, why):
    with pytest.raises(PopwidgetsError, match=why):
        parse(text)


def test_the_longest_sum_needs_no_deep_recursion():
    assert parse("a+" * 249 + "a").evaluate({"a": 2.0}) == (500, {"a": 250})


@pytest.mark.filterwarnings("error")
@given(st.one_of(scraps, formulas))
@example("1e308*a*2")
@example("1e-320/c")
@example("-(log(1)*0.5^c-1e-320)")
@example("0.5+sqrt(1e308)*a")
def test_any_text_gives_a_life_cycle_or_a_clear_error(text):
    try:
        cycle = LifeCycle([[text]])
        result = cycle.asymptotics({name: VALUES.get(name, 0.5) for name in cycle.rates})
    except PopwidgetsError as error:
        assert "column 1" in str(error)
    else:
        assert math.isfinite(result.growth_rate)
        assert np.isfinite(result.sensitivities).all()
        assert result.growth_rate == 0 or np.isfinite(result.elasticities).all()
        assert LifeCycle(cycle.entries) == cycle


def test_ln_is_the_natural_logarithm_and_still_a_name():
    assert parse("ln(x) + LN (2)").steps == parse("log(x) + log(2)").steps
    assert parse("ln * ln(x)").names == ("ln", "x")
    with pytest.raises(PopwidgetsError, match="needs brackets"):
        parse("ln x")
    with pytest.raises(PopwidgetsError, match=r"log\(x\) / log\(10\)"):
        parse("log10(N)")
