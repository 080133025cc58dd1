"""Tell the role of each clause of a text: a formula, a range, a definition, an equation for a name, or a condition."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, pairwise, takewhile

from symruin.proof.check.left import RUIN, SURVIVAL, stem_of, uncomplemented
from symruin.reading.formulas import functions
from symruin.reading.formulas.builder import Definition
from symruin.reading.formulas.clauses import Clause
from symruin.reading.formulas.notation import family
from symruin.reading.formulas.tree import ONE, Node, spelled
from symruin.reading.formulas.vocabulary import CONDITIONAL, SURPLUS_LETTERS
from symruin.support.errors import InputError

_MIRRORED = {"<": ">", ">": "<", "≤": "≥", "≥": "≤", "=": "=", "≈": "≈"}
_STOPS = {";", ".", "else"}


@dataclass
class Piece:
    """`lefts` all name the quantity. Each of `rights` is a relation in which it stands, and to what."""

    lefts: list[Node]
    rights: list[tuple[str, Node]]
    conditions: list[Node] = field(default_factory=list)
    otherwise: bool = False
    complemented: bool = False  # whether the sides were printed for 1 less the quantity
    links: list[tuple[Node, str, Node]] = field(default_factory=list)  # from a bound to the side beyond it
    joined: bool = False  # whether it is in one sentence with the piece before it
    opposite: str = ""  # the letter that was printed, where that is of survival and the quantity ruin, or the reverse

    @property
    def sides(self) -> list[Node]:
        return [side for _, side in self.rights] + [side for _, _, side in self.links]

    def __str__(self) -> str:
        left = " = ".join(map(spelled, self.lefts))
        said = [spelled(Node(sign, (Node("worded", text=left), side))) for sign, side in self.rights]
        said += [spelled(Node(sign, (middle, side))) for middle, sign, side in self.links]
        where = f"  for {spelled(Node('and', tuple(self.conditions)))}" if self.conditions else ""
        return "; ".join(each.removeprefix(" = ") for each in said) + where + "  otherwise" * self.otherwise


@dataclass
class Roles:
    pieces: list[Piece] = field(default_factory=list)
    definitions: dict[str, Definition] = field(default_factory=dict)
    roots: list[Clause] = field(default_factory=list)
    glosses: list[Clause] = field(default_factory=list)
    others: list[Clause] = field(default_factory=list)  # conditions on all pieces, and equations
    shown: list[Piece | Clause] = field(default_factory=list)

    def owner(self, clause: Clause) -> Piece | None:
        """The piece in whose sentence a clause stands, if the text has several sentences with pieces."""
        before = takewhile(lambda each: each is not clause, self.shown)
        found = [each for each in before if isinstance(each, Piece)]
        return found[-1] if found and not all(piece.joined for piece in self.pieces[1:]) else None


class Casting:
    """`known` names have values, and `letters` are those of the quantity. `everything` has the clauses of all texts."""

    def __init__(self, everything: Sequence[Clause], known: Collection[str], letters: Collection[str]) -> None:
        self.own, self.letters = letters, (*letters, *RUIN, *SURVIVAL)
        self.spellings = {name.replace("_", "") for name in known}
        roots = (each for clause in everything if clause.kind == "roots" for each in clause.subjects)
        self.subjects = {node.text for each in roots for node in each.walk()}
        self.mentioned = {name for clause in everything for name in self._mentions(clause)}
        heads = (clause.sides[place] for clause in everything if (place := self._place(clause)) is not None)
        self.has_own_letter = any(head.kind == "call" and stem_of(head.text) in letters for head in heads)
        self.has_formula = any(self._is_formula(clause) for clause in everything)

    def _is_formula(self, clause: Clause) -> bool:
        """Whether it plainly is one. Then a clause with a strange left side is taken for a definition."""
        if (place := self._place(clause)) is None:
            return clause.kind == "chain" and not clause.signs
        left = uncomplemented(clause.sides[place])
        return left.kind == "worded" or stem_of(left.text) in (self.letters if left.parts else RUIN)

    def knowing(self, names: Collection[str]) -> Casting:
        wider = copy.copy(self)
        wider.spellings = self.spellings | {name.replace("_", "") for name in names}
        return wider

    def _mentions(self, clause: Clause) -> Iterator[str]:
        place = self._place(clause)
        head = None if place is None else uncomplemented(clause.sides[place])
        for node in (node for side in clause.sides for node in side.walk()):
            if node.text and node is not head and (head is None or family(node.text) != family(head.text)):
                yield family(node.text)
            elif head is not None and node.kind == "call" and len(node.parts) < len(head.parts):
                yield _signature(node)  # psi(u) is another function than psi(u, y)

    def _is_new(self, node: Node) -> bool:
        named = node.is_name or node.kind == "call"
        return named and node.text.replace("_", "") not in self.spellings and node.text not in self.subjects

    def _place(self, clause: Clause) -> int | None:
        """Which side might be the quantity, or the name that is defined."""
        if clause.kind != "chain" or not clause.signs:
            return None
        sides = [uncomplemented(side) for side in clause.sides]
        for number, side in enumerate(sides):
            if side.kind == "worded" or (side.kind == "call" and stem_of(side.text) in self.letters):
                return number if number == 0 or not self._is_new(sides[0]) or sides[0].kind != "call" else 0
            if number == 0 and clause.signs[0] in "=≈" and self._is_new(side) and side.text not in functions.NAMES:
                return 0
        return 0 if sides[0].is_name and stem_of(sides[0].text) in RUIN and self._is_new(sides[0]) else None

    def roles(self, clauses: Sequence[Clause]) -> Roles:
        roles, current, last = Roles(), None, 0
        pieces = [self._piece(clause) for clause in clauses]
        _refuse_false_pieces(clauses, pieces)
        heads = self._heads(clauses, pieces)
        ahead: list[list[Node]] = []  # the phrases that stand before the pieces which they are for
        is_else = False
        for number, (clause, piece) in enumerate(zip(clauses, pieces)):
            if (piece or number in heads) and roles.pieces and _is_else(clauses, number):
                is_else = True  # it answers the nearest "if"
                ahead = ahead[:-1] if roles.pieces[-1].conditions == [*chain(*ahead)] else ahead
            if piece is not None:
                if not piece.lefts and roles.pieces:
                    _continue(roles.pieces[-1], piece)
                piece.conditions, piece.otherwise, is_else = [*chain(*ahead)], is_else, False
                piece.joined = not any(each.joint & _STOPS for each in clauses[last + 1 : number + 1])
                last = number
                roles.pieces.append(current := piece)
            elif number in heads:
                if number - 1 not in heads:  # it takes the place of earlier ones on the same names
                    ahead = [x for x in ahead if not any(_names(each) & _names(clause.condition) for each in x)]
                ahead += [[]] * (number - 1 not in heads or bool(clause.joint & {*CONDITIONAL}))
                ahead[-1].append(clause.condition)
                continue
            elif clause.kind == "gloss":
                roles.glosses.append(clause)
            elif clause.kind == "roots":
                roles.roots.append(clause)
                current = None
            elif not _is_assumed(clause, clauses) and self._define(clause, roles):
                current = None
            elif clause.kind == "otherwise":
                if roles.pieces and _is_else(clauses, number + 1) and (pieces[number + 1] or number + 1 in heads):
                    continue
                if current is None:
                    raise InputError(f"the 'otherwise' at character {clause.start + 1} follows no formula")
                if current.conditions or current is roles.pieces[0]:
                    place = f"at character {clause.start + 1}"
                    raise InputError(f"the 'otherwise' {place} belongs to no piece; if one follows, put ; before it")
                current.otherwise = True
                continue
            elif current is not None and self._is_attached(clause) and not clause.joint & _STOPS:
                current.conditions.append(clause.condition)
                continue
            else:
                roles.others.append(clause)
            roles.shown.append(piece or clause)
        return roles

    def _heads(self, clauses: Sequence[Clause], pieces: Sequence[Piece | None]) -> set[int]:
        """The conditions that lead up to a piece, as in "for u < 1, A; for u ≥ 1, B", if they are not for all."""
        found: set[int] = set()
        places = [number for number, piece in enumerate(pieces) if piece is not None]
        for last, place in zip([-1, *places], places):
            if last >= 0 and (clauses[place].joint & _STOPS or _is_else(clauses, place)):
                continue
            run = list(takewhile(lambda n: self._is_attached(clauses[n]), range(place - 1, last, -1)))
            worded = [n for n in run if clauses[n].joint & {*CONDITIONAL}]
            starts = [n for n in run if (n == 0 or clauses[n].joint & _STOPS or _is_else(clauses, n))]
            starts = [n for n in starts if n in worded or ":" in clauses[place].joint] + worded[-1:] * (last < 0)
            starts += [n for n in run if clauses[n].joint != {"and"} and ":" in clauses[place].joint]
            # A piece that has no range of its own takes a second "for" from the piece before it.
            after = clauses[place + 1] if place + 1 < len(clauses) and pieces[place + 1] is None else None
            if worded and (after is None or after.lead == "where" or after.joint & _STOPS):
                starts += worded[:1] * bool(found or worded[0] != run[-1] or "and" in clauses[worded[0]].joint)
            if worded and not starts and last - 1 in found:
                before, own = clauses[last - 1], clauses[worded[0]]
                if _names(before.condition) & _names(own.condition):  # then the text goes on as it began
                    if not own.joint & {",", "and"}:
                        raise InputError(f"the range at character {own.start + 1} may go with either formula; use ;")
                    starts = worded[:1]
            found.update(range(starts[0] if starts else place, place))
        later = any(_is_else(clauses, place) for place in places[1:]) or any(number > places[0] for number in found)
        return found if later else set()

    def _is_attached(self, clause: Clause) -> bool:
        return clause.kind in ("chain", "condition") and clause.lead != "where" and self._is_range(clause)

    def _is_range(self, clause: Clause) -> bool:
        """An equation is taken for one only if it fixes a single name."""
        return clause.lead == "for" or "=" not in clause.signs or (clause.sides[0].is_name and clause.sides[1].is_whole)

    def _piece(self, clause: Clause) -> Piece | None:
        if clause.kind == "chain" and not clause.signs:
            return Piece([], [("=", clause.sides[0])])
        if (place := self._place(clause)) is None:
            return None
        left = uncomplemented(clause.sides[place])
        if left.kind != "worded":
            definable = all(part.is_name for part in left.parts) and left is clause.sides[0] and clause.signs[0] in "=≈"
            is_used = not self.mentioned.isdisjoint((family(left.text), _signature(left)))
            if is_used and (definable or stem_of(left.text) not in self.letters):
                return None
            if left.is_name and (self.has_formula or left.text == "u") and stem_of(left.text) not in (*RUIN, "phi"):
                return None
            if self.has_formula and stem_of(left.text) not in self.letters:
                return None
        complemented, opposite = left is not clause.sides[place], ""
        beside_own = self.has_own_letter and left.kind == "call"  # as in psi(u) = … and phi(u) = …
        if (complemented or beside_own) and (letter := self._complement(stem := stem_of(left.text))):
            left, complemented, opposite = replace(left, text=letter + left.text[len(stem) :]), not complemented, stem
        piece = Piece([left], [], complemented=complemented, opposite=opposite)
        for number, side in enumerate(clause.sides):
            between = clause.signs[min(number, place) : max(number, place)]
            if side.kind == "worded" and set(between) == {"="}:
                piece.lefts.append(side)
            elif number != place:
                sign = _along(between, clause)
                inner, link = (number + 1, between[0]) if number < place else (number - 1, between[-1])
                if not set(between[1:] if number < place else between[:-1]) <= {"=", "≈"}:
                    piece.links.append((clause.sides[inner], _MIRRORED[link] if number < place else link, side))
                    continue
                sign = _MIRRORED[sign] if number < place else sign
                piece.rights.append((_MIRRORED[sign], _one_less(side)) if complemented else (sign, side))
        if not piece.rights:
            raise InputError(f"no formula follows the left side at character {clause.start + 1}")
        return piece

    def _complement(self, stem: str) -> str | None:
        """The quantity's own letter, if 1 less the function with this letter is the quantity."""
        if stem in RUIN and "bar psi" in self.own:
            return "bar psi"
        return "psi" if stem in SURVIVAL and "psi" in self.own and "phi" not in self.own else None

    def _define(self, clause: Clause, roles: Roles) -> bool:
        if clause.kind != "chain" or clause.signs[:1] not in (("=",), ("≈",)) or not self._is_new(clause.sides[0]):
            return False
        head, body = clause.sides[:2]
        circular = any(node.text == head.text for node in body.walk())
        if head.text in roles.definitions or circular or not all(part.is_name for part in head.parts):
            return False
        if head.parts and body.kind == "number":  # as in l(R) = 0
            return False
        roles.definitions[head.text] = Definition(tuple(part.text for part in head.parts), body)
        if len(clause.sides) > 2:
            roles.others.append(replace(clause, lead="where", sides=clause.sides[1:], signs=clause.signs[1:]))
        return True


