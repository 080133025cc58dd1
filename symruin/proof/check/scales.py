"""What a heading says of the power of ten by which its values are printed."""

from __future__ import annotations

import re

PERCENT = re.compile(r"(?i)[(\[](?:in )?(?:%|per ?cent)[)\]]|\bin (?:%|per ?cent\b)|(?:^|(?<=[a-z)]),? ?)%$")
_PER_MILLE = re.compile(r"(?i)[(\[](?:in )?(?:‰|per mille)[)\]]|\bin ‰")
_POWER = r"(?<![\w.])1(?:0(?:\^|\*\*)(?P<inner>\()?(?P<power>-?[1-9]\d?)(?(inner)\))|(?P<zeros>0{2,9}))(?![\d.^])"
_CALL = r"(?P<call>[A-Za-z]\w*\([^()]*\))"
# Only a product says which way the scale goes. "psi (× 10^3)" is used for both, and so is "psi(u) × 10^-3".
_PRODUCTS = (re.compile(rf"{_POWER} ?[*×·]? ?{_CALL}"), re.compile(rf"{_CALL} ?[*×·] ?(?!10\^\(?-){_POWER}"))
_EITHER_WAY = re.compile(
    rf"(?P<open>[(\[] ?)?(?P<sign>\bin (?:units of )?|[*×·/] ?|\bx )?{_POWER}(?(open) ?[)\]]| ?[*×·]?)"
)


def _power(found: re.Match[str]) -> int:
    return int(found["power"] or len(found["zeros"]))


def in_doubt(text: str) -> re.Match[str] | None:
    """A bare 100 is no scale, as in T = 100."""
    return next((x for x in _EITHER_WAY.finditer(text) if x["sign"] or (x["power"] and "=" not in text)), None)


def unscaled(text: str, guess: int) -> tuple[str, int]:
    """The heading without its scale, and the power of ten that the values were multiplied by.

    A power that may go either way is multiplied by `guess`, and stays in the heading if that is 0.
    """
    for pattern, power in ((PERCENT, 2), (_PER_MILLE, 3)):
        if pattern.search(text):
            return pattern.sub(" ", text), power
    if found := _PRODUCTS[0].fullmatch(text) or _PRODUCTS[1].fullmatch(text):
        return found["call"], _power(found)
    if guess and (found := in_doubt(text)):
        return f"{text[: found.start()]} {text[found.end() :]}".strip(), guess * _power(found)
    return text, 0
