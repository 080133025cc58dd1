"""The normal form keeps a value: random sums and integrals are compared with a plain evaluation of them."""

import itertools
import random

import pytest
import sympy
from sympy import Derivative, Integral, KroneckerDelta, Limit, Poly, Rational, Sum, exp, oo, symbols

from symruin.proof import Claim, equal, function, matrix
from symruin.proof.claims.matrices import by_entries
from symruin.proof.steps.algebra import remainder
from symruin.proof.steps.context import Context
from symruin.proof.steps.expressions import Over, Reader, Towards
from symruin.proof.steps.limits import Limits
from symruin.proof.steps.linear import Condition, is_empty
from symruin.proof.steps.rules import from_derivatives, rebuilt
from symruin.proof.steps.terms import Expander

f, g = function("f"), function("g")
(i, j, k, n), (t, x, y) = symbols("i j k n", integer=True), symbols("t x y", real=True)
SEEDS = range(4)


def with_polynomials(node):
    """f, g and their derivatives as polynomials, and each integral carried out."""
    if isinstance(node, Over):
        body, v = node.opened()
        primitive = Poly(with_polynomials(body), v).integrate().as_expr()
        return primitive.subs(v, node.args[3]) - primitive.subs(v, node.args[2])
    if (origin := getattr(node, "origin", node.func)) in (f, g):
        return (
            (y**3 - 2 * y + 5 if origin == f else 3 * y**2 + y - 1)
            .diff(y, *getattr(node, "orders", (0,)))
            .subs(y, *node.args)
        )
    return node.func(*map(with_polynomials, node.args)) if node.args else node


