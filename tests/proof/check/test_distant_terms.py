"""Series and integrals that go wrong only far from the points tried."""

import pytest

import symruin as sr

HALF = sr.Classical(intensity=1, loading=1, claims=sr.Exponential(1)).ruin()


@pytest.mark.parametrize(
    "text",
    [
        r"\frac12 e^{-u/2} (1 - u/500) \sum_{k=0}^{\infty} (u/500)^k",
        r"\frac12 e^{-u/2} \int_0^{\infty} (e^{-x} + e^{-(x - 5000)^2}) dx",
        r"\frac12 e^{-u/2} \int_0^{\infty} e^{-x} (1 + e^{x - (x - 5000)^2}) dx",
    ],
)
def test_a_distant_fault_is_not_confirmed(text):
    verdict = HALF.check(text)
    assert verdict == "undecided"
    assert "may act beyond the points tried" in verdict.reason


def test_small_constants_do_not_stand_in_the_way():
    assert HALF.check(r"\frac12 \sum_{k=0}^{\infty} \frac{(-u/2)^k}{k!}") in ("proved", "confirmed")
