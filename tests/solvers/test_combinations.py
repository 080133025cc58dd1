"""The manual's table of what each combination gets. Run this file to print it."""

from pages import ROOT

import symruin as sr
from symruin.solvers.problem import problem_of

EXP = sr.Exponential(1)
BARRIER = {"barrier": 3}

ROWS = {
    "Ruin, its limits, a discount": ({}, {"deficit_max": 1}),
    "Survival, given ruin, an initial law": ({}, {"deficit_max": 1, "given_ruin": True, "start": "stationary"}),
    "Shocks": ({"shocks": [sr.Shock(1, 1, 0.1, EXP)]}, {}),
    "Volatility, the cause": ({"volatility": 1}, {"cause": "claim"}),
    "Gains": ({"gains": sr.Gains(intensity=1, sizes=EXP)}, {}),
    "A premium of 0 or less": ({"premium": -1, "gains": sr.Gains(intensity=3, sizes=EXP)}, {}),
    "Layers": ({"layers": [sr.Layer(above=1, dividend=0.25)]}, {}),
    "A barrier, dividends": (BARRIER, {"dividends": True}),
    "Interest": ({"interest": 0.1}, {}),
    "A level to reach": ({}, {"reach": 3}),
    "A penalty of polynomials times exponentials": ({}, {"penalty": "deficit"}),
    "Any other penalty": ({}, {"penalty": "sqrt(deficit)"}),
    "The deficit's density or mass": ({}, {"deficit_at": 1}),
    "That of the surplus before ruin": ({}, {"surplus_at": 1}),
    "A claim factor": ({}, {"claim_factor": 0.5}),
    "Moments of the time": ({}, {"time_moment": 1}),
    "Parisian ruin": ({}, {"parisian": 1}),
    "The transform in u": ({}, {"transform": 0.5}),
}
LAWS = {"Rational": EXP, "Smooth": sr.Pareto(4, 3), "With kinks": sr.Uniform(0, 2), "Discrete": None}


def quantity(law, keys, options):
    if law is not None:
        return sr.Classical(**{"intensity": 1, "premium": 2, "claims": law} | keys).ruin(**options)
    if keys not in ({}, BARRIER):
        raise sr.InputError("a discrete model has no such key")
    return sr.Discrete({(1, 1): [0.7, 0.1, 0.1, 0.1]}, **keys).ruin(**options)


def gets(law, keys, options):
    try:
        solver = problem_of(quantity(law, keys, options)).solver
    except sr.SymruinError:
        return "–"
    try:
        solver.solution()
    except sr.SymruinError:
        return solver.guarantee[0].upper()
    return solver.guarantee[0].upper() + "F"


def table():
    lines = ["| Model or quantity | " + " | ".join(LAWS) + " |", "|---" * (len(LAWS) + 1) + "|"]
    for name, (keys, options) in ROWS.items():
        cells = (" / ".join(gets(law, keys, options | more) for more in ({}, {"horizon": 2})) for law in LAWS.values())
        lines.append(f"| {name} | {' | '.join(cells)} |")
    return "\n".join(lines)


def test_the_table_is_true():
    assert table() in (ROOT / "docs" / "quantities.md").read_text(encoding="utf-8")


if __name__ == "__main__":
    print(table())
