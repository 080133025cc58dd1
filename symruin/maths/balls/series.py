"""Matrices of power series with ball coefficients, cut off at a given length."""

from __future__ import annotations

import math
from typing import NamedTuple

from flint import arb, arb_poly, ctx

from symruin.maths.balls import greatest

Series = list[list[arb_poly]]


def identity(size: int) -> Series:
    return [[arb_poly([1] * (i == j)) for j in range(size)] for i in range(size)]


def product(left: Series, right: Series, length: int) -> Series:
    columns = [[entry.truncate(length) for entry in column] for column in zip(*right)]
    rows = [[entry.truncate(length) for entry in row] for row in left]
    return [
        [sum((a * b for a, b in zip(row, column)), arb_poly()).truncate(length) for column in columns] for row in rows
    ]


def added(left: Series, right: Series) -> Series:
    return [[a + b for a, b in zip(*rows)] for rows in zip(left, right)]


def scaled(matrix: Series, factor: arb | arb_poly | int) -> Series:
    return [[entry * factor for entry in row] for row in matrix]


def shifted(matrix: Series, by: int) -> Series:
    """Times z^by, without the negative powers."""
    return [[entry.left_shift(by) if by > 0 else entry.right_shift(-by) for entry in row] for row in matrix]


def trimmed(matrix: Series, least: arb) -> Series:
    """Without the last coefficients, as far as each is smaller than `least`."""

    def cut(entry: arb_poly) -> arb_poly:
        length = entry.length()
        while length and abs(entry[length - 1]) < least:
            length -= 1
        return entry.truncate(length)

    return [[cut(entry) for entry in row] for row in matrix]


def norm(matrix: Series) -> arb:
    """A bound on the largest sum of the sizes of all coefficients in a row."""
    return greatest(sum((abs(x) for entry in row for x in entry.coeffs()), arb(0)) for row in matrix).upper()


def inverse(matrix: Series, length: int) -> Series:
    """By Newton's iteration, for a constant term of I."""
    found, known = identity(len(matrix)), 1
    for end in reversed([-(-length // 2**k) for k in range((length - 1).bit_length())]):
        excess = shifted(product(matrix, found, end), -known)
        found, known = added(found, shifted(scaled(product(found, excess, end - known), -1), known)), end
    return found


class Flow(NamedTuple):
    """e^(tA) and its integral over the times from 0 to t. Each is off by at most `error` in the `norm`."""

    exponential: Series
    integral: Series
    error: arb


def flow(rates: Series, time: arb, length: int) -> Flow:
    """For |time| ≤ 1: the Taylor series over a short time, which is then doubled."""
    size = (norm(rates) * abs(time)).upper()
    halvings = max(math.ceil(math.log2(float(size) + 1e-9)) + 1, 0)
    short, small = time / 2**halvings, arb(2) ** -(ctx.prec + 2 * halvings)
    term = exponential = identity(len(rates))
    integral, rest, n = scaled(term, short), arb(1), 0
    while not rest < small:  # the terms fall by half or more, so all the rest is less than the last
        n += 1
        term, rest = scaled(product(rates, term, length), short / n), rest * size / 2**halvings / n
        exponential, integral = added(exponential, term), added(integral, scaled(term, short / (n + 1)))
    error = rest.upper()
    for doubling in range(halvings + 1):
        if doubling:
            error *= 1 + norm(exponential) + norm(exponential).max(norm(integral)) + error
            integral = added(integral, product(exponential, integral, length))
            exponential = product(exponential, exponential, length)
        exponential, integral = (trimmed(part, small / length / len(rates)) for part in (exponential, integral))
        error += small
    return Flow(exponential, integral, error.upper())
