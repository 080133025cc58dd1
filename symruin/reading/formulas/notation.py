"""The grammar of conditions, and of what goes beyond arithmetic: functions, sums, integrals, cases and matrices."""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import takewhile

from symruin.reading.formulas.grammar import GROUPS, Arithmetic
from symruin.reading.formulas.scanner import BRACKETS, RELATIONS, closers
from symruin.reading.formulas.tokens import Token
from symruin.reading.formulas.tree import ONE, TRUE, ZERO, Node, joined
from symruin.reading.formulas.vocabulary import CONDITIONAL, ELEMENTARY, OPERATORS, RESERVED, SPECIAL, SURPLUS_LETTERS

MEAN = "E[X]"  # the name, for a caller to give a value, of the mean claim

_MEAN = re.compile(r"E(\[X(_[1i])?\]|\(X(_[1i])?\))")
_ONE_NUMBER = re.compile(r"[1-9]\d{0,2}(,\d{3})+|\d+,0\d+")  # with a comma for thousands or decimals
_INFINITY = Node("infinity")
_CONNECTIVES = {"∧": ("and", "min"), "∨": ("or", "max")}
_ROUNDINGS = {"⌊": "floor", "⌈": "ceiling"}


def family(name: str) -> str:
    """What r_1, r_j and r_{1,2} share."""
    return "".join(name.rstrip("'").partition("_")[:2])