def _signature(call: Node) -> str:
    return f"{family(call.text)}/{len(call.parts)}"


def _refuse_false_pieces(clauses: Sequence[Clause], pieces: Sequence[Piece | None]) -> None:
    """A premise about the quantity, or a label before a statement, must not be judged as a claim."""
    word = ""  # that opened the conditions which are running
    for number, (clause, piece) in enumerate(zip(clauses, pieces)):
        said = clause.joint & {*CONDITIONAL}
        word = min(said) if said else word if clause.joint == {"and"} else ""
        if piece is None:
            continue
        after = clauses[number + 1] if number + 1 < len(clauses) else None
        # After "and", it is a further case if it has a range, or gives a value beside a range of the surplus.
        is_case = after is not None and after.joint <= {",", *CONDITIONAL} and after.lead != "where"
        is_case |= clause.signs == ("=",) and any(_names(x) & {*SURPLUS_LETTERS} for x in clauses[number - 1].sides)
        place = f"at character {clause.start + 1}"
        if piece.lefts and (said or (word not in ("", "for") and not is_case)):
            cause = f"the statement {place} may be a condition on the quantity itself"
            raise InputError(f"{cause}: write a condition in the symbols and u, and put ; before a further claim")
        is_number = not piece.lefts and not any(node.kind not in ("number", "group") for node in clause.sides[0].walk())
        if is_number and after and (later := pieces[number + 1]) and later.lefts and not number:
            raise InputError(f"the number {place} may be a label or a formula: leave it out, or give it a left side")


