"""The reader of formulas: a random expression, printed in random ways, reads back as itself or is refused."""

import math
import random

import mpmath
import pytest
import sympy

import symruin as sr
from symruin.maths.balls.precision import working
from symruin.proof.check.witness import value_at
from symruin.reading.formulas.builder import Builder
from symruin.reading.formulas.clauses import read_clauses, read_expression
from symruin.reading.formulas.tree import spelled

VALUES = {"u": 0.75, "c": 1.375, "t": 0.625, "beta": 1.125, "mu": 0.875, "r_1": 1.625}
SYMBOLS = {name: sympy.Symbol(name, positive=True) for name in VALUES}
POINT = {SYMBOLS[name]: sympy.Rational(value) for name, value in VALUES.items()}
SPELLINGS = {
    "beta": ([r"\beta "], ["β", "beta"]),
    "mu": ([r"\mu "], ["μ", "mu"]),
    "r_1": (["r_1", "r_{1}"], ["r₁", "r_1"]),
}
UNARY = {"exp": math.exp, "sqrt": math.sqrt, "cos": math.cos, "abs": abs, "floor": math.floor, "-": lambda x: -x}
SUM, PRODUCT, POWER, ATOM = range(4)


def grown(rng, depth, names):
    if depth == 0 or rng.random() < 0.15:
        return rng.choice([*names, *names, 1, 2, 3, 12])
    kind = rng.choice([*"++--***//^", *UNARY, "sum", "max"])
    if kind == "sum" and "k" not in names:
        return kind, grown(rng, depth - 1, [*names, "k", "k"])
    kind = "+" if kind == "sum" else kind
    return kind, *(
        grown(rng, depth - 1, names) for _ in range(1 if kind in UNARY and rng.random() < 1 - (kind == "-") / 2 else 2)
    )


def worked_out(tree, values):
    if not isinstance(tree, tuple):
        return values.get(tree, tree)
    if tree[0] == "sum":
        return sum(worked_out(tree[1], values | {"k": k}) for k in (1, 2, 3))
    a, *rest = (worked_out(part, values) for part in tree[1:])
    if not rest:
        if tree[0] == "floor" and abs(a - round(a)) < 1e-9:
            raise ValueError("floats cannot tell")
        return UNARY[tree[0]](a)
    ways = {"+": lambda b: a + b, "-": lambda b: a - b, "*": lambda b: a * b, "/": lambda b: a / b}
    return (ways | {"^": lambda b: math.pow(a, b), "max": lambda b: max(a, b)})[tree[0]](*rest)


