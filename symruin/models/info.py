"""The summary of a model."""

from __future__ import annotations

import math
from dataclasses import dataclass

from symruin.laws.description import described
from symruin.maths.exact.matrices import dot
from symruin.maths.exact.scalars import ONE, Scalar, Vector, sign, symbols_in, tidy
from symruin.reference import Guarantee, Reference
from symruin.solvers.continuous import facts
from symruin.solvers.continuous.process import ARBITRARY, Process
from symruin.solvers.problem import Problem


@dataclass(frozen=True)
class Info:
    """Long-run facts about a model. Numbers are Fractions, or SymPy expressions where there are symbols.

    drift: premiums and gains less claims per unit time, above all layers, and before a barrier or interest acts.
        Net profit means that it is positive. P(k) and the adjustment coefficient are those above all layers too.
    expected_claims: claims per unit time.
    loading: by how much the premiums below all layers exceed the claims, as a share of them; None without claims.
    stationary: the share of time spent in each state.
    stationary_at_claims: the share of claims that occur in each state; None without claims, and in a discrete model.
    characteristic_polynomial: the coefficients of P(k), lowest first.
    adjustment_coefficient: None without net profit or claims, with a heavy tail, and while symbols are unset.
    guarantee: of the drift, claims and loading; "estimated" where a mean was stated beside a user's function.
    features: what the model has beyond premiums and claims, in words.
    """

    drift: Scalar
    expected_claims: Scalar
    loading: Scalar | None
    stationary: Vector
    stationary_at_claims: Vector | None
    characteristic_polynomial: Vector | None
    adjustment_coefficient: Reference | None
    heavy_tailed: bool = False
    guarantee: Guarantee = "exact"
    features: tuple[str, ...] = ()

    def _repr_html_(self) -> str:
        facts = {
            "with": ", ".join(self.features) or None,
            "drift": self.drift,
            "expected claims": self.expected_claims,
            "loading": self.loading,
            "stationary law": self.stationary,
            "law at claim times": self.stationary_at_claims,
            "P(k), lowest coefficient first": self.characteristic_polynomial,
            "adjustment coefficient": self.adjustment_coefficient or self.why_no_coefficient,
        }
        rows = (f"<tr><th>{name}</th><td>{described(x)}</td></tr>" for name, x in facts.items() if x is not None)
        return f"<table>{''.join(rows)}</table>"

    @property
    def why_no_coefficient(self) -> str:
        if "a barrier" in self.features:
            return "none: the barrier keeps the surplus from growing"
        if "interest" in self.features:
            return "none: with interest, the premium grows with the surplus"
        if ARBITRARY in self.features:
            return "not known: it depends on the law of the claims"
        if self.expected_claims == math.inf:
            return "none: the claims have an infinite mean"
        if self.guarantee == "estimated":
            return "not known: the claims are given by a function"
        if self.heavy_tailed:
            return "none: the claims are heavy-tailed"
        if self.loading is None and not {"volatility", "a premium that is not positive"} & set(self.features):
            return "none: there are no claims"
        if sign(self.drift) in (0, -1):
            return "none: there is no net profit"
        if hasattr(self.drift, "free_symbols") or symbols_in(self.characteristic_polynomial or ()):
            return "the decay rate given by the dominant root of P; set the symbols for its value"
        return "none: ruin is impossible from some surplus on"


def summary(problem: Problem, digits: int) -> Info:
    form, numeric = problem.form, not problem.symbols
    income = dot(form.stationary, form.premiums) if isinstance(form, Process) else form.premium
    loading = tidy(income / form.outgo - 1) if form.outgo not in (0, math.inf) else None
    if loading is not None and (stated := getattr(problem.model, "loading", None)) is not None:
        loading = stated  # the quotient of two means with logarithms or exponentials does not cancel
    if not isinstance(form, Process):
        from symruin.solvers.discrete.facts import adjustment_coefficient
        from symruin.solvers.discrete.symbolic.modes import characteristic_polynomial

        rate = adjustment_coefficient(form, digits) if numeric else None
        return Info(
            form.drift,
            form.outgo,
            loading,
            form.stationary,
            None,
            characteristic_polynomial(form),
            rate,
            features=tuple(form.features),
        )
    plain, top = not form.features & {"a barrier", "interest", ARBITRARY}, form.on_top()
    states, total = range(len(problem.state_names)), tidy(sum(form.claim_rates))
    counts = (sum(x for x, stream in zip(form.claim_rates, form.streams) if stream.state == i) for i in states)
    return Info(
        form.drift,
        form.outgo,
        loading,
        stationary=form.stationary if len(states) > 1 else (ONE,),
        stationary_at_claims=tuple(tidy(count / total) for count in counts) if form.streams else None,
        characteristic_polynomial=facts.characteristic_polynomial(top) if plain else None,
        adjustment_coefficient=facts.adjustment_coefficient(top, digits) if numeric and plain else None,
        heavy_tailed=any(stream.law.heavy and stream.law.known for stream in form.streams),
        guarantee=form.guarantee,
        features=tuple(sorted(form.features)),
    )
