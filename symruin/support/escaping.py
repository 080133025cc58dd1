"""Keep a user's names as text in every format."""

import re
import unicodedata

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
_LATEX |= {character: "\\" + character for character in "&%$#_{}"}
_COMMANDS = "le ge ne infty to cdot times int surd in dots pm approx partial varrho vartheta sum ell phi epsilon"
_SIGNS = {sign: "\\" + name for sign, name in zip("≤≥≠∞→·×∫√∈…±≈∂ϱϑ∑ℓϕϵ", _COMMANDS.split(), strict=True)}
_SIGNS |= {"−": "-", "′": "'", "⁻": "^-"}
_ACCENTS = {"\u0303": "tilde", "\u0302": "hat", "\u0304": "bar", "\u0301": "acute", "\u0308": "ddot"}


def printable(text: str) -> str:
    """The text on one line, without control characters."""
    return "".join(character if character.isprintable() else " " for character in text)


def latex_text(text: str) -> str:
    """Greek letters, signs and accents become math, since pdflatex knows little of Unicode."""
    pieces: list[str] = []
    for character in unicodedata.normalize("NFC", printable(text)).replace("<=", "≤"):
        if character < "\u0180" and character not in _SIGNS or character in "–—‘’“”":
            pieces.append(_LATEX.get(character, character))
            continue
        for part in character if character in _SIGNS else unicodedata.normalize("NFD", character):
            if part in _ACCENTS and pieces:
                pieces[-1] = rf"$\{_ACCENTS[part]}{{{pieces[-1].removeprefix('$').removesuffix('$')}}}$"
            else:
                pieces.append(part if part.isascii() else _as_math(part))
    return "".join(pieces).replace("$$", "${}$")


def _as_math(character: str) -> str:
    name, plain = unicodedata.name(character, "").split(), unicodedata.normalize("NFKC", character)
    if character in _SIGNS:
        return f"${_SIGNS[character]}$"
    if "α" <= character <= "ω" and character != "ο" or character in "ΓΔΘΛΞΠΣΦΨΩ":
        letter = name[-1].lower().replace("lamda", "lambda")
        return rf"$\{letter if 'SMALL' in name else letter.capitalize()}$"
    if plain.isalnum() and plain.isascii():
        return f"${{}}{'_' if 'SUBSCRIPT' in name else '^'}{{{plain}}}$"
    return f"(U+{ord(character):04X})"


def csv_text(text: str) -> str:
    """A spreadsheet would run a cell that starts like a formula, unless an apostrophe comes first."""
    is_formula = text.lstrip()[:1] in tuple("=+-@") and not re.fullmatch(r"[-+0-9./e ]+", text)
    return "'" * is_formula + printable(text)
