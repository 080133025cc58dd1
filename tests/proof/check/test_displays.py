"""Displays of several lines, and what a formula may say outside the range of a function. psi(u) is exp(-u/2) / 2."""

import random

import pytest
from textbook import ALPHA, BROWNIAN, CONSTANT, GAMBLER, MEAN, MIXTURE, classical

import symruin as sr
from symruin.reading.formulas.clauses import read_clauses

HALF, TRUE = classical(sr.Exponential(1), 1, premium=2), r"\frac12 e^{-u/2}"
GAPS = ["\n", r" \\ ", r" \\ &\quad ", r"\quad ", r"\;\;", r"\ \ \ ", " & ", " && ", r"\; ", "~~", r"\hskip1cm "]


def outcome(model, formula, **event):
    try:
        return model.ruin(**event).check(formula).verdict
    except sr.InputError:
        return "refused"


def clauses(text):
    try:
        return [str(each) for each in read_clauses(text, ["c", "mu"])]
    except sr.InputError:
        return None


def test_a_gap_never_cuts_a_statement_or_joins_two():
    rng, read = random.Random(0), 0
    for _ in range(400):
        gap, start = rng.choice(GAPS), rf"\psi(u) = {rng.choice([TRUE, '(1 + u)', 'e^{-Ru}'])}"
        if rng.random() < 0.5:
            rest = rng.choice(["+ u", "- e^{-u}", r"- \frac{u}{c}", "e^{-cu}", r"+ \frac1c", r"\exp(-u)"])
            rest += rng.choice(["", " = e^{-u}", r" \\ &= e^{-u}", r" \le e^{-u}", "\n > 0", r" \quad u \ge 1"])
            meant = clauses(f"{start} {rest}")
        else:
            rest = rng.choice([r"u \ge 0", r"0 \le u < 5", r"c > \mu", r"2\mu < c", "u &> 1"])
            meant = clauses(f"{start}, {rest}")
        found = clauses(start + gap + rest)
        assert meant and found in (meant, None), start + gap + rest
        read += found is not None
    assert read > 340


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        (rf"\psi(u) &= {TRUE} \\ &\quad - e^{{-u}} \\ &\le 1", "refuted"),
        (rf"\psi(u) &= \frac14 e^{{-u/2}} \\ &\quad + \frac14 e^{{-u/2}} \\ &= {TRUE}", "proved"),
        (rf"\psi(u) &= {TRUE} && u \ge 0", "proved"),
        (rf"\psi(u) = {TRUE} \; u > 0", "refused"),
        (r"\psi(u) &= \frac12 e^{-Ru} \\ 1 + 2R &= 1/(1 - R) \\ R &> 0", "proved"),
        (rf"\psi(u) = e^{{-u/2}} - \\ - {TRUE}", "proved"),
        (r"\psi(u) = \frac14 e^{-u/2} - \\ - \frac14 e^{-u/2}", "refuted"),
        ("psi(u) = exp(-u/2) -\n - exp(-u/2)/2", "refused"),
        (rf"\psi(u)~=~\textcolor{{red}}{{{TRUE}}}, u \in \mathbb{{R}}^+.\qedhere", "proved"),
        (rf"\begin{{array}}{{rcl}} \psi(u) &\stackrel{{(3)}}{{=}}& {TRUE} \end{{array}}", "proved"),
        (rf"\psi(u) \stackrel{{?}}{{=}} {TRUE}", "refused"),
        (r"\psi(u) = re^{-ru}, r = 0{,}5", "proved"),
        (r"\psi(u) = 0.500\,9 e^{-u/2}", "refuted"),
        (r"\psi(u) = \int_u^\infty \frac{{\rm d}x}{4e^{x/2}}", "proved"),
        (r"\psi(u) = \frac14 \int_u^\infty dx\, e^{-x/2}", "proved"),
        (rf"P(\inf_{{t \ge 0}} U(t) < 0) = {TRUE}", "proved"),
        (rf"P(\inf_{{0 \le s \le 5}} U(s) < 0) = {TRUE}", "refused"),
        (rf"\psi(u) = {TRUE} \text{{ and }} \phi(u) = 1 - {TRUE}", "proved"),
        (rf"\psi(u) = {TRUE} \text{{ and }} \phi(u) = {TRUE}", "refuted"),
        (rf"1 - \phi(u) = {TRUE}", "proved"),
        # No piece and no equation is dropped.
        (rf"\psi(u) = \begin{{cases}} {TRUE} & u \ge 0 \\ 7 & u = 3 \end{{cases}}", "refused"),
        (rf"\psi(u) = {TRUE} \text{{ for }} u \le 5; \psi(u) = {TRUE} + (5 - u)^+ \text{{ for }} u \ge 2", "refuted"),
        (r"\psi(u) = e^{-Ru}/2, \text{ where } R = 1/3 + \nu \text{ is the adjustment coefficient}", "refused"),
        (rf"\psi(u) = {TRUE}, u \ge 0; \psi(u) = 7", "refuted"),
        # Below 0, ruin is certain and claims have no density.
        (rf"\psi(u) = {TRUE} + \psi(-2) - e/2", "refuted"),
        (rf"\psi(u) = {TRUE} \psi(-2)", "proved"),
        (rf"\psi(u) = {TRUE} + \int_0^u (f(x - u) - e^{{u - x}}) dx", "refuted"),
        (r"\psi(u) = \frac12 \int_0^\infty \psi(u - x) \bar F(x) dx", "confirmed"),
        (r"\psi(u) = \frac12 \int_0^u \psi(u - x) \bar F(x) dx + \frac12 e^{-u}", "proved"),
        # Each is wrong only beyond the points.
        (rf"\psi(u) = {TRUE} \frac{{\sqrt{{(u - 5000)^2}}}}{{5000 - u}}", "undecided"),
        (r"\psi(u) = \frac12 e^{-10^5 \arctan(\tan(u/10^5))/2}", "undecided"),
        (r"\psi(u) \le e^{-u/2}(1 + \cos(u/10^6))", "refuted"),
    ],
)
def test_what_is_printed_is_what_is_judged(no_hints, formula, verdict):
    assert outcome(HALF, formula) == verdict


