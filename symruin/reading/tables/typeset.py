"""The digits that siunitx and numprint put on the page, which may be fewer than the source has."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, Context, Decimal

from symruin.reading.tex import argument, optional
from symruin.support import limits
from symruin.support.errors import InputError

Options = Mapping[str, str]

_SETUP = re.compile(
    r"\\(?P<command>sisetup|nprounddigits|npnoround|newcolumntype)(?![A-Za-z])"
    r"|(?P<open>\{|\\begin(?:group)?(?![A-Za-z]))|(?P<close>\}|\\end(?:group)?(?![A-Za-z]))|\\."
)
_COMMAND = re.compile(r"\\(num|tablenum|numprint|SI|qty)(?![A-Za-z])")
_NUMBER = re.compile(r"(?P<digits>\d*[.,]?\d+)(?:[eEdD](?P<exponent>[-+]?\d{1,4}))?")
_FONTS = re.compile(r"\\(?:text|cell)?color\s*\{[^{}]*\}|\\[A-Za-z]+|(?<![eEdD])[-+]|[<>\s]")
_GAP = re.compile(r"(?<=\d)(?: |\\,)(?=\d)")
_UNFOLLOWED = re.compile(r"drop-exponent|table-omit-exponent|exponent-base|round-(direction|minimum)")
_USUAL = ("false", "10", "nearest", "0")
_ARGUMENTS = {**dict.fromkeys("@!<>pmb", 1), **dict.fromkeys("nNwW*", 2), "D": 3}


@dataclass(frozen=True)
class Setup:
    """What holds where a tabular begins: the options of the two packages, and column types with their arguments."""

    siunitx: Options
    numprint: Options
    types: Mapping[str, tuple[int, str]]

    def columns(self, types: str) -> list[Options | None]:
        """For each column, how it rounds a bare number, if it formats numbers at all."""
        if re.search(r"\bsi\s*=\s*\{[^{}]*round", types):
            raise InputError("si={…} rounds the numbers that are printed; write each number as it is printed")
        if keyed := re.search(r"colspec\s*=", types):
            types = argument(types, keyed.end())[0]
        found: list[Options | None] = []
        if not (self.numprint or "S" in types or any("S" in body for _, body in self.types.values())):
            return found
        for _ in range(limits.SPAN * 10):  # a type may be defined by itself
            if not (types := types.lstrip(" \n\t|:")):
                break
            letter, at = argument(types, 0)
            own, at = optional(types, at)
            parts = []
            for _ in range(self.types[letter][0] if letter in self.types else _ARGUMENTS.get(letter, 0)):
                part, at = argument(types, at)
                parts.append(part)
            types = types[at:]
            if letter in self.types:
                body = self.types[letter][1]
                for n, part in enumerate(parts, 1):
                    body = body.replace(f"#{n}", part)
                types = body + (f"[{own}]" if own else "") + types
            elif letter == "*" and parts[0].strip().isdecimal():
                limits.at_most(count := int(parts[0][:9]), limits.SPAN, "columns of one type")
                types = parts[1] * count + types
            elif letter == "S":
                found.append(self._with(own))
            elif letter.isalpha() and len(letter) == 1:
                found.append(self.numprint if letter in "nN" else None)
            limits.at_most(len(types), limits.FILE_BYTES // 1000, "characters of column types")
        return found

    def _with(self, own: str | None) -> Options:
        options = {**self.siunitx, **(local := _options(own or ""))}
        if "round-precision" in local and "round-mode" not in options:
            raise InputError("round-precision needs a round-mode, and none is set; add one, or remove it")
        return options

    def printed(self, cell: str, column: Options | None) -> str:
        """The cell with its numbers as they are printed."""
        if column is not None:
            cell = _formatted(cell, column)
        for found in reversed(list(_COMMAND.finditer(cell))):
            own, at = optional(cell, found.end())
            number, at = argument(cell, at)
            unit = (own or "") * (found[1] == "numprint")
            if found[1] in ("SI", "qty"):
                unit, at = argument(cell, at)
            options = self.numprint if found[1] == "numprint" else self._with(own)
            number = _formatted(number, options)
            unit = unit.replace(r"\percent", r"\%")
            cell = f"{cell[: found.start()]}{{{number}}}{unit}{cell[at:]}"
        return cell


def setup_after(text: str) -> Setup:
    """A setting ends with the group or the environment that it stands in."""
    text = re.sub(r"\\AtBeginDocument\s*\{((?:[^{}]|\{[^{}]*\})*)\}", r"\1", text)
    package = re.search(r"\\usepackage\s*\[([^\]]*)\]\s*\{siunitx\}", text)
    stack = [Setup(_options(package[1]) if package else {}, {}, {})]
    for found in _SETUP.finditer(text) if re.search("sisetup|nprounddigits|newcolumntype", text) else ():
        if found["open"]:
            stack.append(stack[-1])
        elif found["close"] and len(stack) > 1:
            stack.pop()
        elif found["command"]:
            stack[-1] = _changed(stack[-1], found["command"], text, found.end())
    return stack[-1]


def _changed(setup: Setup, command: str, text: str, at: int) -> Setup:
    if command == "npnoround":
        return replace(setup, numprint={})
    first, at = argument(text, at)
    if command == "sisetup":
        return replace(setup, siunitx={**setup.siunitx, **_options(first)})
    if command == "nprounddigits":
        return replace(setup, numprint={"round-mode": "places", "round-precision": first.strip()})
    count, at = optional(text, at)
    meaning = int(count) if count and re.fullmatch(r"\d", count) else 0, argument(text, optional(text, at)[1])[0]
    return replace(setup, types={**setup.types, first.strip(): meaning})


def _options(text: str) -> dict[str, str]:
    pairs = (item.partition("=") for item in re.findall(r"(?:[^,{}]|\{[^{}]*\})+", text))
    return {key.strip(): value.strip(" \n\t{}") or "true" for key, _, value in pairs}


def _formatted(text: str, options: Options) -> str:
    """Anything but one number, with its sign and its font, stays as it is."""
    joined = _GAP.sub("", text)
    bare = _NUMBER.fullmatch(_FONTS.sub("", joined))
    return joined.replace(bare[0], _rounded(bare, options)) if bare else text


def _rounded(found: re.Match[str], options: Options) -> str:
    mode, precision = options.get("round-mode", "none"), options.get("round-precision", "2")
    notation = options.get("exponent-mode", options.get("scientific-notation", "input"))
    if "table-auto-round" in options and options["table-auto-round"] != "false":
        places = re.search(r"\.(\d+)", options.get("table-format", "3.2"))
        mode, precision = "places", places[1] if places else "0"
    strange = [key for key, value in options.items() if _UNFOLLOWED.fullmatch(key) and value not in _USUAL]
    if mode == "places" and notation not in ("input", "false", "scientific", "true"):
        strange.append(f"rounding in {notation} notation")
    if mode in ("places", "figures") and not re.fullmatch(r"\d\d?", precision) or (mode, precision) == ("figures", "0"):
        strange.append(f"round-precision={precision}")
    if strange:
        raise InputError(f"{strange[0]} changes the number that is printed; write each number as it is printed")
    number, exponent = Decimal(found["digits"].replace(",", ".")), int(found["exponent"] or 0)
    if mode not in ("places", "figures") or not number:
        return found[0]
    context = Context(len(found[0]) + 200, ROUND_HALF_EVEN if options.get("round-half") == "even" else ROUND_HALF_UP)
    if notation in ("scientific", "true"):
        number, exponent = number.scaleb(-number.adjusted(), context), exponent + number.adjusted()
    place = -int(precision) if mode == "places" else number.adjusted() + 1 - int(precision)
    own = int(number.as_tuple().exponent)
    if own >= place and (own == 0 or options.get("round-pad") == "false"):
        return found[0]
    short = number.quantize(Decimal(1).scaleb(place), context=context)
    if mode == "figures" and short.adjusted() > number.adjusted():  # 0.9996 became 1.000, which has a figure too many
        short = short.quantize(Decimal(1).scaleb(place + 1), context=context)
    return f"{short:f}".replace(".", "," if "," in found[0] else ".") + f"e{exponent}" * bool(exponent)
