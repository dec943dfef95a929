"""Arithmetic in named vital rates, read against a whitelist and differentiated exactly.

Python's own parser is no use here: it refuses ``lambda`` and reads ``phi.ad`` as an attribute.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from .checks import brief
from .errors import PopwidgetsError

MAX_LENGTH = 500
MAX_DEPTH = 30
MAX_EXPONENT = 1000
FUNCTIONS = ("exp", "log", "sqrt")
_OTHER_BASES = {"log10": 10, "lg": 10, "log2": 2}

# Python counts superscripts as letters, but whoever types S² means a power.
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>[^\W\d{_RAISED}](?:\.?[^\W{_RAISED}])*)"
    r"|(?P<sign>\*\*|[-+*/^()])"
    r"|(?P<other>\S)"
)
_TYPESET = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "÷": "/"})

Slopes = dict[str, Any]
Step = tuple[str, Any]


@dataclass(frozen=True)
class Expression:
    """A parsed formula. `steps` is in postfix order, so evaluating it needs no recursion."""

    text: str
    steps: tuple[Step, ...]

    @property
    def names(self) -> tuple[str, ...]:
        """The rates it uses, in order of appearance."""
        return tuple(dict.fromkeys(name for kind, name in self.steps if kind == "name"))

    def evaluate(self, values: Mapping[str, Any]) -> tuple[Any, Slopes]:
        """The value, and its derivative in each name. Where either is undefined it is NaN or ∞."""
        stack: list[tuple[Any, Slopes]] = []
        with np.errstate(all="ignore"):
            for kind, what in self.steps:
                if kind == "number":
                    stack.append((np.float64(what), {}))
                elif kind == "name":
                    stack.append((np.asarray(values[what], dtype=float), {what: 1.0}))
                elif kind == "unary":
                    x, inner = stack.pop()
                    value, slope = _unary(what, x)
                    stack.append((value, {name: slope * d for name, d in inner.items()}))
                else:
                    (y, right), (x, left) = stack.pop(), stack.pop()
                    value, by_x, by_y = _binary(what, x, y)
                    slopes = {name: by_x * d for name, d in left.items()}
                    for name, d in right.items():
                        slopes[name] = slopes.get(name, 0.0) + by_y * d
                    stack.append((value, slopes))
        return stack[0]


def _unary(operation: str, x: Any) -> tuple[Any, Any]:
    if operation == "-":
        return -x, -1.0
    if operation == "exp":
        return np.exp(x), np.exp(x)
    if operation == "log":
        return np.log(x), 1 / x
    return np.sqrt(x), 0.5 / np.sqrt(x)


def _binary(operation: str, x: Any, y: Any) -> tuple[Any, Any, Any]:
    if operation == "+":
        return x + y, 1.0, 1.0
    if operation == "-":
        return x - y, 1.0, -1.0
    if operation == "*":
        return x * y, y, x
    if operation == "/":
        return x / y, 1 / y, -(x / y) / y
    power = x**y
    # At x = 0 the general rules give 0 × ∞ where the true slope is 0.
    by_x = np.where(y == 0, 0.0, y * x ** (y - 1))
    return power, by_x, np.where(power == 0, 0.0, power * np.log(x))


def parse(text: str) -> Expression:
    """Read numbers, names, ``+ - * / ** ^``, round brackets, exp, log (or ln) and sqrt."""
    if len(text) > MAX_LENGTH:
        raise PopwidgetsError(
            f"{brief(text)} has {len(text):,} characters, and a formula may have {MAX_LENGTH}."
        )
    return Expression(text.strip(), _Parser(text).read())


class _Parser:
    """Recursive descent with the usual precedence: -a^2 is -(a^2), and a^b^c is a^(b^c)."""

    def __init__(self, text: str) -> None:
        self.text = text
        matches = _TOKEN.finditer(text.translate(_TYPESET))
        self.tokens = [(str(match.lastgroup), match.group()) for match in matches]
        self.tokens.append(("end", ""))
        self.position = 0
        self.depth = 0
        self.steps: list[Step] = []

    def read(self) -> tuple[Step, ...]:
        for kind, token in self.tokens:
            if kind == "other":
                self.fail(
                    f"{token!r} is not allowed. Use numbers (with a decimal point), names, "
                    "+ - * / ^, round brackets, exp, log and sqrt"
                )
        self.sum()
        self.expect("")
        return tuple(self.steps)

    def fail(self, why: str) -> NoReturn:
        raise PopwidgetsError(f"Cannot read {brief(self.text)}: {why}.")

    def take(self, *wanted: str) -> str | None:
        token = self.tokens[self.position][1]
        if token not in wanted:
            return None
        self.position += 1
        return token

    def expect(self, closer: str) -> None:
        found = self.tokens[self.position][1]
        if self.take(closer) is not None:
            return
        if found == "":
            self.fail("a bracket is opened and never closed")
        if found == ")":
            self.fail("a bracket is closed that was never opened")
        self.fail(f"an operator such as * is missing before {brief(found)}")

    def sum(self) -> None:
        self.product()
        while sign := self.take("+", "-"):
            self.product()
            self.steps.append(("binary", sign))

    def product(self) -> None:
        self.signed()
        while sign := self.take("*", "/"):
            self.signed()
            self.steps.append(("binary", sign))

    def signed(self) -> None:
        if self.depth > MAX_DEPTH:
            self.fail(f"it is nested more than {MAX_DEPTH} deep")
        self.depth += 1
        if sign := self.take("+", "-"):
            self.signed()
            if sign == "-":
                self.steps.append(("unary", "-"))
        else:
            self.power()
        self.depth -= 1

    def power(self) -> None:
        self.atom()
        if self.take("^", "**"):
            first = len(self.steps)
            self.signed()
            exponent = Expression("", tuple(self.steps[first:]))
            if not exponent.names and not abs(exponent.evaluate({})[0]) <= MAX_EXPONENT:
                self.fail(f"an exponent must lie between -{MAX_EXPONENT} and {MAX_EXPONENT}")
            self.steps.append(("binary", "^"))

    def is_ln(self, token: str) -> bool:
        """With nothing after it to take the logarithm of, ln is a name like any other."""
        if token.lower() != "ln":
            return False
        kind, following = self.tokens[self.position]
        return following == "(" or kind in ("name", "number")

    def atom(self) -> None:
        kind, token = self.tokens[self.position]
        self.position += 1
        if kind == "number":
            if not math.isfinite(float(token)):
                self.fail(f"the number {brief(token)} is too large")
            self.steps.append(("number", float(token)))
        elif token in FUNCTIONS or self.is_ln(token):
            if not self.take("("):
                self.fail(f"{token} is a function, and needs brackets, as in {token}(x)")
            self.sum()
            self.expect(")")
            self.steps.append(("unary", token if token in FUNCTIONS else "log"))
        elif kind == "name":
            if self.take("("):
                if base := _OTHER_BASES.get(token.lower()):
                    self.fail(f"in place of {token}(x), write log(x) / log({base})")
                self.fail(
                    f"{brief(token)} is not one of the functions exp, log and sqrt. "
                    "To multiply, put * before the bracket"
                )
            self.steps.append(("name", token))
        elif token == "(":
            self.sum()
            self.expect(")")
        else:
            place = f"before {token!r}" if token else "at the end"
            self.fail(f"a number or a name is missing {place}")