@pytest.mark.parametrize("seed", SEEDS)
def test_terms_add_up_to_the_double_sum(seed):
    pick = random.Random(seed).choice
    body = pick([f(j + k), f(n - k) * g(j), f(j - k + 1) * 2**k, k * f(j)]) * pick([1, j, KroneckerDelta(j, k + 1)])
    inner, outer = (k, pick([0, 1, j - 1]), pick([j, n - j, n + 1])), (j, pick([0, 2]), pick([n, n - 1]))
    terms = Expander()(Reader({n: 0})(Sum(body, inner, outer)), Context())
    for size in (0, 3):
        plain, found = 0, 0
        for a in range(outer[1], outer[2].subs(n, size) + 1):
            low, high = (sympy.S(end).xreplace({n: sympy.S(size), j: sympy.S(a)}) for end in inner[1:])
            plain += sum(body.subs({n: size, j: a, k: b}) for b in range(low, high + 1))
        for term in terms:
            inside = sympy.lambdify([n, *term.variables], [c.value for c in term.region], "math")
            for point in itertools.product(range(-5, 9), repeat=len(term.variables)):
                if all(value >= 0 for value in inside(size, *point)):
                    found += term.body.xreplace(dict(zip((n, *term.variables), map(sympy.S, (size, *point)))))
        assert sympy.expand(found - plain) == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_derivatives_limits_and_parts_keep_the_value(seed):
    pick = random.Random(seed).choice
    written = Integral(
        pick([f(t - x), f(2 * x + t), t * f(x)]) * pick([g(x), g(x + t)]), (x, pick([0, t]), pick([2 * t, 3]))
    )
    read = Reader({t: 0})
    value, slope = with_polynomials(read(written)), read(Derivative(written, t))
    assert sympy.expand(with_polynomials(slope) - value.diff(t)) == 0
    by_parts = from_derivatives([read(Derivative(f(t), t))])
    assert sympy.expand(with_polynomials(rebuilt(read(written), Context(), by_parts)) - value) == 0
    limit = read(Limit(t * written / (exp(t) - 1), t, 0))
    assert isinstance(limit, Towards) and with_polynomials(Limits(lambda *_: False)(limit, Context())) == value.subs(
        t, 0
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_limit_at_infinity_is_that_of_an_instance(seed):
    draw = random.Random(seed).randint
    a, b, c = (draw(1, 5) for _ in range(3))
    found = Limits(lambda node, *_: node.func == f)(
        Reader({})(Limit(Integral(a * f(t - x) * g(x + b), (x, 0, t)) + exp(-t), t, oo)), Context()
    )
    (whole,) = found.atoms(Over)
    body, v = whole.opened()
    found = found.subs({whole: Integral(body, (v, *whole.args[2:])), f(oo): c})
    claim = equal(Limit(Integral(a * f(t - x) * g(x + b), (x, 0, t)), t, oo), found)
    assert Claim(claim, where={f: lambda z: c + exp(-z), g: lambda z: exp(-2 * z)}).judge() == "proved"


@pytest.mark.parametrize("seed", range(3))
def test_cancelling_an_inverse_keeps_the_entries(seed):
    draw = random.Random(seed)
    numbers = [sympy.Matrix(2, 2, lambda *_: Rational(draw.randint(1, 9), 23)) for _ in range(2)]
    entry = function("e", 3)
    a, b = (
        matrix(name, lambda r, c, which=which: entry(which, r, c), (1, 2), (1, 2))() for which, name in enumerate("AB")
    )
    unit = sympy.eye(2)
    letters = [(a, numbers[0]), (b, numbers[1]), ((2 - a * b) ** -1, (2 * unit - numbers[0] * numbers[1]).inv())]
    word = [[letters[2], *letters[:2]], letters, letters[::-1]][seed]
    side = by_entries(equal(word[0][0] * word[1][0] * word[2][0], 0), cancel=True)[0].lhs
    where = {entry: lambda which, r, c: numbers[which][r - 1, c - 1], i: 1, j: 2}
    where |= {part.func: part.func.meaning for part in side.atoms(sympy.Function) if hasattr(part, "meaning")}
    assert Claim(equal(side, (word[0][1] * word[1][1] * word[2][1])[0, 1]), where=where).judge() == "proved"


def test_no_region_with_a_point_is_called_empty():
    draw, empty = random.Random(1), 0
    for _ in range(60):
        conditions = [
            Condition(
                draw.randint(-3, 3) * j + draw.randint(-3, 3) * k + draw.randint(-3, 3),
                draw.choice([">", ">=", "==", "!="]),
            )
            for _ in range(4)
        ]
        if is_empty(conditions):
            empty += 1
            test = " and ".join(f"{c.value} {c.operator} 0" for c in conditions)
            assert not any(eval(test, {"j": a, "k": b}) for a in range(-6, 7) for b in range(-6, 7))
    assert empty > 10


def test_a_sum_has_the_sign_that_is_shown():
    pick, shown = random.Random(3).choice, 0
    for _ in range(16):
        body, low, high = pick([k, k - 1, n - k, k + 1]), pick([0, 1, 2]), n + pick([0, 1])
        operator = pick([">", ">="])
        if Context((Condition(n),)).shows(Condition(Reader({n: 0})(Sum(body, (k, low, high))), operator)):
            shown += 1
            totals = (sum(body.subs({n: a, k: b}) for b in range(low, high.subs(n, a) + 1)) for a in range(4))
            assert all(sympy.Rel(total, 0, operator) for total in totals)
    assert shown > 2


def test_nothing_follows_that_fails_at_a_solution():
    draw = random.Random(2)
    for _ in range(20):
        point = {t: draw.randint(0, 2), x: draw.randint(0, 2), y: draw.randint(0, 2)}
        products = [draw.choice([t, x, y]) * draw.choice([1, t, x - 1]) + draw.choice([0, y]) for _ in range(3)]
        goal, *zeros = (each - each.subs(point) for each in products)
        assert remainder(zeros[0] * x + zeros[1] * t, zeros, [], lambda _: False, set()) == 0
        assert remainder(goal + 1, zeros, [], lambda _: False, set()) != 0