def printed(tree, rng, latex):
    """The text, with only the brackets that the usual rules of precedence need, and how tightly it binds."""

    def part(node, tightness=SUM):
        text, own = printed(node, rng, latex)
        if own >= tightness and rng.random() < 0.95:
            return text
        pairs = ["(%s)", r"\left(%s\right)", r"\bigl[%s\bigr]", r"\{%s\}"] if latex else ["(%s)", "( %s )"]
        return rng.choice(pairs) % text

    def argument(node):
        text = part(node)
        return f" {text}" if len(text) == 1 and rng.random() < 0.6 else f"{{{text}}}"

    if not isinstance(tree, tuple):
        return rng.choice(SPELLINGS[tree][not latex]) if tree in SPELLINGS else str(tree), ATOM
    kind, a, *rest = tree
    if kind in "+-" and rest:
        sign = rng.choice([kind, f" {kind} ", rf" \\ &\quad {kind} " if latex else f" {kind.replace('-', '−')} "])
        return part(a) + sign + part(rest[0], PRODUCT), SUM
    if kind == "-":
        return "-" + part(a, PRODUCT), SUM
    if kind == "*":
        left, right = part(a, PRODUCT), part(rest[0], POWER)
        glued = [] if right[0].isdigit() else ["", " ", r"\,"] if latex else [" "]
        return left + rng.choice(
            [*glued, *glued, r" \cdot " if latex else "*", r"\times " if latex else "·"]
        ) + right, PRODUCT
    if kind == "/":
        if latex and rng.random() < 0.7:
            over = rf"{{{part(a)} \over {part(rest[0])}}}"
            return rng.choice([rf"\{rng.choice(['', 'd', 't'])}frac{argument(a)}{argument(rest[0])}", over]), POWER
        return part(a, PRODUCT) + rng.choice(["/", " / "]) + part(rest[0], POWER), PRODUCT
    if kind == "^":
        return part(a, ATOM) + (
            "^" + argument(rest[0]) if latex else rng.choice(["^", "**"]) + part(rest[0], ATOM)
        ), POWER
    if kind == "sum":
        start = rng.choice([r"\sum_{k=1}^3 ", r"\sum\limits^{3}_{k=1}", r"\sum_{1\le k\le 3}"])
        return (start + part(a, PRODUCT), SUM) if latex else (f"sum({part(a)}, k = 1..3)", ATOM)
    if kind == "max":
        return (r"\max\{%s, %s\}" if latex else "max(%s, %s)") % (part(a), part(rest[0])), POWER
    shapes = {
        "exp": ([r"e^{%s}", r"\mathrm{e}^{%s}", r"{\rm e}^{%s}", r"\exp\left\{%s\right\}"], ["exp(%s)", "e^(%s)"]),
        "sqrt": ([r"\sqrt{%s}"], ["sqrt(%s)", "√(%s)"]),
        "cos": ([r"\cos(%s)", r"\cos{\left(%s \right)}"], ["cos(%s)"]),
        "abs": ([r"\left|%s\right|", r"\lvert %s\rvert "], ["abs(%s)", "|%s|"]),
        "floor": ([r"\lfloor %s\rfloor "], ["floor(%s)", "⌊%s⌋"]),
    }
    return rng.choice(shapes[kind][not latex]) % part(a), POWER


def value(text, bits=100):
    with working(bits):
        return value_at(Builder(SYMBOLS).value(read_expression(text, SYMBOLS), simplified=False), POINT)


def reads_back(seed):
    """None if the expression has no plain value, and False if it is refused."""
    rng = random.Random(seed)
    tree, latex = grown(rng, rng.randint(1, 4), list(VALUES)), rng.random() < 0.6
    text = r"\displaystyle " * latex + printed(tree, rng, latex)[0]
    try:
        true = float(worked_out(tree, VALUES))
    except (ArithmeticError, ValueError):
        return None
    if abs(true) > 1e6 or "cos" in text and "exp" in str(tree) or str(tree).count("^") > 1:  # floats would not do
        return None
    try:
        found, shown = value(text), spelled(read_expression(text, SYMBOLS))
    except sr.InputError:
        return False
    for each in (found, value(shown)):
        assert not each.is_finite() or complex(each) == pytest.approx(true, rel=1e-7, abs=1e-7), (seed, text, shown)
    return True


def test_a_random_expression_reads_back_as_itself_or_is_refused():
    outcomes = [reads_back(seed) for seed in range(300)]
    assert outcomes.count(True) > 4 * outcomes.count(False) > 0


def test_random_tokens_are_read_or_refused():
    words = (
        r"u c \beta 2 0.5 + - / ^ _ ( ) { } [ ] | , ; . = < \le \pm & \\ \quad \frac \sqrt \sum \int d ! ' \in \dots"
    )
    words += (
        r" \begin{cases} \end{cases} \text{ where for and or solves is the root \bar \left \right \infty \det I E T"
    )
    rng, read = random.Random(0), 0
    for _ in range(1500):
        try:
            read += bool([str(c) for c in read_clauses(" ".join(rng.choices(words.split(), k=rng.randint(1, 8))), "c")])
        except sr.InputError as error:
            assert "cannot read" in str(error)
    assert read > 25


u, c, t = (mpmath.mpf(VALUES[name]) for name in "uct")


