"""Judge one equation or inequality."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator

import sympy
from flint import acb
from sympy import Expr, Rel

from symruin.maths.balls import decimals
from symruin.maths.exact.scalars import show, tidy
from symruin.maths.symbolic.enclose import Within
from symruin.maths.symbolic.substitution import parts_of, substituted
from symruin.proof.gate.trials import Gate
from symruin.proof.prover.constants import sharp_ball
from symruin.proof.prover.domains import Point
from symruin.proof.prover.exponentials import exponential_signs
from symruin.proof.prover.scope import SIGNS_THAT_SATISFY, Scope
from symruin.proof.verdict import Verdict
from symruin.support.errors import InputError

_FIRST_POINTS = 2
_MORE_POINTS = 150
_WALLS_TO_TRY = 4
_FEW_SYMBOLS = 3  # with more, a proof is not tried at walls: finding such points takes longer than the proof
_WALLS_TO_REFUTE = 20
_COMPARISONS = (Rel, sympy.KroneckerDelta, sympy.Min, sympy.Max)
_MOST_DOUBTS = 4  # counterexamples that the gate may turn down before the search ends
_FEWEST_DIGITS = 6
_SPARE_BITS = 5000  # finds a difference down to about 1e-1200


Sample = tuple[Point, Expr, Expr]  # a point, and the two sides there


def judge_relation(relation: Rel, scope: Scope, gate: Gate) -> Verdict:
    """A few points are tried first. They refute most errors at once, and show that both sides are defined.

    No verdict but undecided leaves here without passing the gate.
    """
    symbols = relation.free_symbols
    points = scope.first_points(symbols, _FIRST_POINTS)
    first = list(_samples(relation, points))
    if (refutation := _refutation(relation, first, 64, gate)) is not None and refutation == "refuted":
        return refutation
    defined = any(all(sharp_ball(side, 300, 8) is not None for side in sides) for _, *sides in first)
    if refutation is not None:
        verdict = refutation
    elif relation.rel_op not in ("==", "!=") and defined and not all(map(scope.is_real, relation.args)):
        verdict = Verdict("undecided", "a side of the inequality is not shown to be real")
    elif relation.has(Within):
        verdict = _to_the_digits_known(relation)
    else:
        verdict = _proof(relation, scope) if defined else Verdict("undecided", "a side is undefined")
    if verdict:
        special = scope.zeros(_walls(relation, gate, _WALLS_TO_TRY) if len(symbols) <= _FEW_SYMBOLS else (), symbols)
        if (point := gate.clash(relation.rel_op, itertools.chain(points[:1], scope.edges(symbols), special))) is None:
            return verdict
        return Verdict(
            "undecided", f"a proof was found, but {at_words(describe_point(point))}the statement seems to fail"
        )
    if relation.has(Within):
        return verdict if (found := _refutation(relation, first, _SPARE_BITS, gate)) is None else found
    if refutation is not None or (refutation := _refutation(relation, first, _SPARE_BITS, gate)) != "refuted":
        more = [*scope.points(symbols, _MORE_POINTS), *scope.edges(symbols)]
        ties = [a - b for a, b in itertools.combinations([*sorted(symbols, key=str), 1, -1], 2) if a != 1]
        more += scope.zeros([*_walls(relation, gate, _WALLS_TO_REFUTE), *ties[:_WALLS_TO_REFUTE]], symbols)
        found = _refutation(relation, _samples(relation, filter(gate.allows, more)), 64, gate)
        refutation = refutation if found is None else found
    return verdict if refutation is None else refutation


def _walls(relation: Rel, gate: Gate, count: int) -> Iterator[Expr]:
    """The shortest differences in a statement, such as a − b. Where one is 0, a general formula may not hold."""
    parts = set().union(*map(parts_of, (*relation.args, *gate.sides)))
    gaps = {part.args[0] - part.args[1] for part in parts if isinstance(part, _COMPARISONS) and len(part.args) == 2}
    short = (part for part in parts | gaps if part.is_Add and len(part.args) <= 3 and all(map(_is_monomial, part.args)))
    walls = (wall for wall in short if wall.free_symbols and wall.free_symbols <= relation.free_symbols)
    yield from sorted((wall for wall in walls if wall.is_zero is None), key=lambda w: (len(w.args), str(w)))[:count]


def _is_monomial(term: Expr) -> bool:
    return all(part.as_base_exp()[0].is_Atom and part.as_base_exp()[1].is_Integer for part in sympy.Mul.make_args(term))


def _proof(relation: Rel, scope: Scope) -> Verdict:
    difference, wanted = relation.lhs - relation.rhs, SIGNS_THAT_SATISFY[relation.rel_op]
    if 0 in wanted and scope.is_zero(difference):
        return Verdict("proved", "the difference of the two sides has the normal form 0")
    if relation.rel_op != "==" and exponential_signs(difference, scope) <= wanted:
        return Verdict("proved", "the sign of the difference follows from the assumptions")
    return Verdict("undecided", "no proof and no counterexample was found")


def _samples(relation: Rel, points: Iterable[Point]) -> Iterator[Sample]:
    for point in points:
        try:
            yield point, substituted(relation.lhs, point), substituted(relation.rhs, point)
        except (InputError, TypeError, ValueError):  # a side is undefined there, or out of reach
            continue


def _to_the_digits_known(relation: Rel) -> Verdict:
    if relation.free_symbols:
        return Verdict("undecided", "a statement with measured numbers must hold no free symbol")
    sides, difference = [sharp_ball(side, 64) for side in relation.args], sharp_ball(relation.lhs - relation.rhs, 64)
    if difference is None or sides[0] is None or sides[1] is None:
        return Verdict("undecided", "a side is undefined")
    if not difference.contains(0):
        if _violates(difference, relation.rel_op):
            return Verdict("undecided", "the two sides break the statement by more than their errors")
        return Verdict("confirmed", "the two sides differ as stated, by more than their errors")
    # Against a side that is 0, the error is absolute.
    size = 1 if 0 in relation.args else abs(sides[0]).lower().max(abs(sides[1]).lower())
    digits = (
        int(-float((abs(difference).upper() / size).log()) / 2.302585) if size > 0 and not difference.is_zero() else 0
    )
    if digits < _FEWEST_DIGITS or 0 not in SIGNS_THAT_SATISFY[relation.rel_op]:
        return Verdict("undecided", "the measured numbers are too rough to tell")
    return Verdict("confirmed", f"the two sides agree to {digits} digits", digits=digits)


def _refutation(relation: Rel, samples: Iterable[Sample], spare: int, gate: Gate) -> Verdict | None:
    doubts = []
    for point, left, right in samples:
        difference = sharp_ball(left - right, spare, 8)
        if difference is None or not _violates(difference, relation.rel_op):
            continue
        values = [value for side in (left, right) if (value := sharp_ball(side)) is not None]
        if len(values) < 2 or (relation.rel_op not in ("==", "!=") and not all(v.imag.contains(0) for v in values)):
            continue
        if gate.upholds(point, values):
            return refuted(point, left, right, difference)
        doubts.append(point)
        if len(doubts) == _MOST_DOUBTS:
            break
    if not doubts:
        return None
    where = at_words(describe_point(doubts[0]))
    return Verdict(
        "undecided", f"{where}it seems to fail, but a direct evaluation under every assumption did not bear that out"
    )


def _violates(difference: acb, operator: str) -> bool:
    if operator in ("==", "!="):
        return not difference.contains(0) if operator == "==" else bool(difference.is_zero())
    sign = 0 if difference.is_zero() else 1 if difference.real > 0 else -1 if difference.real < 0 else None
    return sign is not None and sign not in SIGNS_THAT_SATISFY[operator]


def refuted(point: Point, left: Expr, right: Expr, difference: acb) -> Verdict:
    digits = digits_to_tell_apart(sharp_ball(left, bits=8), difference)
    sides = [describe_number(side, digits) for side in (left, right)]
    where = describe_point(point)
    reason = f"{at_words(where)}the left side is {sides[0]} and the right side {sides[1]}"
    return Verdict("refuted", reason, counterexample={"point": where, "left": sides[0], "right": sides[1]})


def digits_to_tell_apart(value: acb | None, difference: acb) -> int:
    if value is None or value.contains(0) or difference.contains(0) or not difference.is_finite():
        return 12
    return max(12, 4 + int(float((value.abs_upper() / difference.abs_lower()).log()) / 2.302585))


def describe_point(point: Point) -> dict[str, str]:
    return {str(symbol): str(value) for symbol, value in sorted(point.items(), key=lambda pair: str(pair[0]))}


def at_words(where: dict[str, str]) -> str:
    return f"at {', '.join(f'{name} = {value}' for name, value in where.items())} " if where else ""


def describe_number(number: Expr, digits: int) -> str:
    """A short fraction as it is, anything else in certified digits."""
    if number.is_Rational and max(abs(number.p), number.q) < 10**9:
        return show(tidy(number))
    value = sharp_ball(sympy.sympify(number), _SPARE_BITS, 4 * digits + 12)
    return "undefined" if value is None else describe_ball(value, digits)


def describe_ball(value: acb, digits: int) -> str:
    real, imaginary = (str(decimals.rounded(part, digits)) for part in (value.real, value.imag))
    return real if value.imag.contains(0) else f"{real} + {imaginary}*i".replace("+ -", "- ")
