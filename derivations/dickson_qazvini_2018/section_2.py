"""Section 2: the continuous model's stationary law and its loading condition."""

from functools import cache
from typing import Any

from sympy import Matrix, Sum, Symbol, cancel, eye

import symruin as sr
from symruin.proof import Case, Claim, equal, function, indexed

from .notation import i, j, m, paper

alpha, rate, lam, mean = indexed("alpha"), indexed("alpha", 2), indexed("lambda"), indexed("m")
pi, eta = function("pi", 1), function("eta", 1)
c, drift, frequency = Symbol("c", positive=True), Symbol("drift"), Symbol("claim_rate", positive=True)

AT_CLAIMS = lam(i) * eta(i) / alpha(i) / Sum(lam(j) * eta(j) / alpha(j), (j, 1, m))


@cache
def environment(size: int, law: str) -> Case:
    """Any rates on so many states. π is the law that `model.info()` gives under this name."""
    states = range(1, size + 1)
    leaving = {a: sum(rate(a, b) for b in states if b != a) for a in states}
    generator = [[rate(a, b) if a != b else -leaving[a] for b in states] for a in states]
    members = [sr.State(intensity=lam(a), claims=sr.Exponential(mean=mean(a))) for a in states]
    info: Any = sr.Modulated(generator=generator, states=members, premium=c).info()
    jumps = eye(size) - Matrix([[rate(a, b) / leaving[a] if a != b else 0 for b in states] for a in states])
    minors = [cancel(jumps.minor(a, a, method="laplace")) for a in range(size)]
    where = {alpha(a): leaving[a] for a in states} | {
        m: size,
        eta: lambda a: minors[a - 1] / sum(minors),
        pi: lambda a: getattr(info, law)[a - 1],
        drift: info.drift,
        frequency: sum(share * lam(a) for a, share in zip(states, info.stationary)),
    }
    return Case(f"{size} states, exponential claims", where=where, over={i: states})


@paper.erratum("2.1", kind="misprint")
def stationary_law() -> tuple[Claim, Claim]:
    """The words before (2.1) call π the stationary law of the environment. It is that of the state at claims.

    The formula is right, and must stay, for it is the one that (2.2) needs. With the shares of time in its place,
    α = (1, 2), λ = (1, 9), means 1 and c = 3 would meet (2.2), although the drift is −2/3.
    """

    def claim(letter: Any, law: str) -> Claim:
        return Claim(equal(letter(i), AT_CLAIMS), where={letter: pi}, cases=[environment(n, law) for n in (2, 3)])

    in_time, at_claims = (function(f"pi^{name}", 1, rf"\pi^{{\mathrm{{{name}}}}}") for name in ("time", "claims"))
    return claim(in_time, "stationary"), claim(at_claims, "stationary_at_claims")


@paper.claim("2.2")
def loading_condition() -> Claim:
    """With π from the formula in (2.1), the loading condition says that the drift is positive.

    That formula is the model's law of the state at claims. The right side of (2.2) less its left side is then
    the drift divided by the long-run number of claims in a unit of time. Only the mean claims enter.
    """
    margin = c * Sum(pi(j) / lam(j), (j, 1, m)) - Sum(pi(j) * mean(j), (j, 1, m))
    return Claim(
        [equal(pi(i), AT_CLAIMS), equal(margin, drift / frequency)],
        cases=[environment(size, "stationary_at_claims") for size in (2, 3)],
    )