SERIES = r"\sum_{n=1}^\infty (1-\rho)\rho^n \sum_{j=0}^{n-1} e^{-u}\frac{u^j}{j!}, \rho = 1/2"
WHOLE_PART = r"1-\psi(u) = (1-\beta)\sum_{k=0}^{[u]} \frac{(\beta(k-u))^k}{k!} e^{\beta(u-k)}"
JOINT = r"f(u, x) = \frac{\lambda}{c}\bar F(x)\frac{\psi(u-x)-\psi(u)}{1-\psi(0)}, x \ne u"


@pytest.mark.parametrize(
    ("model", "event", "formula", "verdict"),
    [
        (HALF, {}, SERIES, "confirmed"),
        (HALF, {}, SERIES.replace("n-1", "n"), "refuted"),
        (CONSTANT.subs({"beta": "1/2"}), {"survival": True}, WHOLE_PART.replace(r"\beta", r"(1/2)"), "confirmed"),
        (ALPHA, {"surplus_at": "x"}, JOINT, "proved"),
        (ALPHA, {"surplus_at": "x", "deficit_at": "y"}, r"f(x, y | 0) = \frac{\lambda}{c} f(x + y)", "proved"),
        (MEAN, {}, r"\psi(0) = \lambda E[X]/c", "proved"),
        (GAMBLER, {}, r"\psi(u) = ((1 - p)/p)^u, u \in \{1, 2, \dots\}", "proved"),
        (GAMBLER, {}, r"\psi(u) = ((1 - p)/p)^u, u \in \{0, 1\}", "refuted"),
        (BROWNIAN, {"horizon": "t", "time_density": True}, "f(t) = 1 + u t", "refuted"),
    ],
)
def test_other_notations(no_hints, model, event, formula, verdict):
    assert outcome(model, formula, **event) == verdict


def test_the_exponential_integral_far_out():
    """The integrand is 1/2 e^(-x) less the derivative of x e^(-2x) Ei(x), which vanishes at both ends."""
    slope = r"e^{-x} + (1 - 2x) e^{-2x} \operatorname{Ei}(x)"
    assert outcome(HALF, rf"\psi(0) = \int_0^\infty (e^{{-x}}/2 - ({slope})) dx") == "confirmed"


def test_hints_on_the_range():
    reaching = classical(sr.Exponential(1), 1).ruin(reach=1)
    assert "with net profit" in reaching.check("(c - e^(-Ru))/(c - e^(-R)), u <= 1, R = |1 - 1/c|").hint
    assert "alone" not in (HALF.ruin().check("0.51 e^(-0.5u)").hint or "")


def test_a_closed_form_reads_back_though_its_roots_meet_on_a_border(no_hints):
    quantity = MIXTURE.ruin(transform="s")
    assert quantity.check(quantity.closed_form().export()) == "proved"
