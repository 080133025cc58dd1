"""Cut a printed statement into its clauses: formulas, definitions, conditions, and roots given by an equation.

Which chain of relations is which depends on the names that have a meaning, so that is left to the caller.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from symruin.reading.formulas import vocabulary as words
from symruin.reading.formulas.notation import Notation, links
from symruin.reading.formulas.scanner import RELATIONS
from symruin.reading.formulas.tree import ZERO, Node, spelled
from symruin.support import limits

LUNDBERG = "Lundberg"  # the function, for a caller to supply, whose zero is "the adjustment coefficient"

Lead = Literal["new", "comma", "for", "where"]


@dataclass(frozen=True)
class Clause:
    """A "chain" is `sides` with `signs` between them, and a "condition" has one side.

    "roots" says that `subjects` solve the equation of its two sides. Its `signs` are the adjectives.
    A "gloss" says that the name in `subjects` is what its one sign calls it.
    `lead` tells how it was introduced: by nothing or ";", by a comma or a space, by "for" or "if", or by "where".
    `joint` has the very words and signs.
    """

    kind: Literal["chain", "condition", "roots", "gloss", "otherwise"]
    lead: Lead
    start: int
    sides: tuple[Node, ...] = ()
    signs: tuple[str, ...] = ()
    subjects: tuple[Node, ...] = ()
    joint: frozenset[str] = field(default=frozenset(), compare=False)

    @property
    def condition(self) -> Node:
        return self.sides[0] if self.kind == "condition" else links(self.sides, self.signs)

    def __str__(self) -> str:
        if self.kind == "roots":
            which = " ".join(["a root" if len(self.subjects) == 1 else "roots", *(f"({word})" for word in self.signs)])
            return f"{', '.join(map(spelled, self.subjects))}: {which} of {' = '.join(map(spelled, self.sides))}"
        if self.kind == "gloss":
            return f"{spelled(self.subjects[0])}: the {self.signs[0]}"
        if self.kind == "otherwise":
            return "otherwise"
        later = (spelled(Node(sign, (ZERO, side)))[1:] for sign, side in zip(self.signs, self.sides[1:]))
        return spelled(self.sides[0]) + "".join(later)


def read_clauses(text: str, known: Collection[str], ordinary: bool = False) -> list[Clause]:
    reader = _Clauses(text, known)
    reader.ordinary = ordinary
    reader.read("")
    if not reader.found:
        raise reader.unexpected("a formula")
    return [each for clause in reader.found for each in _paired(clause)]


def read_expression(text: str, known: Collection[str]) -> Node:
    reader = Notation(text, known)
    node = reader.sum()
    if reader.peek().kind != "end":
        raise reader.unexpected("an operator")
    return node


class _Clauses(Notation):
    def __init__(self, text: str, known: Collection[str]) -> None:
        super().__init__(text, known)
        self.found: list[Clause] = []
        self.has_alternatives = any(token.text in ("or", "|") for token in self.tokens)

    def read(self, closing: str, lead: Lead = "new") -> None:
        first = True
        while True:
            before = self.index
            lead = self.lead(lead, first)
            count, joint = len(self.found), frozenset(token.text for token in self.tokens[before : self.index])
            if self.peek().text == closing:
                return
            parted = first or self.index > before or self.peek().apart or self.peek().text == "otherwise"
            parted |= self.tokens[self.index - 1].text == "otherwise" and self.peek().kind == "name"
            if not (parted or self.holds_relation()):
                raise self.unexpected("an operator")
            first = False
            if self.holds_relation() and self.peek().text == "(" and not self.at_alternatives():
                self.depth += 1
                limits.at_most(self.depth, limits.NESTING, "levels of nesting")
                self.advance()
                self.read(")", "for")
                self.expect(")")
                self.depth -= 1
            else:
                self.clause(lead)
            self.found[count : count + 1] = [replace(each, joint=joint) for each in self.found[count : count + 1]]

    def lead(self, before: Lead, first: bool) -> Lead:
        lead: Lead = before if first else "new" if self.in_condition and self.peek().apart else "comma"
        while word := self.take(",", ";", ".", ":", "else", *words.CONDITIONAL, *words.DEFINING, *words.JOINING):
            if word in words.CONDITIONAL or word in words.DEFINING:
                lead = "for" if word in words.CONDITIONAL else "where"
            elif word in (";", ".", "else", "then"):
                lead = "new"
            elif word in (",", "and") and not first:
                lead = before if word == "and" and before != "new" else "comma"
        return lead

    def at_alternatives(self) -> bool:
        for token in self.level(self.index) if self.has_alternatives else ():
            if token.text == "or" or (token.text == "|" and self.in_condition):
                return True
            if token.text in (",", ";") or (token.kind == "word" and token.text != "and"):
                break
        return self.peek().text in ("Eq", "True")

    def clause(self, lead: Lead) -> None:
        start, self.in_condition = self.peek().start, lead == "for"
        if word := self.take("otherwise", "other"):
            self.index += word == "other" and self.peek().kind == "name"
            self.in_condition = True
            return self.found.append(Clause("otherwise", lead, start))
        if self.at_alternatives():
            return self.found.append(Clause("condition", lead, start, (self.condition(),)))
        if (members := self.members()) is not None:
            return self.found.append(Clause("condition", lead, start, (members,)))
        others = self.list_of_names() if lead != "new" or self.found else []
        self.in_condition |= lead == "comma" and self.looks_like_range()
        sides, signs = self.chain()
        if rest := self.listed(sides, signs):
            return self.found.append(Clause("condition", lead, start, (rest,)))
        if self.peek().text in words.VERBS and self.peek(1).kind == "word" and self.peek(1).text in words.GLOSSES:
            return self.gloss(Clause("chain", "where", start, tuple(sides), tuple(signs)), others)
        if self.peek().text in words.VERBS or [self.peek(n).text for n in (0, 1)] == [",", "the"]:
            return self.roots(Clause("chain", lead, start, tuple(sides), tuple(signs)), others)
        if others and signs == ["="] and any(node.kind in ("±", "∓") for node in sides[1].walk()):
            sides[0], others = Node("pair", (*others, sides[0])), []
        if not signs and (others or (self.found and lead != "new")):
            raise self.unexpected("a comparison such as u < 2")
        self.found += [Clause("chain", lead, start, (first, *sides[1:]), tuple(signs)) for first in (*others, sides[0])]
        return None

    def gloss(self, head: Clause, others: list[Node]) -> None:
        if others or not head.sides[0].is_name:
            raise self.refusal(f"one name must open the clause at character {head.start + 1}")
        self.advance()
        self.found += [head] * bool(head.signs)
        self.found.append(Clause("gloss", "where", head.start, (), (self.advance().text,), head.sides[:1]))

    def looks_like_range(self) -> bool:
        first = next((token.text for token in self.level(self.index) if token.text in RELATIONS), "")
        return (first != "=" or self.peek().text == "u") and self.peek(1).text != "("

    def list_of_names(self) -> list[Node]:
        """All but the last name of `r, s > 0` or of `r and s solve`."""
        names, index = [], self.index
        while True:
            minus = self.peek().text == "-"
            token, after = self.peek(minus), self.peek(minus + 1)
            if token.kind == "name" and after.text in (",", "and") and self.peek(minus + 2).kind != "word":
                name = Node("name", (), token.text, token.start)
                names.append(Node("negative", (name,)) if minus else name)
                self.index += minus + 2
            elif token.kind == "name" and after.text in (*RELATIONS, *words.VERBS) and token.text != "u":
                return names
            else:
                self.index = index
                return []

    def adjectives(self) -> tuple[list[str], bool]:
        """The words that single out a root, and whether they name it without an equation."""
        said: list[str] = []
        while self.peek().kind == "word" or self.peek().text in (",", ":") or self.at_possessive():
            if self.at_possessive():
                self.index += 2
            elif (word := self.advance().text) == "non":
                self.take("-")
                said.append(word + self.advance().text)
            elif word in (*words.SIGNED, *words.EXTREME, "real"):
                said.append(word)
            elif word == "coefficient":
                said += ["smallest", "positive"]
                after = self.peek(self.peek().text == ",")
                if after.kind == "end" or after.text in (".", ";", "and", *words.CONDITIONAL):
                    return said, True
            elif word not in (*words.NOUNS, *words.FILLERS, *words.VERBS, "adjustment", ",", ":"):
                self.index -= 1
                raise self.unexpected("words such as 'the positive root of'")
        return said, False

    def roots(self, head: Clause, others: list[Node]) -> None:
        verb, (said, named), self.in_condition = self.take(*words.VERBS), self.adjectives(), False
        sides, signs = ([Node("call", head.sides[:1], LUNDBERG, head.start)], []) if named else self.chain()
        if signs not in ([], ["="]):
            raise self.refusal(f"the roots at character {head.start + 1} need one equation")
        heads = [replace(head, sides=(first, *head.sides[1:])) for first in (*others, head.sides[0])]
        if verb in ("solve", "satisfy", "are", "denote") and len(_subjects(heads, self.known)) < 2 and self.found:
            heads.insert(0, self.found.pop())  # as in "r > 0 and s < 0 solve"
        if not (subjects := _subjects(heads, self.known)):
            raise self.refusal(f"no new name stands before the equation, at character {head.start + 1}")
        equation = (*sides, ZERO)[:2]
        self.found.append(Clause("roots", "where", head.start, equation, tuple(dict.fromkeys(said)), subjects))
        self.found += [replace(each, lead="where") for each in heads if each.signs]

    def at_possessive(self) -> bool:
        return (self.peek().text, self.peek(1).text) == ("'", "s")


def _subjects(heads: list[Clause], known: Collection[str]) -> tuple[Node, ...]:
    found = []
    for side in (side for head in heads for side in head.sides):
        name = side.parts[0] if side.kind == "negative" else side
        if name.is_name and name.text not in known:
            found += [replace(side, parts=(one,)) if side is not name else one for one in _both(name)]
    return tuple(dict.fromkeys(found))


def _both(name: Node) -> list[Node]:
    """r_{1,2} and r_± are two names."""
    stem, _, index = name.text.partition("_")
    indices = {"±": "+-", "∓": "-+"}.get(index) or index.split(",")
    return [replace(name, text=f"{stem}_{each}") for each in indices] if len(indices) == 2 else [name]


def _paired(clause: Clause) -> Iterator[Clause]:
    """A definition with ± is two, of which the first takes the upper signs."""
    first = clause.sides[0] if clause.kind == "chain" else ZERO
    names = list(first.parts) if first.kind == "pair" else _both(first) if first.is_name else []
    if len(names) != 2 or not any(node.kind in ("±", "∓") for side in clause.sides for node in side.walk()):
        yield clause
        return
    for name, minus in zip(names, "∓±"):
        yield replace(clause, sides=(name, *(_with_sign(side, minus) for side in clause.sides[1:])))


def _with_sign(node: Node, minus: str) -> Node:
    parts = tuple(_with_sign(part, minus) for part in node.parts)
    if node.kind in ("±", "∓"):
        return Node("negative" if node.kind == minus else "group", parts)
    return replace(node, parts=parts) if parts else node