@pytest.mark.parametrize(
    ("text", "true"),
    [
        (r"\frac12\frac u{c}", lambda: u / c / 2),
        (r"\binom{c+5}{2} + {5 \choose 7} + (2u)!", lambda: mpmath.binomial(c + 5, 2) + mpmath.gamma(2.5)),
        (r"\Gamma(c, u) - 2\gamma(c, t)", lambda: mpmath.gammainc(c, u) - 2 * mpmath.gammainc(c, 0, t)),
        (r"I_{c+1}(u) K_0(t) / J_1(c)", lambda: mpmath.besseli(c + 1, u) * mpmath.besselk(0, t) / mpmath.besselj(1, c)),
        (r"\operatorname{erfc}(u) + \Phi(c) \mathrm{erf}(t)", lambda: mpmath.erfc(u) + mpmath.ncdf(c) * mpmath.erf(t)),
        (r"{}_1F_1(u; c; t) + M(c, u, t)", lambda: mpmath.hyp1f1(u, c, t) + mpmath.hyp1f1(c, u, t)),
        (r"U(u, c, t) E_1(c)", lambda: mpmath.hyperu(u, c, t) * mpmath.e1(c)),
        (r"(u - c)^+ + (c - u)_+ + (u \wedge t) + \mathbb{1}_{\{u < c\}}", lambda: c - u + t + 1),
        (r"\prod_{j=1}^{\lceil 4c \rceil} (1 + u/j)", lambda: mpmath.binomial(u + 6, 6)),
        (r"\sum_{n=0}^\infty \frac{(40c)^n}{n!}", lambda: mpmath.exp(40 * c)),
        (r"\int_0^u \frac{e^{-cx}}{\sqrt{x}}\,dx", lambda: mpmath.gammainc(0.5, 0, c * u) / mpmath.sqrt(c)),
        (r"\int_u^\infty \int_0^x e^{-x}\,dy\,\mathrm{d}x", lambda: (1 + u) * mpmath.exp(-u)),
        (
            r"\det\begin{pmatrix} u & c \\ t & 2 \end{pmatrix} + det([[u, 1], [1, c]])",
            lambda: 2 * u - c * t + u * c - 1,
        ),
    ],
    ids=range(13),
)
def test_special_functions_sums_and_integrals(text, true):
    with mpmath.workdps(40):
        found = value(text, 64 if text.count(r"\int") > 1 else 160)
        middle, radius = (mpmath.mpf(x.str(40, radius=False)) for x in (found.real.mid(), found.real.rad()))
        assert abs(middle - true()) <= radius + abs(middle) * 1e-38 < abs(middle) * 1e-8


@pytest.mark.parametrize(
    "text", [r"\sum_{n=1}^\infty 1/(n-3)", r"\int_0^\infty \frac{1}{1+x}\,dx", r"\int_0^1 x^{-1} dx"]
)
def test_what_does_not_settle_has_no_value(text):
    assert not value(text).is_finite()


def test_a_caller_supplies_functions():
    supplied = {"bar F_1": lambda x: x + 1, "hat f": lambda s: 10 * s}
    for text in (r"\bar{F}_1(2) + \widehat f(3)", r"\overline{F_1}\left(2\right) + \hat{f}(3)", "F̄₁(2) + f̂(3)"):
        assert Builder({}, supplied).value(read_expression(text, ())) == 33


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            r"\frac{u}{c} + \frac{1}{2\beta} + \frac{u}{c} + \frac{u}{c} + \frac{u}{c} + @ 2",
            r"\+ @ 2': .* character 76",
        ),
        (r"u + \lamda", "unknown symbol 'lamda'.*character 5"),
        ("u + bta", "unknown symbol 'bta'.*did you mean 'beta'"),
        (r"\int_0^u x", "the end of the integral"),
        (r"\sum_k k", "a start such as"),
        (r"\prod_{k=1}^3 k\,u", "two ways"),
        (r"u \pm c", "two names"),
        (r"\Gamma(1, 2, 3)", "takes 1 or 2 arguments"),
    ],
)
def test_a_refusal_names_the_place(text, message):
    with pytest.raises(sr.InputError, match=message):
        value(text)
