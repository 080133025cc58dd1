import random
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from flint import arb, fmpz_poly
from mpmath import mp

from symruin import InputError
from symruin.maths.balls import ball, decimals
from symruin.maths.balls.precision import working
from symruin.maths.exact import ratios
from symruin.maths.exact.adjugate import adjugate
from symruin.reading.checks import exact


@pytest.mark.parametrize(
    "value", [0.1, "0.1", "1/10", " 1e-1 ", Decimal("0.1"), np.float64(0.1), sympy.Float(0.1), "10^-1", "10⁻¹"]
)
def test_one_tenth(value):
    assert exact(value) == F(1, 10)


@pytest.mark.parametrize(
    ("text", "value"),
    [("-2^2", -4), ("2^3^2", 512), ("1-2-3", -4), ("8/4/2", 1), ("−3 × 2", -6), ("4**0.5", 2), ("½", F(1, 2))],
)
def test_arithmetic(text, value):
    assert exact(text) == value


def test_names_are_positive_symbols():
    for name in ["lambda", "beta", "gamma", "E", "I", "N", "S", "Q", "pi", "e"]:
        assert exact(name) == sympy.Symbol(name, positive=True)
    assert exact("λ/μ₁") == exact("lambda/mu_1")


def test_an_mpmath_number_is_its_binary_value():
    assert exact(mp.mpf(-0.375)) == F(-3, 8)


@pytest.mark.parametrize(
    "text",
    [
        *[
            "__import__('os').system('true')",
            "a.b",
            "f(1)",
            "[1]",
            "lambda: 1",
            "",
            "1 +",
            "(1",
            "1 2",
            "1,5",
            "2x",
        ],
        *["1/0", "1/(a-a)", "1/((a+1)^2-a^2-2*a-1)", "sqrt(2)", "sqrt(-1)", "log(0)", "exp(a)", "2^a"],
        *[
            "9**9**9**9",
            "1e999999999",
            "1e99999999999999999999999",
            "(a+b)^5000",
            "(" * 500 + "1" + ")" * 500,
            "-" * 5000 + "1",
        ],
    ],
    ids=lambda text: text[:20],
)
def test_bad_expressions(text):
    with pytest.raises(InputError, match="field"):
        exact(text, "field")


@pytest.mark.parametrize(
    "value", [True, None, [1], 1j, float("nan"), float("inf"), mp.inf, sympy.oo, sympy.Symbol("a}b")]
)
def test_bad_values(value):
    with pytest.raises(InputError):
        exact(value)


def test_random_text_is_read_as_python_would_or_refused():
    rng, read = random.Random(0), 0
    for _ in range(3000):
        text = " ".join(rng.choice(["2", "3", "7", "+", "-", "*", "/", "(", ")"]) for _ in range(rng.randint(1, 7)))
        try:
            value = exact(text)
        except InputError:
            continue
        assert float(value) == pytest.approx(eval(text))
        read += 1
    assert read > 200


@pytest.mark.parametrize("seed", range(5))
def test_every_printed_digit_is_backed(seed):
    rng = random.Random(seed)
    for _ in range(200):
        mantissa = rng.choice([rng.randint(1, 10**20), 10**12 - rng.randint(0, 9), 10**12 + 1])
        middle = rng.choice((1, -1)) * F(mantissa) * F(10) ** rng.randint(-400, 30)
        radius = abs(middle) / 10 ** rng.randint(1, 25)
        with working(200):
            number = decimals.rounded(ball(middle) + arb(0, 1) * ball(radius), rng.randint(1, 22))
        printed = Decimal(str(number))
        assert len(printed.as_tuple().digits) == number.digits or number.digits == 0
        if number.digits:
            assert abs(F(printed) - middle) + radius < F(10) ** printed.as_tuple().exponent


def test_error_bounds_round_up():
    with working(100):
        assert [decimals.upper_bound(ball(x)) for x in (F(101, 10**7), F(999, 1000), 0)] == ["1.1e-5", "1.0e+0", "0"]


@pytest.mark.parametrize("seed", range(8))
def test_adjugate(seed):
    rng, size = random.Random(seed), 1 + seed % 4
    degrees = [rng.randint(1, 4) for _ in range(size)]
    rows = [
        [fmpz_poly([rng.randint(-9, 9) for _ in range(d)] + [50 if i == j else rng.randint(0, 2)]) for j in range(size)]
        for i, d in enumerate(degrees)
    ]
    determinant, adjoint = adjugate(rows)
    assert determinant == ratios.determinant(rows)
    for i in range(size):
        for j in range(size):
            assert sum(rows[i][n] * adjoint[n][j] for n in range(size)) == determinant * (i == j)
