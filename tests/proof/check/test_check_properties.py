"""True and false formulas of random models, spelled in random ways. The truths are the textbook's."""

from fractions import Fraction

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import symruin as sr

pytestmark = pytest.mark.usefixtures("no_hints")
QUICK = settings(
    max_examples=30, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
RATES = st.builds(Fraction, st.integers(1, 12), st.integers(1, 7))
SLIPS = st.sampled_from([Fraction(11, 10), Fraction(999, 1000), Fraction(1, 2), Fraction(100001, 100000)])
EXACT = ["({p}/{q})", r"\frac{{{p}}}{{{q}}}", "({p}·{q}⁻¹)", r"\sqrt[3]{{{p}**(3)/{q}^{{3}}}}", "√({p}²/{q}²)"]
ROUNDED = ["{x!r}", "{x:#.9g}", "{x:.11e}"]
DECAYS = ["{a}*exp(-{r}*u)", "{a} e^{{-{r} u}}", "{a}/e^({r}u)", r"{a} \cdot \exp\left(-u \times {r}\right)"]
POWERS = ["{a}*{r}**u", "{a} ({r})ᵘ", "{a} e^(u ln({r}))", "{r}^{{u}} × {a}"]
LEFTS = ["", "psi(u) = ", "ψ₁(u)="]
RANGES = ["", " for u >= 1", ", 2 ≤ u < 9", " if u > 0"]


@st.composite
def statements(draw, true):
    """A quantity that is a·e^(−ru) or a·r^u, and a formula for it."""
    scale, share = draw(RATES), 1 / (1 + draw(RATES))
    if draw(st.booleans()):
        model = sr.Classical(intensity=share * scale, premium=1, claims=sr.Exponential(scale))
        numbers, shapes = [share, scale * (1 - share)], DECAYS
    else:
        model = sr.Discrete({(1, 1): [1 / (1 + share), 0, share / (1 + share)]})
        numbers, shapes = [share, share], POWERS
    if not true:
        numbers[draw(st.integers(0, 1))] *= draw(SLIPS)
    styles = [draw(st.sampled_from(EXACT + ROUNDED[0 if true else 1 :])) for _ in numbers]
    a, r = (style.format(p=x.numerator, q=x.denominator, x=float(x)) for style, x in zip(styles, numbers))
    left, shape, where = (draw(st.sampled_from(options)) for options in (LEFTS, shapes, RANGES))
    return model.ruin(), left + shape.format(a=a, r=r) + where, set(styles) <= set(EXACT)


@QUICK
@given(statements(true=True))
def test_a_true_formula_holds(statement):
    quantity, text, exact = statement
    assert quantity.check(text) in (["proved"] if exact else ["proved", "confirmed"]), text


@QUICK
@given(statements(true=False))
def test_a_false_formula_is_refuted(statement):
    quantity, text, _ = statement
    assert quantity.check(text) == "refuted", text
