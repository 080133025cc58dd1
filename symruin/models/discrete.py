"""The discrete semi-Markov model of Reinhard and Snoussi (2001), and its reduction to a Walk."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import islice

from symruin.laws.counting import CountingLaw, Table, checked_counts, counts_of
from symruin.laws.description import Description, changed
from symruin.maths.exact.scalars import ONE, Scalar, Vector, describe, show, tidy
from symruin.models.base import Model, check_irreducible, check_names, checked_name
from symruin.reading import checks, sums
from symruin.solvers.discrete.walk import Move, Walk
from symruin.support import limits
from symruin.support.errors import InputError, unknown_name, within

CONVENTIONS = ("below-zero", "at-zero")


class Transition(Description):
    """A step of the chain from one state to another, with the period's total claims.

    `claims` lists P(the claims total k and the next state is `to`) for k = 0, 1, 2, … Or it is the law of the
    claims given this step, as a counting law or a list, and `probability` is that of the step.

    >>> import symruin as sr
    >>> sr.Transition(1, 2, sr.Poisson(0.5), probability=0.3).probability
    Fraction(3, 10)
    """

    from_: int
    to: int
    claims: Vector | CountingLaw
    probability: Scalar | None
    _in_floats: bool

    def __init__(self, from_: object, to: object, claims: object, probability: object = None) -> None:
        share = None if probability is None else checks.non_negative(probability, "probability")
        in_floats, law = isinstance(probability, float), checked_counts(claims, "claims")
        given: Vector | CountingLaw
        if isinstance(law, CountingLaw):
            given = law
        elif share is None:
            given, in_floats = checks.vector(law, "claims", checks.non_negative), sums.has_floats(law)
        else:
            given = sums.shares(law, "claims")
        ends = {"from_": checks.whole(from_, "from", least=1), "to": checks.whole(to, "to", least=1)}
        limits.at_most(max(ends.values()), limits.STATES, "states")
        self._describe({**ends, "claims": given, "probability": share}, _in_floats=in_floats)


def _move(step: Transition) -> Move | None:
    share, ends = ONE if step.probability is None else step.probability, (step.from_ - 1, step.to - 1)
    if isinstance(step.claims, CountingLaw):
        return Move(*ends, share, counts_of(step.claims)) if share != 0 else None
    if (total := tidy(sum(step.claims))) == 0 or share == 0:
        return None
    return Move(*ends, tidy(share * total), Table(tuple(tidy(p / total) for p in step.claims)))


class Discrete(Model):
    """Each period brings a whole `premium` and whole claims, whose law depends on the step of a Markov chain.

    transitions: a list of `Transition`, or a dict from (from, to) to the list of probabilities.
    ruin: "below-zero", or "at-zero" if a surplus of 0 at the end of a period is ruin too.
    names: a name for each state.
    barrier: at the end of a period, the surplus above it is paid out as dividends.

    The gambler who wins 1 with probability 2/3, and else loses 1, is ruined from u with probability 2^−u:

    >>> import symruin as sr
    >>> sr.Discrete({(1, 1): ["2/3", 0, "1/3"]}, ruin="at-zero").ruin().reference(3).fraction
    Fraction(1, 8)
    """

    kind = "discrete"
    transitions: tuple[Transition, ...]
    premium: int

    def __init__(
        self,
        transitions: object,
        *,
        premium: object = 1,
        ruin: str = "below-zero",
        names: object = None,
        barrier: object = None,
    ) -> None:
        members = _repaired(_transitions(transitions))
        income = checks.whole(premium, "premium", least=1)
        limits.at_most(income, limits.LADDER_UNKNOWNS, "units of premium", "premium")
        convention = ruin.strip().lower().replace(" ", "-").replace("_", "-") if isinstance(ruin, str) else ruin
        if convention not in CONVENTIONS:
            raise unknown_name("convention", ruin, CONVENTIONS, "ruin")
        top = None if barrier is None else checks.whole(barrier, "barrier", least=int(convention == "at-zero"))
        size = max(max(member.from_, member.to) for member in members)
        shares = (x for m in members for x in (m.claims if isinstance(m.claims, tuple) else (m.probability or ONE,)))
        walk = Walk(size, income, tuple(filter(None, map(_move, members))), convention == "at-zero", tuple(shares), top)
        for state, row in enumerate(walk.chain, 1):
            if (total := tidy(sum(row))) != 1:
                cause = f"the probabilities from state {state} must sum to 1, but the sum is {show(total)}"
                raise InputError(cause, "transitions")
        check_irreducible(walk.chain, "transitions")
        labels = None if names is None else checks.vector(names, "names", checked_name)
        if labels is not None and len(labels) != size:
            raise InputError(f"there are {len(labels)} names for {size} states", "names")
        check_names(labels or (), "names[{}]")
        arguments = {"transitions": members, "premium": income, "ruin": convention, "names": labels, "barrier": top}
        self._describe(arguments, _form=walk, state_names=labels or (None,) * size)
        del self.__dict__["ruin"]  # the argument must not hide the method


def _repaired(steps: tuple[Transition, ...]) -> tuple[Transition, ...]:
    """The probabilities from each state, without the rounding of floats."""

    def masses(step: Transition) -> Vector:
        listed = step.probability is None and isinstance(step.claims, tuple)
        return step.claims if listed else (ONE if step.probability is None else step.probability,)  # type: ignore[return-value]

    found = list(steps)
    for source in {step.from_ for step in steps if step._in_floats}:
        own = [n for n, step in enumerate(steps) if step.from_ == source]
        shares = iter(sums.repaired(tuple(x for n in own for x in masses(steps[n])), in_floats=True))
        for n, step in ((n, steps[n]) for n in own):
            if (new := tuple(islice(shares, len(masses(step))))) != masses(step):
                listed = step.probability is None and isinstance(step.claims, tuple)
                found[n] = changed(step, claims=new) if listed else changed(step, probability=new[0])
    return tuple(found)


def _transitions(given: object) -> tuple[Transition, ...]:
    if isinstance(given, Mapping):
        built = []
        for pair, claims in given.items():
            with within(f"transitions[{pair}]"):
                if not isinstance(pair, tuple) or len(pair) != 2:
                    raise InputError("the key must be a pair of states, (from, to)")
                built.append(Transition(*pair, claims))
        given = built
    members, seen = checks.items(given, "transitions"), set()
    for number, member in enumerate(members, 1):
        if not isinstance(member, Transition):
            raise InputError(f"expected a Transition, found {describe(member)}", f"transitions[{number}]")
        if (member.from_, member.to) in seen:
            raise InputError(f"the step from {member.from_} to {member.to} is given twice", f"transitions[{number}]")
        seen.add((member.from_, member.to))
    return tuple(member for member in members if isinstance(member, Transition))
