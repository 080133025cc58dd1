"""Numbers that are printed in several tokens, as 5.9 × 10^{-1} and the British 0·6 are."""

from __future__ import annotations

import re
from dataclasses import replace

from symruin.reading.formulas.tokens import Cursor
from symruin.reading.formulas.tree import Node

_RAISED_POINTS = ("·", "⋅", "\\cdot")
_EXPONENT_APART = re.compile(r"[eE] [-+] \d+ (?![\^!/])|[xX] 10 \^ ")  # tokens, with a space after each
_EXPONENT_DIGITS = 3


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
    """What the number that was just read may be the start of, if that is not the product that it looks like."""
    number, sign, digits, after = (cursor.peek(n) for n in range(-1, 3))
    ahead = "".join(cursor.peek(n).text + " " for n in range(4))
    if _EXPONENT_APART.match(ahead) and ("." in number.text or not cursor.peek(1).spaced or sign.text in "xX"):
        return "a power of ten, as in 6.0e-1, or a product with " + sign.text
    if not (number.text.isdecimal() and digits.kind == "number" and cursor.text.startswith(_RAISED_POINTS, sign.start)):
        return None
    in_run = after.text == "*" and cursor.peek(3).kind == "number" and cursor.peek(4).text != "^"  # as in 1·3·5
    in_run |= cursor.peek(-2).text == "*" and cursor.peek(-3).kind == "number"
    padded = number.text == "0" or digits.text[0] == "0"
    tight = cursor.text[sign.start] == "·" and not (sign.spaced or digits.spaced)
    if "." not in digits.text and (
        padded or ((tight or number.text == "1") and not in_run and after.text not in ("^", "!"))
    ):
        return f"the decimal {number.text}.{digits.text}, or a product"
    return None


def _scaled(mantissa: Node, scale: Node, whole: bool) -> Node | None:
    """With `whole`, a mantissa needs no point if the power is negative, as in 811 × 10^{-4}."""
    if mantissa.kind in ("negative", "group"):
        inner = _scaled(mantissa.parts[0], scale, whole)
        return inner and replace(mantissa, parts=(inner,))
    divides = scale.kind == "inverse"
    power = _power(scale.parts[0] if divides else scale)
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
