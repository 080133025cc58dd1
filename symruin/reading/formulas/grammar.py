"""The grammar of formulas, which turns tokens into a tree and gives nothing a value.

    statement = piece {(";" | "else") piece}
    piece     = [left "="] sum [[","] ("for" | "if" | "when") condition | "," condition | [","] "otherwise"]
    left      = name ["(" sum {("," | ";") sum} ")"]
    condition = sum relation sum {relation sum}, joined by "and" and "or"
    sum       = product {("+" | "-") product}
    product   = signed {["*" | "/"] signed}
    signed    = {"+" | "-"} atom ["^" signed]
    atom      = number | name | group | function ["^" digit] argument | root | fraction | Piecewise | Root

Where readers would differ on how far a divisor, an exponent or an argument reaches, the text is refused.
"""

from __future__ import annotations

from dataclasses import dataclass

from symruin.reading.formulas import expressions
from symruin.reading.formulas.tokens import Cursor, formula_tokens
from symruin.support import limits
from symruin.support.errors import InputError

FUNCTIONS = (*expressions.FUNCTIONS, "ln", "abs", "Abs", "re", "im", "arg", "atan")
RELATIONS = ("<", ">", "≤", "≥", "=", "≠")

_BRACKETS = {"(": ")", "[": "]", "{": "}", "\\{": "\\}"}
_WORDS = ("if", "for", "when", "else", "otherwise", "and", "or")
_EULER = ("e", "E")


@dataclass(frozen=True)
class Node:
    """`kind` is "number", "name", "factor" (a name before a bracket) or "call", with a `text`, or an operation."""

    kind: str
    parts: tuple[Node, ...] = ()
    text: str = ""


@dataclass(frozen=True)
class Piece:
    left: Node | None  # a call, such as psi_1(u)
    body: Node
    condition: Node | None


def read_pieces(text: str) -> list[Piece]:
    limits.at_most(len(text), limits.EXPRESSION_LENGTH, "characters in a formula")
    return _Grammar(text.strip()).statement()


