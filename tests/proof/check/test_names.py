"""A name in a formula or a heading means what its author means by it, or is refused. psi(u) is exp(-u/2) / 2."""

import pytest
from textbook import TWO, classical

import symruin as sr

HALF = classical(sr.Exponential(1), 1, premium=2)
SHAKEN = classical(sr.Exponential(1), 1, premium=2, variance=2)
CAPPED = classical(sr.Exponential(1), 1, premium=2, barrier="b")
MIXED = classical(sr.Mixture(["1/2", "1/2"], [sr.Exponential(3), sr.Exponential(7)]), 3, premium=1)
EVEN = {"start": ["1/2", "1/2"]}


def outcome(judge, text):
    try:
        return judge(text).verdict
    except sr.InputError:
        return "refused"


@pytest.mark.parametrize(
    ("quantity", "formula", "verdict"),
    [
        (SHAKEN.ruin(cause="creeping"), "psi_d(u) = psi(u)", "refuted"),
        (SHAKEN.ruin(cause="creeping"), "psi_d(0) = 1; psi(0) = 1", "refused"),
        (HALF.ruin(time_moment=1), "psi_1(u) = psi(u) (1 + u/2)", "proved"),
        (HALF.survival(parisian="q"), "Phi_q(u) = Phi(u)", "refuted"),
        (CAPPED.ruin(), "psi(u, b) = psi(u)", "refused"),
        (TWO.ruin(ruin_state=2), "psi_12(u) = psi_1(u)", "refuted"),
        (TWO.ruin(**EVEN), "psi(u) = (psi_1(u) + psi_2(u))/2", "proved"),
        (TWO.ruin(**EVEN), "psi_1(u) = (5/6)(3/5)^u, u >= 1", "refused"),
        (TWO.ruin(), "1 - psi_1(u) >= 1 - psi_2(u) >= 1 - (3/5)^u", "refuted"),
        (HALF.reach("b"), "phi_b(u) = phi(u)", "refuted"),
        (HALF.ruin(discount="delta"), "phi_delta(u) = phi(u)", "refused"),
        (TWO.ruin(), "psi_2(u) >= psi_1(u) >= (3/5)^u/2", "proved"),
        (HALF.ruin(), r"\exp(-u/2 + \ln \pi - \ln 2 \pi)", "proved"),
        (HALF.ruin(), r"5e-1 \exp(-[u/2])", "proved"),
        (HALF.ruin(), "0.25(2) exp(-u/2)", "proved"),
        (HALF.ruin(), "psi(u) <= exp(-[u/2])", "refused"),
        (TWO.ruin(), "psi_1(u) = (9/25)^([u/2])/2", "refused"),
        (HALF.ruin(deficit_over="y"), r"\frac12 e^{-u/2 - y}, 0 \le u, y < \infty", "proved"),
        (
            MIXED.ruin(),
            "sum(2 e^(-r_j u)/(21 M_X'(r_j) - 7), j = 1..2), where r_1 < r_2 are the positive roots of 3M_X(r) = 3 + r",
            "proved",
        ),
    ],
)
def test_in_formulas(no_hints, quantity, formula, verdict):
    assert outcome(quantity.check, formula) == verdict


@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        ("psi(u) <= e^(-u/2) <= e^(-u/4) <= 1", "proved"),
        ("psi(u) <= e^(-u/4) <= e^(-u/2)", "refuted"),
        ("1 >= e^(-u/2) >= 1/(1 + u) >= psi(u)", "refuted"),
        ("0 < psi(u) = e^(-u/2)/2 <= 1", "proved"),
        ("psi(u) <= e^(-R u) = e^(-u/2), R = 1/2", "proved"),
        ("psi(u) <= e^(-R u) = e^(-u/3), R = 1/2", "refuted"),
        ("psi(u) <= e^(-u/2) <= 1/(1 + u/2)", "confirmed"),
        ("psi(10) <= e^(-5) = 0.0067", "confirmed"),
        ("psi(10) <= e^(-5) = 0.0069", "refuted"),
        ("1 - psi(u) >= 1 - e^(-u/2) >= 1 - e^(-u/4)", "proved"),
        ("1 - psi(u) >= 1 - e^(-u/4) >= 1 - e^(-u/2)", "refuted"),
    ],
)
def test_each_link_of_a_chain_is_judged(no_hints, formula, verdict):
    assert HALF.ruin().check(formula) == verdict


@pytest.mark.parametrize(
    ("quantity", "rows", "verdict"),
    [
        (SHAKEN.ruin(), r"u & \psi_d(u) & \psi_s(u) \\ 1 & 0.24143 & 0.27261", "confirmed"),
        (SHAKEN.ruin(), r"u & \psi_d(u) \\ 1 & 0.51404", "refuted"),
        (SHAKEN.ruin(), r"u & \psi_s(u) \\ 1 & 0.51404", "refused"),
        (CAPPED.dividends(), r"u & V(u, 2) \\ 2 & 8.8731", "confirmed"),  # 4 exp(b/2) - 2
        (CAPPED.dividends(), r"u & b & V(b, b) \\ 0 & 2 & 8.8731", "confirmed"),
        (CAPPED.subs({"b": 5}).ruin(), r"u & \psi(u, 5) \\ 0 & 1.0000", "refused"),
        (HALF.ruin(deficit_max=1), r"u & G(u, \infty) \\ 0 & 0.31606", "refused"),
        (HALF.ruin(deficit_max=1), r"u & \psi(u) & G(u, 1) \\ 0 & 0.50000 & 0.31606", "refused"),
        (SHAKEN.ruin(cause="creeping"), r"u & \psi(u) & \psi_d(u) \\ 1 & 0.51404 & 0.24143", "refused"),
        (HALF.ruin(horizon=1), r"u & \psi_\infty(u) \\ 0 & 0.5000", "refused"),
        (TWO.ruin(), r"i & \psi_{ij}(0) \\ 1 & 0.5000", "refused"),
        (HALF.survival(), r"u & 1 - \psi(u) & \phi(u) \\ 0 & 0.5000 & 0.5000", "confirmed"),
        (TWO.ruin(**EVEN), r"u & \psi_1(u) \\ 1 & 0.5000", "refused"),
        (HALF.ruin(), r"u & LB & UB & Exact \\ 0 & 0.4900 & 0.5100 & 0.5000", "confirmed"),
        (HALF.ruin(), r"u & \psi(u) & Time \\ 0 & 0.5000 & 0.02", "refused"),
        (HALF.ruin(), r"u & Tijms \\ 0 & 0.4900", "undecided"),
        (HALF.ruin(), r"u & Seal \\ 0 & 0.4900", "refuted"),
        *(
            (HALF.ruin(), rf"u & {heading} \\ 0 & {value}", "refused")
            for heading, value in [("RE", "0.0012"), (r"\psi_U", 0.5), (r"\underline{\psi}", 0.5), (r"\psi_{11}", 0.5)]
        ),
    ],
)
def test_in_headings(tmp_path, quantity, rows, verdict):
    (path := tmp_path / "t.tex").write_text(r"\begin{tabular}{llll}" + rows + r"\end{tabular}")
    assert outcome(quantity.check_table, path) == verdict
