"""The grammar of arithmetic in a formula, which turns tokens into a tree and gives nothing a value.

    sum     = product {("+" | "-" | "±" | "∓") product}
    product = signed {["*" | "/"] signed}
    signed  = {"+" | "-"} atom {"!"} ["^" exponent]
    atom    = number | name | group | function ["^" digit] argument | root | fraction | notation

Where readers would differ on how far a divisor, an exponent or an argument reaches, the text is refused.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from dataclasses import replace

from symruin.reading.formulas.breaks import starts_clause
from symruin.reading.formulas.numerals import divides_by_mantissa, other_reading, with_scientific
from symruin.reading.formulas.scanner import BRACKETS, RELATIONS, closers, formula_tokens
from symruin.reading.formulas.tokens import Cursor, Token
from symruin.reading.formulas.tree import ZERO, Node, joined, spelled
from symruin.reading.formulas.vocabulary import ELEMENTARY, RESERVED, SURPLUS_LETTERS
from symruin.support import limits
from symruin.support.errors import InputError

GROUPS = ("(", "[", "{", "\\{")

_EULER = ("e", "E")
_TIMES_EULER = re.compile(r"(?!1e)\d+e[-+][1-9]\d*")  # 2e-1 prints as 2e − 1
_TABULATED = re.compile(r"\([\d.]+\)[\d.]+(?![\d.]*[\^_])")
_DIGITS_IN_BRACKETS = re.compile(r"\([-+]?\d+\)(?!\^)")  # a power of ten, an error, or digits that recur
_LABEL = re.compile(r"[(\[][1-9]\d*(\.\d+)*[)\]]")
_LABEL_IF_APART = re.compile(r"[(\[](\d+([-.]\d+)*[a-z]?|[ivx]+)[)\]]|\d+")
_LOST_EXPONENT = re.compile(r"(?!1e)[\d.]+e-[\d.]+")  # 0.6e-2u is what a PDF gives for 0.6 e^(-2u)
_UNSEEN_SPACE = re.compile(r"\\?\w+ ")
_PERIODIC = ("sin", "cos", "tan", "sinh", "cosh", "tanh", "coth")  # printed as in sin(n + 1)x
_SIGNED = {"-": "negative", "±": "±", "∓": "∓"}


class Arithmetic(Cursor, ABC):
    """`known` holds the names that stand for values."""

    def __init__(self, text: str, known: Collection[str]) -> None:
        limits.at_most(len(text), limits.EXPRESSION_LENGTH, "characters in a formula")
        super().__init__(text, formula_tokens(text, known))
        self.known, self.latex, self.closers = known, "\\" in text, closers(self.tokens)
        self.depth = self.brackets = 0
        self.in_condition = False
        self.ordinary = False  # whether to take [u/2], 0.5(2) and LaTeX's 2e-1 as a calculator would
        self.has_relation = False  # whether the statement that is being read has one already

    @abstractmethod
    def notation(self) -> Node | None:
        """An atom beyond arithmetic, if one starts here."""

    @abstractmethod
    def ends_product(self) -> bool:
        """Whether what follows looks like a factor and is none, as the dx of an integral."""

    def level(self, first: int) -> Iterator[Token]:
        """The tokens from `first` that no further bracket encloses, up to the end of the bracket around them."""
        while (token := self.tokens[first]).kind != "end" and token.text not in BRACKETS.values():
            yield token
            first = self.closers.get(first, first) + 1

    def holds_relation(self, ahead: int = 0) -> bool:
        """Whether a bracket opens here that holds a condition or words, and so is no factor."""
        inside = self.level(self.index + ahead + 1) if self.peek(ahead).text in GROUPS else ()
        return any(token.text in RELATIONS or token.kind == "word" for token in inside)

    def at_clause(self) -> bool:
        """Whether a new line or a wide space starts another statement here, and does not continue this one."""
        if self.brackets or not (self.peek().apart or (self.has_relation and self.peek().spaced)):
            return False
        starts = starts_clause(self.level(self.index), self.tokens, self.known, self.in_condition)
        if starts is None:
            place = f"at character {self.peek().start + 1}"
            raise self.refusal(f"a new statement may start {place}, or the last go on; put a comma or a * before it")
        return starts

    def sum(self) -> Node:
        terms = [self.product()]
        while self.peek().text in ("+", *_SIGNED) and not self.at_clause():
            sign = self.advance().text
            terms.append(self.product() if sign == "+" else Node(_SIGNED[sign], (self.product(),)))
        node = joined("sum", terms)
        if sign := self.take("∧", "∨") or "":
            if len(terms) > 1:
                raise self.ambiguous(f"a sum before {sign}")
            if node.kind == "product" and node.parts[-1].kind in ("name", "number"):  # as in R u ∧ b
                raise self.ambiguous(f"a product before {sign}")
            node = Node("call", (node, self.product()), "min" if sign == "∧" else "max")
        return node

    def product(self) -> Node:
        factors = [self.signed()]
        while (sign := self.take("*", "/")) or self.at_factor():
            if not sign and factors[-1].kind == "inverse" and not self.ends_divisor(*factors[-2:]):
                raise self.ambiguous("a product after /")
            if not sign and self.at_label():
                place = f"at character {self.peek().start + 1}"
                raise self.refusal(f"what stands {place} may be a label or a factor; leave it out, or put * before it")
            factor, before = self.signed(), factors[-1]
            while before.kind in _SIGNED.values():
                before = before.parts[0]
            if not sign and factor.kind == "fraction" and all(part.is_whole for part in (before, *factor.parts)):
                raise self.ambiguous("a whole number before a fraction")
            if sign == "*" and divides_by_mantissa(before, factor) and not self.ordinary:
                raise self.ambiguous("a power of ten after a divisor")
            factors.append(Node("inverse", (factor,)) if sign == "/" else factor)
        return joined("product", with_scientific(factors))

    def at_factor(self) -> bool:
        """Whether a factor follows without a sign."""
        token = self.peek()
        if self.at_clause() or self.holds_relation() or self.ends_product():
            return False
        if token.kind == "number":
            return self.tokens[self.index - 1].kind == "sign" or (self.latex and token.spaced and self.after_name())
        return token.text in BRACKETS or token.kind == "name" or token.text == "|"

    def at_label(self) -> bool:
        """Whether a statement ends with what may be its number or a citation, as (2.1) or [12] may."""
        first, last = self.peek(), self.closers.get(self.index, self.index)
        after = self.peek(last - self.index + 1)
        if self.brackets or self.ordinary or not first.spaced:
            return False
        typed = "".join(token.text for token in self.tokens[self.index : last + 1])
        ends = after.kind in ("end", "word") or after.apart or after.text in (",", ";", ".", "row", "end")
        return ends and bool(_LABEL.fullmatch(typed) or (first.apart and _LABEL_IF_APART.fullmatch(typed)))

    def after_name(self) -> bool:
        return self.tokens[self.index - 1].kind == "name" and self.peek(1).text in ("^", "_")

    def at_function(self) -> bool:
        name = self.peek().text
        return (name in ELEMENTARY and name != "sqrt") or (name in _EULER and self.peek(1).text == "^")

    def ends_divisor(self, dividend: Node, inverse: Node) -> bool:
        """So it does in 3/5 e^u, 1/(1 + a)e^u, 7/6 (3/5)^u and 1/2 u, but not in 1/2u, a/b c or a/(1 + b)c."""
        token, divisor = self.peek(), inverse.parts[0]
        if self.at_function() or token.text in ("sum", "int"):
            return token.spaced or divisor.kind == "group"
        numeric = all(node.kind == "number" for node in (divisor, *(dividend.parts or [dividend])))
        if self.latex or self.tokens[self.index - 1].spaced:  # then the space before the factor says nothing
            return token.spaced and numeric and token.text in GROUPS
        return token.spaced and (numeric or token.text in GROUPS)

    def signed(self) -> Node:
        self.depth += 1
        limits.at_most(self.depth, limits.NESTING, "levels of nesting")
        if sign := self.take("+", *_SIGNED):
            node = self.signed() if sign == "+" else Node(_SIGNED[sign], (self.signed(),))
        else:
            node = self.atom()
            if self.take("!"):
                if self.peek().text == "!":
                    raise self.ambiguous("!!")
                node = Node("call", (node,), "factorial")
            if node.kind == "group" and self.positive_part():
                node = Node("call", (node, ZERO), "max")
            if self.take("^"):
                node = Node("power", (node, self.exponent(node)))
        self.depth -= 1
        return node

    def positive_part(self) -> bool:
        ahead = [self.peek(n).text for n in range(4)]
        if ahead[0] in ("^", "_") and ahead[1:] in (["{", "+", "}"], ["(", "+", ")"]):
            self.index += 4
        elif ahead[:2] == ["_", "+"] or (ahead[:2] == ["^", "+"] and (self.latex or self.peek(2).kind != "number")):
            self.index += 2
        else:
            return False
        return True

    def exponent(self, base: Node) -> Node:
        if self.peek().text in GROUPS:
            node = self.group()
            if self.take("^"):
                raise self.ambiguous("a second exponent")
            return node
        first, euler = self.peek(), base.kind == "name" and base.text in _EULER
        if self.latex and len(first.text) > 1 and not first.command:
            raise self.ambiguous("in LaTeX, an exponent of several characters")
        node, after = self.signed(), self.peek()
        named = after.kind == "name" and not self.at_function()
        if first.kind == "sign":
            plain = base.kind == "number" and all(part.kind == "number" for part in node.parts)
            unclear = not plain and (after.text == "/" or (euler and after.text == "*"))
            unclear |= self.at_factor() and not (plain and after.spaced)
        else:
            glued = not after.spaced and (base.kind != "name" or first.kind == "name" or after.text == "u")
            unclear = (first.text, after.text) == ("1", "/") or (node.text == "factorial" != first.text)
            unclear |= self.at_factor() and named and (euler or (glued and not self.latex))
            unclear |= euler and first.kind == "number" and after.text in GROUPS
        if unclear:
            raise self.ambiguous("what follows an exponent")
        return node

    def atom(self) -> Node:
        if (special := self.notation()) is not None:
            return special
        if self.peek().text in GROUPS:
            return self.bracketed()
        if self.peek().kind not in ("number", "name"):
            raise self.unexpected("a number or a name")
        token = self.advance()
        if token.kind == "number":
            if self.latex and _TIMES_EULER.fullmatch(token.text) and not self.ordinary:
                raise self.ambiguous(f"in LaTeX, {token.text}")
            if not self.ordinary and (other := other_reading(self)):
                cause = f"what starts at character {token.start + 1} may be {other}"
                raise self.refusal(f"{cause}; write a decimal plainly, or add parentheses")
            is_glued = self.peek().text in SURPLUS_LETTERS and not self.peek().spaced
            if is_glued and _LOST_EXPONENT.fullmatch(token.text) and not self.ordinary:
                raise self.ambiguous(token.text + self.peek().text)
            ahead = "".join(self.peek(n).text for n in range(5))
            if "." in token.text and not (self.peek().spaced or self.ordinary) and _DIGITS_IN_BRACKETS.match(ahead):
                raise self.ambiguous("digits in brackets after a decimal")
            if self.has_relation and self.tokens[self.index - 2].text == "=" and _TABULATED.match(ahead):
                raise self.ambiguous("a first value, a step and a last, as in 0(1)5, or their product,")
            return Node("number", text=token.text, start=token.start)
        if token.text == "sqrt":
            return self.radical(token.command)
        if token.text in ELEMENTARY:
            return self.function(token.text, token.command)
        if token.text in ("frac", "binom"):
            parts = self.argument(), self.argument()
            if token.text == "binom":
                return Node("call", parts, "binomial")
            number, *rest = with_scientific([parts[0], Node("inverse", parts[1:])])
            return Node("fraction", parts) if rest else Node("group", (number,))
        return Node("factor" if self.peek().text in GROUPS else "name", (), token.text, token.start, token.whole)

    def bracketed(self) -> Node:
        before, opening = self.tokens[self.index - 1].text, self.peek().text
        inner = self.group()
        if self.latex and opening == "{" and inner.kind in ("sum", "negative"):
            closed = before in ("", "(", "{", *RELATIONS) and self.peek().text not in ("^", "/", "*", "!")
            if not closed or self.at_factor():
                raise self.ambiguous("a sum in braces, which LaTeX does not print,")
        share = inner.kind == "fraction" or [part.kind for part in inner.parts[1:]] == ["inverse"]
        share = share and inner.parts[0].text in SURPLUS_LETTERS and self.peek().text != "^" and not self.ordinary
        if opening == "[" and (inner.kind == "name" or share):
            raise self.ambiguous(f"[{spelled(inner)}], which may be the whole part,")
        return Node("group", (inner,))

    def group(self) -> Node:
        if not (opening := self.take(*GROUPS)):
            raise self.unexpected("a bracket")
        inner = self.enclosed()
        if opening == "{" and (infix := self.take("over", "choose")):
            parts = inner, self.enclosed()
            inner = Node("fraction", parts) if infix == "over" else Node("call", parts, "binomial")
        self.expect(BRACKETS[opening])
        return inner

    def enclosed(self) -> Node:
        self.brackets += 1
        inner = self.sum()
        self.brackets -= 1
        return inner

    def argument(self) -> Node:
        """What TeX takes as an argument: a group, or else one character or command."""
        token = self.peek()
        if token.text in GROUPS:
            return self.group()
        if token.kind == "number" and token.text[0] != "." and token.text[1:2].isdecimal():
            self.tokens[self.index] = replace(token, text=token.text[1:], start=token.start + 1)
            return Node("number", text=token.text[0])
        if token.text == "∞":
            return self.atom()
        if token.kind not in ("number", "name") or (token.kind == "number" and len(token.text) > 1):
            raise self.unexpected("an argument in braces")
        return Node(self.advance().kind, (), token.text, token.start, token.whole)

    def function(self, name: str, command: bool) -> Node:
        power = None
        if self.take("^"):
            power = self.group() if self.peek().text in GROUPS else self.atom()
            if not power.is_whole or len(power.text) > 1:
                raise self.ambiguous(f"this power of {name}")
        if (opening := self.peek().text) in GROUPS:
            argument = self.group()
            unseen = command and name != "exp" and opening == "{" and argument.kind != "group"
            if unseen and (self.peek().text in ("^", "/") or (self.at_factor() and not self.at_function())):
                raise self.ambiguous(f"the argument of {name}")
            needed = command and opening != "{" and argument.parts and argument.kind != "call"
            if needed and self.peek().text == "^" and not self.ordinary:  # as in \ln(1 + u)^2
                raise self.ambiguous(f"a power after the bracket of {name}, which may be of the bracket alone,")
            if opening != "{" and not self.ordinary and self.may_go_on(name, argument):
                raise self.ambiguous(f"the argument of {name}, which may take in the factor after its bracket,")
        else:
            argument = self.bare_argument(name, command)
        call = Node("call", (argument,), name)
        return call if power is None else Node("power", (call, power))

    def may_go_on(self, name: str, bracket: Node) -> bool:
        """Whether the bracket may be only the first factor of the argument, as in cos(2u + 1)π and exp(r − s)u."""
        if name not in (*_PERIODIC, "exp") or not self.at_factor() or self.at_function():
            return False
        first = self.index + (self.peek().text == "frac")
        ahead = {token.text for token in self.tokens[first : self.closers.get(first, first) + 1]}
        inside = {node.text for node in bracket.walk()}
        if self.peek().kind == "name" and self.peek(1).text == "(" and not ahead & {"pi", *SURPLUS_LETTERS}:
            return False
        if ahead & {*SURPLUS_LETTERS}:
            return not inside & {*SURPLUS_LETTERS} and len(ahead - {"(", ")", "{", "}", "/"}) < 3
        is_needed = bracket.kind == "sum" and self.peek().kind == "name" and self.peek().text not in ("sum", "int")
        return name != "exp" and "pi" not in inside and ("pi" in ahead or is_needed)

    def bare_argument(self, name: str, command: bool) -> Node:
        """The whole product that follows, up to the next function: cos 2u sin u is cos(2u) sin(u)."""
        if self.peek().kind == "sign":
            raise self.unexpected(f"the argument of {name}, in parentheses,")
        factors = [self.signed()]
        while self.at_factor() and self.peek().text not in set(ELEMENTARY) - {"sqrt"}:
            if self.peek().kind != "name" or self.at_function() or (self.peek().spaced and not command):
                raise self.ambiguous(f"the argument of {name}")
            glued = (
                self.is_glued() and self.peek().text not in {*RESERVED} - {"sqrt"} and factors[-1].kind != "fraction"
            )
            factors.append(self.signed())
            is_long = factors[-1].kind == "binder" or (factors[-1].kind == "call" and factors[-1].text != "sqrt")
            if is_long or (name in ("ln", "log") and not glued):  # \ln 3\, u is as often u ln 3
                raise self.ambiguous(f"the argument of {name}")
        if self.peek().text == "/" or (self.peek().text == "*" and self.peek(1).text not in ELEMENTARY):
            raise self.ambiguous(f"the argument of {name}")
        return joined("product", factors)

    def is_glued(self) -> bool:
        """Whether no space is printed before this factor. TeX drops one beside a command; before u it is meant."""
        before, token = self.tokens[self.index - 1], self.peek()
        unseen = _UNSEEN_SPACE.fullmatch(self.text[before.start : token.start]) and (before.command or token.command)
        return not token.spaced or bool(unseen and token.text not in SURPLUS_LETTERS)

    def radical(self, command: bool) -> Node:
        if (first := self.peek()).text in GROUPS:
            inner = self.group()
            if first.text == "[" and (command or self.peek().text in GROUPS):
                return Node("radical", (self.group(), inner))
            return Node("call", (inner,), "sqrt")
        self.depth += 1
        limits.at_most(self.depth, limits.NESTING, "levels of nesting")
        inner = self.atom()
        self.depth -= 1
        glued = self.at_factor() and not self.peek().spaced and not self.at_function()
        if self.peek().text in ("^", "!") or (len(first.text) > 1 and not first.command if command else glued):
            raise self.ambiguous("the reach of a root")
        return Node("call", (inner,), "sqrt")

    def ambiguous(self, what: str) -> InputError:
        return self.refusal(f"{what} can be read in two ways, near character {self.peek().start + 1}; add parentheses")
