"""Formulas from the literature, each with the quantity that it is for."""

import sympy
from sympy import Piecewise, exp, sqrt

import symruin as sr

u = sympy.Symbol("u")
lam, c, beta, delta, b, D, y, x, alpha, omega = sympy.symbols("lambda c beta delta b D y x alpha omega", positive=True)
R = beta - lam / c


def classical(**more):
    return sr.Classical(**{"intensity": "lambda", "premium": "c", "claims": sr.Exponential(rate="beta"), **more})


def roots(a2, a1, a0):
    """The larger first."""
    return [(-a1 + sign * sqrt(sympy.expand(a1**2 - 4 * a2 * a0))) / (2 * a2) for sign in (1, -1)]


def lundberg(premium=c, discount=delta):
    return roots(premium, beta * premium - lam - discount, -beta * discount)


def dufresne_gerber():
    r1, r2 = roots(D, -(D * beta + c), c * beta - lam)
    formula = ((r1 - beta) * r2 * exp(-r1 * u) - (r2 - beta) * r1 * exp(-r2 * u)) / (beta * (r1 - r2))
    return classical(variance="2*D").ruin(), formula


def gerber():
    r, s = lundberg()
    scale = (beta + r) * exp(r * u) - (beta + s) * exp(s * u)
    inside = scale / scale.diff(u).subs(u, b)
    formula = Piecewise((inside, u <= b), (u - b + inside.subs(u, b), True))
    return classical(barrier="b").dividends(discount="delta"), formula


def gerber_shiu():
    (r, s), (_, w) = lundberg(), lundberg(c - alpha)
    scale, bottom = (beta + r) * exp(r * u) - (beta + s) * exp(s * u), (r - w) * exp(r * b) - (s - w) * exp(s * b)
    below = -w * alpha / (beta * delta) * scale / bottom
    above = alpha / delta * (1 - exp(w * (u - b))) + below.subs(u, b) * exp(w * (u - b))
    model = classical(layers=[sr.Layer(above="b", dividend="alpha")])
    return model.dividends(discount="delta"), Piecewise((below, u <= b), (above, True))


def dual():
    model = sr.Classical(intensity=0, premium="-c", gains=sr.Gains(intensity="lambda", sizes=sr.Exponential("beta")))
    return model.ruin(), exp((beta - lam / c) * u)


def two_sided_exit():
    survival = 1 - lam / (beta * c) * exp(-R * u)
    return classical().reach("b"), Piecewise((survival / survival.subs(u, b), u < b), (1, True))


def density_of_the_deficit():
    return classical().ruin(deficit_at="y"), lam / c * exp(-R * u - beta * y)


def density_of_the_surplus():
    psi = lam / (beta * c) * exp(-R * u)
    factor = lam / c * exp(-beta * x) / (1 - psi.subs(u, 0))
    return classical().ruin(surplus_at="x"), factor * Piecewise((1 - psi, u <= x), (psi.subs(u, u - x) - psi, True))


def survival():
    return classical().survival(), 1 - lam / (beta * c) * exp(-R * u)


def mean_time():
    return classical().ruin(time_moment=1, given_ruin=True), (c + lam * u) / (c * (c * beta - lam))


def parisian():
    """1 − drift · Φ/ω · Z(u, Φ), with the scale function W(v) = (1 − ψ(v)) / drift in Z = ω ∫ e^(−Φz) W(u + z) dz."""
    phi, _ = lundberg(discount=omega)
    return classical().ruin(parisian="omega"), lam / (beta * c) * phi / (phi + R) * exp(-R * u)


def transform():
    return classical().ruin(transform="x"), lam / (beta * c) / (x + R)


KNOWN = (
    *(dufresne_gerber, gerber, gerber_shiu, dual, two_sided_exit, density_of_the_deficit, density_of_the_surplus),
    *(survival, mean_time, parisian, transform),
)
