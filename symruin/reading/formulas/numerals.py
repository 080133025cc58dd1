"""Numbers that are printed in several tokens, as 5.9 × 10^{-1} and the British 0·6 are."""

from __future__ import annotations

import re
from dataclasses import replace

from symruin.reading.formulas.tokens import Cursor
from symruin.reading.formulas.tree import Node

_RAISED_POINTS = ("·", "⋅", "\\cdot")
_EXPONENT_APART = re.compile(r"[eE] [-+] \d+ (?![\^!/])|[xX] 10 \^ ")  # tokens, with a space after each
_EXPONENT_FALLEN = re.compile(r"\* 10 - \d+ (?![\^!/])|[-+] 0\d+ ")  # 6.0 × 10−1 from a PDF, and Fortran's 6.0-001
_NEGATIVE_POWER = re.compile(r"\^ ([{(] )?- \d+ ([})]|$| )")
_EXPONENT_DIGITS = 3
_SHORT = 15  # characters, in a mantissa that is the same number with a bare 10 taken in or not


def with_scientific(factors: list[Node]) -> list[Node]:
    """With a mantissa and its power of ten as one number, which then has the rounding that 5.9e-1 has."""
    found: list[Node] = []
    for factor in factors:
        number = found and (_scaled(found[-1], factor, whole=True) or _scaled(factor, found[-1], whole=False))
        found[len(found) - bool(number) :] = [number or factor]
    return found


def divides_by_mantissa(before: Node, factor: Node) -> bool:
    """As u/1.5 × 10^3 does, where the power may be below the line too."""
    divisor = before.parts[0] if before.kind == "inverse" else before
    return divisor is not before and divisor.kind == "number" and "." in divisor.text and _power(factor) is not None


def other_reading(cursor: Cursor) -> str | None:
    """What the number that was just read may be the start of, if not of the product or sum that it looks like."""
    number, sign, digits = (cursor.peek(n) for n in range(-1, 2))
    ahead = "".join(cursor.peek(n).text + " " for n in range(5))
    is_decimal = "." in number.text
    if (
        (_EXPONENT_APART.match(ahead) and (is_decimal or not digits.spaced or sign.text in "xX"))
        or (is_decimal and _EXPONENT_FALLEN.match(ahead))
        or (number.text.endswith(".10") and _NEGATIVE_POWER.match(ahead))  # the French 3.10^{-1}
    ):
        return "a number with a power of ten, as 6.0e-1 is, or several numbers"
    is_dotted = number.text.isdecimal() and digits.kind == "number" and "." not in digits.text
    if is_dotted and cursor.text.startswith(_RAISED_POINTS, sign.start) and _may_be_point(cursor):
        return f"the decimal {number.text}.{digits.text}, or a product"
    return None


def _may_be_point(cursor: Cursor) -> bool:
    """Whether the dot here, between two whole numbers, makes a product that nobody would print."""
    number, dot, digits, after = (cursor.peek(n) for n in range(-1, 3))
    is_mantissa = [cursor.peek(n).text for n in (2, 3, 4)] == ["*", "10", "^"]
    if number.text == "0" or digits.text[0] == "0" or is_mantissa:
        return True
    in_run = any(cursor.peek(n).text == "*" and cursor.peek(m).kind == "number" for n, m in ((2, 3), (-2, -3)))
    tight = cursor.text[dot.start] != "\\" and not (dot.spaced or digits.spaced)
    return (tight or number.text == "1" or len(digits.text) > 2) and not in_run and after.text not in ("^", "!")


def _scaled(mantissa: Node, scale: Node, whole: bool) -> Node | None:
    """With `whole`, a mantissa needs no point if the power is negative, as in 811 × 10^{-4}."""
    if mantissa.kind in ("negative", "group"):
        inner = _scaled(mantissa.parts[0], scale, whole)
        return inner and replace(mantissa, parts=(inner,))
    divides = scale.kind == "inverse"
    ten = scale.parts[0] if divides else scale
    power = 1 if ten.text == "10" and len(mantissa.text) > _SHORT else _power(ten)
    if mantissa.kind != "number" or power is None or "e" in mantissa.text.lower():
        return None
    if mantissa.is_whole and (divides or power >= 0 or not whole):
        return None
    return replace(mantissa, text=f"{mantissa.text}e{-power if divides else power}")


def _power(node: Node) -> int | None:
    """The k of 10^k."""
    node = _bare(node)
    if node.kind != "power" or _bare(node.parts[0]).text != "10":
        return None
    exponent = _bare(node.parts[1])
    size = exponent.parts[0] if exponent.kind == "negative" else exponent
    if not size.is_whole or len(size.text) > _EXPONENT_DIGITS:
        return None
    return int(size.text) * (1 if size is exponent else -1)


def _bare(node: Node) -> Node:
    return _bare(node.parts[0]) if node.kind == "group" else node
