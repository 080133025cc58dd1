"""A law of which only the mean is known."""

from __future__ import annotations

from symruin.laws.base import Formula, Law, Lift, Measure
from symruin.reading import checks
from symruin.support.errors import InputError

NO_NUMBERS = (
    'law = "any" fixes only the mean, so it gives no numbers: name a law, or use check, solve or info, '
    "which speak of every law"
)


class AnyLaw(Law):
    """Every law of positive claims with this `mean`. Each state that has one has a law of its own.

    Formulas write it as F(x), \\bar F(x), f(x) and \\hat f(s). Whatever needs numbers refuses it.

    >>> import symruin as sr
    >>> model = sr.Classical(intensity="lambda", premium="c", claims=sr.AnyLaw(mean="mu"))
    >>> model.ruin().check("psi(0) = lambda*mu/c").verdict
    'proved'
    """

    def __init__(self, mean: object) -> None:
        self._describe({"mean": checks.positive(mean, "mean")})

    def _measured(self) -> Measure:
        return _Arbitrary(self)


class _Arbitrary(Measure[AnyLaw]):
    arbitrary = True

    def transform(self, s: Formula, lift: Lift) -> Formula:
        raise InputError(NO_NUMBERS)
