from sympy import Derivative, Integral, exp, symbols

import symruin as sr
from symruin.proof import Cell, Claim, Paper, Solves, Table, equal, function

paper = Paper("mine", "My manuscript")

lam, mu, c = symbols("lambda mu c", positive=True)
u, x = symbols("u x", nonnegative=True)
psi = function("psi")
ruin = sr.load("classical-exponential").ruin()


@paper.claim("1")
def equation():
    """The integro-differential equation.

    psi is the general solver's closed form.
    """
    form = ruin.closed_form()
    claims = Integral(psi(u - x) * exp(-x / mu) / mu, (x, 0, u)) + exp(-u / mu)
    return Claim(
        equal(c * Derivative(psi(u), u), lam * psi(u) - lam * claims),
        where={psi: lambda at: form.expression().subs(form.u, at)},
        assuming=[c > lam * mu],
    )


@paper.erratum("2")
def formula():
    """The ruin probability lacks its factor."""
    decay = exp(-(1 / mu - lam / c) * u)
    return Claim(Solves(ruin, [decay])), Claim(Solves(ruin, [lam * mu / c * decay]))


@paper.claim("table-1", expect="confirmed")
def table():
    """The numerical example."""
    value = sr.load("classical-erlang").ruin().reference(10)
    return Claim(Table([Cell("u = 10", "0.23125", value)]))