def _one_less(side: Node) -> Node:
    return Node("sum", (ONE, Node("negative", (Node("group", (side,)),))))


def _continue(before: Piece, piece: Piece) -> None:
    """A piece without a left side has the relation of the one before it."""
    sign, *others = {sign.replace("≈", "=") for sign, _ in before.rights}
    if others or before.links:
        raise InputError("a piece after several relations needs a left side of its own")
    side, piece.complemented = piece.rights[0][1], before.complemented
    piece.rights = [(sign, _one_less(side) if piece.complemented else side)]


def _is_else(clauses: Sequence[Clause], number: int) -> bool:
    """Whether "else" stands before this clause, or an "otherwise" that does not belong to the formula before it."""
    if not 0 < number < len(clauses):
        return False
    word, earlier = clauses[number - 1], clauses[max(number - 2, 0)]
    parted = word.joint & {*_STOPS, "and"} or earlier.lead == "for" or ":" in clauses[number].joint
    opens = word.kind == "otherwise" and bool(parted)
    return "else" in clauses[number].joint or (opens and not clauses[number].joint & _STOPS)


def _names(condition: Node) -> set[str]:
    return {node.text for node in condition.walk() if node.is_name}


def share_ranges(pieces: Sequence[Piece]) -> bool:
    """Give a closing range to the formulas without one that it follows, as it may be meant. False if there are none."""
    shared = False
    for later, piece in pairwise(reversed(pieces)):
        alike = (
            len({any(x.kind == "number" for left in each.lefts for x in left.parts) for each in (piece, later)}) == 1
        )
        if later.joined and later.lefts and later.conditions and alike and not (piece.conditions or piece.otherwise):
            piece.conditions, shared = list(later.conditions), True
    return shared


def _is_assumed(clause: Clause, clauses: Sequence[Clause]) -> bool:
    """As the first equation is in "if ρ = 1/2, where ρ = λμ/c"."""
    others = (other for other in clauses if other.lead != "for" and other.signs[:1] == ("=",))
    return clause.lead == "for" and any(other.sides[:1] == clause.sides[:1] for other in others)


def _along(signs: Sequence[str], clause: Clause) -> str:
    """The relation between the ends of a chain."""
    kinds = set(signs) - {"="}
    for group in ("≈", "<≤", ">≥"):
        if kinds <= set(group):
            return "=" if not kinds else group[0] if group[0] in kinds else group[1]
    cause = "an asymptotic formula says nothing at any one surplus" if "∼" in kinds else "these relations do not chain"
    raise InputError(f"{cause}, in the statement at character {clause.start + 1}")