class Notation(Arithmetic):
    def __init__(self, text: str, known: Collection[str]) -> None:
        super().__init__(text, known)
        self.bars = self.integrals = 0
        # A name is a function if it has no value and a bracket follows it everywhere. So r(β + r) is a product.
        pairs = zip(self.tokens, self.tokens[1:])
        values = {family(one.text) for one, other in pairs if one.kind == "name" and other.text not in ("(", "'")}
        self.values = values | {"e", "E", "I", "i", "pi"}
        self.spellings = {name.replace("_", "") for name in known}

    def ends_product(self) -> bool:
        if self.peek().text == "|":
            return bool(self.bars) or self.in_condition or [t.text for t in self.level(self.index)].count("|") % 2 == 1
        return self.integrals > 0 and self.at_differential()

    def at_differential(self) -> bool:
        variable = self.peek(1)
        if self.peek().text != "d" or variable.kind != "name" or variable.text in RESERVED:
            return False
        return "d" not in self.known or not (variable.text in self.known or variable.spaced or variable.text == "e")

    def notation(self) -> Node | None:
        token, after = self.peek(), self.peek(1).text
        if self.take("∞"):
            return _INFINITY
        if opening := self.take(*_ROUNDINGS, "|"):
            self.bars += opening == "|"
            inner = self.enclosed()
            self.bars -= opening == "|"
            self.expect(BRACKETS.get(opening, "|"))
            return Node("call", (inner,), _ROUNDINGS.get(opening, "abs"))
        if token.text == "begin":
            return self.determinant() if token.whole == "vmatrix" else self.cases()
        if token.text == "indicator" or (token.text in ("1", "I") and self.at_indicator()):
            return self.indicator()
        if token.kind != "name" or token.text in (*ELEMENTARY, "frac", "binom"):
            return None
        if token.text in OPERATORS:
            return self.binder(self.advance().text)
        if self.take("det"):
            return self.determinant()
        if self.take("Piecewise"):
            return self.piecewise()
        if _MEAN.fullmatch("".join(self.peek(n).text for n in range(4))) and not {"E", "X"} & {*self.known}:
            self.index += 4
            return Node("name", text=MEAN, start=token.start)
        if re.fullmatch(r"(E|P|Pr|Prob|Var)(_.+)?", token.text) and (worded := self.worded()):
            return worded
        if token.text in SPECIAL or after == "'" or (after == "(" and self.is_function(token.text)):
            return self.call()
        return None

    def is_function(self, name: str) -> bool:
        if any(token.text in (",", ";") for token in self.level(self.index + 2)):
            return not self.holds_relation(1)
        return name.replace("_", "") not in self.spellings and family(name) not in self.values

    def call(self) -> Node:
        token = self.advance()
        name = token.text
        while self.take("'"):
            name += "'"
        if self.peek().text not in GROUPS:
            return Node("name", (), name, token.start)
        return Node("call", self.arguments(), name, token.start, token.whole)

    def arguments(self) -> tuple[Node, ...]:
        if not (opening := self.take(*GROUPS)):
            raise self.unexpected("a bracket")
        found: list[Node] = []
        while not found or self.take(",", ";", "|"):
            if not (self.peek().text == ";" or (self.peek(1).text == ";" and self.take("-"))):  # as in 0F1(; b; z)
                found.append(self.enclosed())
            elif not found:
                self.advance()
        self.expect(BRACKETS[opening])
        return tuple(found)

    def worded(self) -> Node | None:
        """A probability or an expectation of the time of ruin or the least surplus. It can only name the quantity."""
        last = self.closers.get(self.index + 1, 0)
        inside = [token.text for token in self.tokens[self.index + 2 : last]]
        if (
            not any(family(text).rstrip("_") in ("T", "tau", "inf") for text in inside)
            or self.peek().text in self.known
        ):
            return None
        token, self.index = self.peek(), last + 1
        return Node("worded", text=f"{token.text}[{' '.join(inside)}]", start=token.start)

    def at_indicator(self) -> bool:
        glued = self.holds_relation(1) and not self.peek(1).spaced
        return glued or (self.peek(1).text == "_" and self.peek(2).text in GROUPS)

    def indicator(self) -> Node:
        self.advance()
        self.take("_")
        if not self.holds_relation() and not self.holds_relation(1):
            raise self.unexpected("a condition in brackets")
        return Node("pieces", (ONE, self.comparison(), ZERO, TRUE))

    def binder(self, kind: str) -> Node:
        if self.peek().text == "(":
            return self.binder_as_call(kind)
        variable, low, high = None, None, None
        for _ in range(2):
            if low is None and self.take("_"):
                variable, low, high = (None, self.argument(), high) if kind == "int" else self.start_of_sum(high)
            elif high is None and self.take("^"):
                high = self.argument() if kind == "int" else self.last_index()
        if low is None or high is None:
            raise self.unexpected("the two ends, as in _{k=0}^{n},")
        if variable is None:
            body, variable = self.integrand()
        else:
            body = self.product()
            last = body.parts[-1] if body.kind == "product" else None
            if kind == "prod" and last and not any(_mentions(part, variable.text) for part in last.walk()):
                raise self.ambiguous("the reach of a product")
        return Node("binder", (body, variable, low, high), kind)

    def integrand(self) -> tuple[Node, Node]:
        """With its variable. The differential may come last, first, or at the end of a numerator."""
        self.lift_differential()
        self.integrals += 1
        body = ONE if self.at_differential() else self.enclosed()
        self.integrals -= 1
        if not self.at_differential():
            raise self.unexpected("the end of the integral, such as dx,")
        variable, self.index = Node("name", text=self.peek(1).text), self.index + 2
        if family(variable.text) in ("F", "F_") and self.peek().text == "(" and self.peek(1).kind == "name":
            density, variable = "f" + variable.text[1:], Node("name", text=self.peek(1).text)  # dF(x) is f(x) dx
            body = Node("product", (body, Node("call", (variable,), density, self.peek().start)))
            self.index += 2
            self.expect(")")
        elif body is ONE and variable.text not in self.known and self.at_factor():
            body = self.product()
        return body, variable

    def lift_differential(self) -> None:
        """Move the dx of a fraction that is the whole integrand behind it."""
        top = self.closers.get(self.index + 1, 0) if self.peek().text == "frac" else 0
        if top < self.index + 4 or (bottom := self.closers.get(top + 1)) is None:
            return
        here, self.index = self.index, top - 2
        found, self.index = self.at_differential(), here
        if found and not any(token.text in ("+", "-", "int") for token in self.level(here + 2)):
            one = [Token("number", "1", self.peek().start)] * (top == here + 4)
            self.tokens[top - 2 : bottom + 1] = [*one, *self.tokens[top : bottom + 1], *self.tokens[top - 2 : top]]
            self.closers = closers(self.tokens)

    def last_index(self) -> Node:
        """Here [u] can only be the whole part."""
        if (self.peek().text, self.peek(1).text) != ("{", "["):
            return self.argument()
        if self.closers.get(self.index + 1, 0) + 1 != self.closers.get(self.index):
            return self.argument()
        self.advance()
        inner = self.group()
        self.expect("}")
        return Node("call", (inner,), "floor")

    def start_of_sum(self, high: Node | None) -> tuple[Node, Node, Node | None]:
        """k = 0, or k ≥ 0, or 0 ≤ k ≤ n."""
        if not (opening := self.take("{", "(")):
            raise self.unexpected("a start such as {k=0}")
        sides, signs = self.chain()
        self.expect(BRACKETS[opening])
        if signs == ["≤", "≤"] and sides[1].is_name and high is None:
            return sides[1], sides[0], Node("call", (sides[2],), "floor")
        if signs not in (["="], ["≥"]) or not sides[0].is_name:
            raise self.refusal(f"the sum before character {self.peek().start + 1} needs a start such as k=0")
        return sides[0], sides[1], _INFINITY if signs == ["≥"] and high is None else high

    def binder_as_call(self, kind: str) -> Node:
        """sum(f, k = 0..n), sum(f, k, 0, n) or Sum(f, (k, 0, n))."""
        self.expect("(")
        body = self.enclosed()
        self.expect(",")
        inner, variable = self.take("("), self.enclosed()
        if not variable.is_name or not self.take(",", "="):
            raise self.unexpected("a variable and its two ends")
        low = self.enclosed()
        if not self.take(",", "..", "…"):
            raise self.unexpected("the upper end")
        high = self.enclosed()
        for _ in range(1 + bool(inner)):
            self.expect(")")
        return Node("binder", (body, variable, low, high), kind)

    def cases(self) -> Node:
        parts: list[Node] = []
        self.expect("begin")
        self.brackets += 1
        while not (parts and self.take("end")):
            parts.append(self.sum())
            while self.take(",", "&", ":", *CONDITIONAL):
                pass
            parts.append(TRUE if self.take("otherwise", "else") else self.condition(","))
            self.take(",", ";", ".")
            if self.peek().text != "end" and not self.take("row"):
                raise self.unexpected("the end of the case")
        self.brackets -= 1
        return Node("pieces", tuple(parts), "cases")

    def piecewise(self) -> Node:
        parts: list[Node] = []
        self.expect("(")
        while not parts or self.take(","):
            self.expect("(")
            parts.append(self.enclosed())
            self.expect(",")
            parts.append(self.condition())
            self.expect(")")
        self.expect(")")
        return Node("pieces", tuple(parts))

    def determinant(self) -> Node:
        wrappers, rows = [], []
        while self.peek().text in GROUPS and self.peek(1).text in ("begin", *GROUPS) and self.peek(-1).text != "[":
            wrappers.append(BRACKETS[self.advance().text])
        if self.take("begin"):
            while not self.take("end"):
                row = [self.enclosed()]
                while self.take("&"):
                    row.append(self.enclosed())
                rows.append(Node("row", tuple(row)))
                self.take("row")
        else:
            while not rows or self.take(","):
                rows.append(Node("row", self.arguments()))
        for closing in reversed(wrappers):
            self.expect(closing)
        if any(len(row.parts) != len(rows) for row in rows):
            raise self.refusal(f"the matrix before character {self.peek().start + 1} is not square")
        return Node("determinant", tuple(rows))

    def condition(self, *also_and: str) -> Node:
        before, self.in_condition = self.in_condition, True
        options, words = [[self.comparison()]], set()
        while self.peek(1).text not in ("row", "end") and (word := self.take("and", "or", "|", *also_and)):
            options += [[]] * (word in ("or", "|"))
            options[-1].append(self.comparison())
            words.add(word)
        if "," in words and len(options) > 1:
            raise self.ambiguous("a comma beside 'or' in one condition")
        self.in_condition = before
        return joined("or", [joined("and", parts) for parts in options])

    def comparison(self) -> Node:
        if self.take("True"):
            return TRUE
        if self.take("Eq"):
            if len(pair := self.arguments()) != 2:
                raise self.refusal("Eq takes two sides")
            return Node("=", pair)
        if self.holds_relation() or (self.peek().text == "{" and self.holds_relation(1)):
            closing = BRACKETS[self.advance().text]
            self.depth += 1
            inner = self.condition(",")
            self.depth -= 1
            self.expect(closing)
            return inner
        if (members := self.members()) is not None:
            return members
        sides, signs = self.chain()
        if not signs:
            raise self.unexpected("a comparison such as u < 2")
        return self.listed(sides, signs) or links(sides, signs)

    def members(self) -> Node | None:
        """i ∈ {1, 2} is i = 1, 2, and i ∈ ℕ is i = 1, 2, …."""
        name, first = self.peek(), self.peek(3)
        if name.kind == "name" and self.peek(1).text == "∈" and self.peek(2).text in ("ℕ", "ℕ_0"):
            self.index += 2
            low = ONE if self.advance().text == "ℕ" else ZERO
            return Node("steps", (Node("name", text=name.text, start=name.start), low))
        if name.kind != "name" or (self.peek(1).text, self.peek(2).text) != ("∈", "\\{") or not first.text.isdecimal():
            return None
        self.index += 4
        sides = [Node("name", text=name.text, start=name.start), Node("number", text=first.text)]
        found = self.listed(sides, ["="]) or links(sides, ["="])
        self.expect("\\}")
        return found

    def chain(self) -> tuple[list[Node], list[str]]:
        """Sides with relations between them. x ∈ [a, b) is a ≤ x < b."""
        first, sides, before = self.index, [self.sum()], self.has_relation
        signs: list[str] = []
        if self.take("∈"):
            return self.interval(sides[0])
        while sign := self.take(*RELATIONS[:-1]):
            if sign == "<" and not signs and sides[0].kind == "call" and self.at_arrow():
                raise self.refusal("<- may be an assignment or a negative bound; write = or < -")
            if signs:
                self.refuse_connective(first, {signs[-1], sign})
            signs.append(sign)
            self.has_relation, first = True, self.index
            sides.append(self.sum())
        self.has_relation = before
        if signs in (["<"], ["≤"]) and sides[0].kind == "number" and self.at_second_member(sides[1]):
            # In 0 ≤ u, y < ∞ the two readings agree, as a symbol is positive.
            is_open = signs == ["≤"] or self.peek(1).text not in SURPLUS_LETTERS
            if is_open and sides[0].text == "0" and self.peek(3).text == "∞":
                return sides, signs
            cause = f"the bounds near character {self.peek().start + 1} may hold for both names or for one each"
            raise self.refusal(f"{cause}; give each name its own range")
        return sides, signs

    def refuse_connective(self, first: int, signs: set[str]) -> None:
        """The side from `first` stands between two relations, so a sign or a gap in it may join two statements."""
        last = self.tokens[self.index - 1].start
        tokens = list(takewhile(lambda each: each.start < last, self.level(first)))
        turns = bool(signs & {"<", "≤"} and signs & {">", "≥"})  # as in u ≥ 1 u ≤ 2
        for number, token in enumerate(tokens):
            place = f"at character {token.start + 1}"
            if token.text in _CONNECTIVES:
                word, function = _CONNECTIVES[token.text]
                raise self.refusal(f"the {token.text} {place} may be '{word}' or {function}(a, b); write one of these")
            is_last = token is tokens[-1] and token.kind == "name" and self.in_condition
            parts = self.brackets and token.apart  # outside brackets, such a gap has parted the clauses
            if number and (parts or (is_last and (turns or (token.spaced and tokens[number - 1].kind == "number")))):
                raise self.refusal(f"a new condition may start {place}, or a product go on; write 'and' or *")

    def at_arrow(self) -> bool:
        return self.peek().text == "-" and not (self.peek().spaced or self.latex or self.in_condition or self.brackets)

    def at_second_member(self, first: Node) -> bool:
        """As after the x of 0 < x, y < 1."""
        name, listed = self.peek(1), first.is_name and self.peek().text == "," and self.peek(2).text in ("<", "≤")
        return listed and name.kind == "name" and name.text != first.text and not name.apart

    def interval(self, member: Node) -> tuple[list[Node], list[str]]:
        ahead = "".join(self.peek(n).text for n in range(5))
        if signed := re.match(r"ℝ\^(\+|\{\+\})", ahead):
            self.index += len(signed[0])
            return [member, ZERO], ["≥"]
        if (name := self.take("ℕ", "ℕ_0", "ℝ_+")) is not None:
            return [member, ONE if name == "ℕ" else ZERO], ["≥"]
        if not (opening := self.take("(", "[")):
            raise self.unexpected("an interval")
        low = self.enclosed()
        self.expect(",")
        high = self.enclosed()
        if not (closing := self.take(")", "]")):
            raise self.unexpected("the end of the interval")
        return [low, member, high], ["≤" if opening == "[" else "<", "≤" if closing == "]" else "<"]

    def listed(self, sides: list[Node], signs: list[str]) -> Node | None:
        """The rest of u = 0, 1 or of u = 1, 2, …, n."""
        if signs != ["="] or not sides[0].is_name or not sides[1].is_whole:
            return None
        items, typed = [int(sides[1].text)], sides[1].text
        while self.peek().text == "," and self.peek(1).text.isdecimal() and self.ends_item(2):
            items.append(int(self.peek(1).text))
            typed += "," + " " * self.peek(1).spaced + self.peek(1).text
            self.index += 2
        if "…" not in (self.peek().text, self.peek(1).text if self.peek().text == "," else ""):
            if _ONE_NUMBER.fullmatch(typed) and self.peek().text != "\\}":
                raise self.refusal(f"{typed} may be one number or a list; write no comma in a number, or a space after")
            options = [Node("=", (sides[0], Node("number", text=str(item)))) for item in items]
            return Node("or", tuple(options)) if len(items) > 1 else None
        self.take(",")
        if items != list(range(items[0], items[0] + len(items))):
            raise self.refusal(f"the list before character {self.peek().start + 1} does not go up by 1")
        self.advance()
        ahead = [token.text for token in self.level(self.index + 1)] if self.peek().text == "," else [","]
        ahead = ahead[: min(map([*ahead, ",", ";", "row"].index, (",", ";", "row")))]
        ends = bool(ahead) and self.peek(1).kind != "word" and not self.peek(1).apart and not set(ahead) & {*RELATIONS}
        return Node("steps", (*sides, *([self.sum()] if ends and self.advance() else [])))

    def ends_item(self, ahead: int) -> bool:
        token = self.peek(ahead)
        return token.kind in ("end", "word") or token.apart or token.text in (*",;.…)", "\\}", "row", "end")


def links(sides: list[Node] | tuple[Node, ...], signs: list[str] | tuple[str, ...]) -> Node:
    return joined("and", [Node(sign, pair) for sign, *both in zip(signs, sides, sides[1:]) for pair in [tuple(both)]])


def _mentions(node: Node, name: str) -> bool:
    return node.kind != "number" and name in (node.text, *node.text.partition("_")[2])