class _Grammar(Cursor):
    def __init__(self, text: str) -> None:
        super().__init__(text, formula_tokens(text))
        self.latex, self.depth = "\\" in text, 0

    def statement(self) -> list[Piece]:
        pieces = [self.piece()]
        while self.take(";", "else") and self.peek().kind != "end":
            pieces.append(self.piece())
        if self.peek().text == "=":
            raise self.refusal(
                f"what stands before the '=' at character {self.peek().start + 1} is no left side such as psi(u)"
            )
        if self.peek().kind != "end":
            raise self.unexpected("an operator")
        return pieces

    def piece(self) -> Piece:
        left, body, comma = self.left(), self.sum(), self.take(",")
        if [self.peek(n).text for n in range(4)] == ["for", "all", "other", "u"]:
            self.index += 4
        elif not self.take("otherwise") and (self.take("if", "for", "when") or comma):
            return Piece(left, body, self.condition())
        return Piece(left, body, None)

    def left(self) -> Node | None:
        ahead, depth = 1, 0
        while (text := self.peek(ahead).text) and (depth or (ahead == 1 and text == "(")):
            ahead, depth = ahead + 1, depth + (text == "(") - (text == ")")
        if self.peek().kind != "name" or text not in ("=", "'", "′"):
            return None
        if text != "=":
            raise self.refusal("a derivative cannot be the left side: give the formula for psi(u) itself")
        name, arguments = self.advance().text, self.arguments(";") if ahead > 1 else ()
        self.expect("=")
        return Node("call", arguments, name)

    def arguments(self, *separators: str) -> tuple[Node, ...]:
        self.expect("(")
        found = [self.sum()]
        while self.take(",", *separators):
            found.append(self.sum())
        self.expect(")")
        return tuple(found)

    def condition(self) -> Node:
        options = [[self.comparison()]]
        while word := self.take("and", "or", "|"):
            options += [] if word == "and" else [[]]
            options[-1].append(self.comparison())
        return Node("or", tuple(Node("and", tuple(parts)) for parts in options))

    def comparison(self) -> Node:
        if self.take("True"):
            return Node("and")
        if self.take("Eq"):
            if len(sides := self.arguments()) != 2:
                raise self.refusal("Eq takes two sides")
            return Node("=", sides)
        left, parts = self.sum(), []
        while sign := self.take(*RELATIONS):
            parts.append(Node(sign, (left, left := self.sum())))
        if not parts:
            raise self.unexpected("a comparison such as u < 2")
        return Node("and", tuple(parts))

    def sum(self) -> Node:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else Node("negative", (self.product(),)))
        return _joined("sum", terms)

    def product(self) -> Node:
        factors = [self.signed()]
        while (sign := self.take("*", "/")) or self.at_factor():
            if not sign and factors[-1].kind == "inverse" and not self.ends_divisor(*factors[-2:]):
                raise self.ambiguous("a product after /")
            factor = self.signed()
            if not sign and factor.kind == "fraction" and all(map(_is_whole, (factors[-1], *factor.parts))):
                raise self.ambiguous("a whole number before a fraction")
            factors.append(Node("inverse", (factor,)) if sign == "/" else factor)
        return _joined("product", factors)

    def at_factor(self) -> bool:
        """Whether a factor follows without a sign."""
        token = self.peek()
        if token.kind == "number":
            return self.tokens[self.index - 1].kind == "sign"
        return token.text in _BRACKETS or (token.kind == "name" and token.text not in _WORDS)

    def at_function(self) -> bool:
        name = self.peek().text
        return (name in FUNCTIONS and name != "sqrt") or (name in _EULER and self.peek(1).text == "^")

    def ends_divisor(self, dividend: Node, inverse: Node) -> bool:
        """So it does in 3/5 e^u, 1/(1 + a)e^u, 7/6 (3/5)^u and 1/2 u, but not in 1/2u, a/b c or a/(1 + b)c."""
        token, divisor = self.peek(), inverse.parts[0]
        if self.at_function():
            return token.spaced or divisor.kind == "group"
        numeric = all(node.kind == "number" for node in (divisor, *(dividend.parts or [dividend])))
        if self.latex or self.tokens[self.index - 1].spaced:  # then the space before the factor says nothing
            return token.spaced and numeric and token.text in _BRACKETS
        return token.spaced and (numeric or token.text in _BRACKETS)

    def signed(self) -> Node:
        self.depth += 1
        limits.at_most(self.depth, limits.NESTING, "levels of nesting")
        if sign := self.take("+", "-"):
            node = self.signed() if sign == "+" else Node("negative", (self.signed(),))
        else:
            node = self.atom()
            if self.take("^"):
                node = Node("power", (node, self.exponent(node)))
        self.depth -= 1
        return node

    def exponent(self, base: Node) -> Node:
        if self.peek().text in _BRACKETS:
            node = self.group()
            if self.take("^"):
                raise self.ambiguous("a second exponent")
            return node
        first, node, after = self.peek(), self.signed(), self.peek()
        euler, named = base.kind == "name" and base.text in _EULER, after.kind == "name" and not self.at_function()
        if self.latex and len(first.text) > 1 and not first.command:
            raise self.ambiguous("in LaTeX, an exponent of several characters")
        if first.kind == "sign":
            plain = base.kind == "number" and all(part.kind == "number" for part in node.parts)
            unclear = not plain and (after.text == "/" or (euler and after.text == "*"))
            unclear |= self.at_factor() and not (plain and after.spaced)
        else:
            glued = not after.spaced and (base.kind != "name" or first.kind == "name" or after.text == "u")
            unclear = (first.text, after.text) == ("1", "/") or (self.at_factor() and named and (euler or glued))
            unclear |= euler and first.kind == "number" and after.text in _BRACKETS
        if unclear:
            raise self.ambiguous("what follows an exponent")
        return node

    def atom(self) -> Node:
        if self.peek().text in _BRACKETS:
            opening, inner = self.peek().text, self.group()
            if self.latex and opening == "{" and inner.kind == "sum":
                raise self.ambiguous("a sum in braces, which LaTeX does not print,")
            if opening == "[" and inner == Node("name", text="u"):
                raise self.ambiguous("[u], which may be the whole part,")
            return Node("group", (inner,))
        if self.peek().kind not in ("number", "name"):
            raise self.unexpected("a number or a name")
        token = self.advance()
        if token.kind == "number":
            return Node("number", text=token.text)
        if token.text == "sqrt":
            return self.radical(token.command)
        if token.text in FUNCTIONS:
            return self.function(token.text, token.command)
        if token.text == "frac":
            return Node("fraction", (self.group(), self.group()))
        if token.text == "Piecewise":
            return self.piecewise()
        if token.text in ("Root", "ModulusRoot"):
            return Node("root", self.arguments(), token.text)
        return Node("name", text=token.text) if self.peek().text not in _BRACKETS else Node("factor", text=token.text)

    def group(self) -> Node:
        if not (opening := self.take(*_BRACKETS)):
            raise self.unexpected("a bracket")
        inner = self.sum()
        self.expect(_BRACKETS[opening])
        return inner

    def function(self, name: str, command: bool) -> Node:
        power = None
        if self.take("^"):
            power = self.group() if self.peek().text in _BRACKETS else self.atom()
            if not _is_whole(power) or len(power.text) > 1:
                raise self.ambiguous(f"this power of {name}")
        if (opening := self.peek().text) in _BRACKETS:
            argument = self.group()
            unseen = command and name != "exp" and opening == "{" and argument.kind != "group"
            if unseen and (self.peek().text in ("^", "/") or (self.at_factor() and not self.at_function())):
                raise self.ambiguous(f"the argument of {name}")
        else:
            argument = self.bare_argument(name, command)
        call = Node("call", (argument,), name)
        return call if power is None else Node("power", (call, power))

    def bare_argument(self, name: str, command: bool) -> Node:
        """The whole product that follows, up to the next function: cos 2u sin u is cos(2u) sin(u)."""
        if self.peek().kind == "sign":
            raise self.unexpected(f"the argument of {name}, in parentheses,")
        factors = [self.signed()]
        while self.at_factor() and self.peek().text not in set(FUNCTIONS) - {"sqrt"}:
            if self.peek().kind != "name" or self.at_function() or (self.peek().spaced and not command):
                raise self.ambiguous(f"the argument of {name}")
            factors.append(self.signed())
        if self.peek().text == "/" or (self.peek().text == "*" and self.peek(1).text not in FUNCTIONS):
            raise self.ambiguous(f"the argument of {name}")
        return _joined("product", factors)

    def radical(self, command: bool) -> Node:
        if (first := self.peek()).text in _BRACKETS:
            inner = self.group()
            if first.text == "[" and (command or self.peek().text in _BRACKETS):
                return Node("radical", (self.group(), inner))
            return Node("call", (inner,), "sqrt")
        self.depth += 1
        limits.at_most(self.depth, limits.NESTING, "levels of nesting")
        inner = self.atom()
        self.depth -= 1
        glued = self.at_factor() and not self.peek().spaced and not self.at_function()
        if self.peek().text == "^" or (len(first.text) > 1 and not first.command if command else glued):
            raise self.ambiguous("the reach of a root")
        return Node("call", (inner,), "sqrt")

    def piecewise(self) -> Node:
        parts: list[Node] = []
        self.expect("(")
        while not parts or self.take(","):
            self.expect("(")
            parts.append(self.sum())
            self.expect(",")
            parts.append(self.condition())
            self.expect(")")
        self.expect(")")
        return Node("pieces", tuple(parts))

    def ambiguous(self, what: str) -> InputError:
        return self.refusal(f"{what} can be read in two ways, near character {self.peek().start + 1}; add parentheses")


def _joined(kind: str, parts: list[Node]) -> Node:
    return parts[0] if len(parts) == 1 else Node(kind, tuple(parts))


def _is_whole(node: Node) -> bool:
    return node.kind == "number" and node.text.isdecimal()
