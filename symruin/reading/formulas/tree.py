"""A formula as a tree in which nothing has a value yet, and the tree spelled out so that it has one reading."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Node:
    """A "number", "name", "factor" (a name before a bracket), "call" or "worded" (E[T]) has a `text`.

    So has a "binder", which is a sum, product or integral: its parts are the body, the variable and the two ends.
    Any other `kind` is an operation or a relation.
    """

    kind: str
    parts: tuple[Node, ...] = ()
    text: str = ""
    start: int = field(default=0, compare=False)
    whole: str = field(default="", compare=False)  # the run of letters that a name was cut from

    def walk(self) -> Iterator[Node]:
        yield self
        for part in self.parts:
            yield from part.walk()

    @property
    def is_name(self) -> bool:
        return self.kind in ("name", "factor")

    @property
    def is_whole(self) -> bool:
        return self.kind == "number" and self.text.isdecimal()


ZERO, ONE, TRUE = Node("number", text="0"), Node("number", text="1"), Node("and")

_PLAIN = {"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~="}
_TIGHT = ("number", "name", "factor", "call", "worded", "binder", "pieces", "infinity", "determinant")


def joined(kind: str, parts: list[Node]) -> Node:
    return parts[0] if len(parts) == 1 else Node(kind, tuple(parts))


def spelled(node: Node) -> str:
    """In plain text, with every product and every reach made explicit."""
    parts = node.parts
    match node.kind:
        case "number" | "worded":
            return node.text
        case "name" | "factor":
            return _name(node.text)
        case "infinity":
            return "inf"
        case "group":
            return spelled(parts[0])
        case "call":
            return f"{_name(node.text)}({', '.join(map(spelled, parts))})"
        case "binder":
            return "{}({}, {} = {}..{})".format(node.text, *map(spelled, parts))
        case "sum":
            terms = (spelled(p) if p.kind in ("negative", "±", "∓") else "+" + _term(p) for p in parts[1:])
            return " ".join([_term(parts[0]), *(f"{term[0]} {term[1:]}" for term in terms)])
        case "negative" | "±" | "∓":
            return node.kind.replace("negative", "-") + _within(parts[0], "product", "fraction", "power")
        case "product":
            factors = (spelled(p) if p.kind == "inverse" else "*" + _within(p, "power") for p in parts[1:])
            return _within(parts[0], "power", "negative") + "".join(factors)
        case "inverse":
            return "/" + _within(parts[0], "power")
        case "fraction":
            return f"{_within(parts[0], 'power', 'product')}/{_within(parts[1], 'power')}"
        case "power":
            plain = parts[1].is_whole and parts[1].text != "1" and parts[0].text != "e"
            return f"{_within(parts[0])}^" + (parts[1].text if plain else f"({spelled(parts[1])})")
        case "radical":
            return f"({_within(parts[0])}^(1/{_within(parts[1])}))"
        case "pieces":
            pairs = (f"({spelled(value)}, {spelled(where)})" for value, where in zip(parts[::2], parts[1::2]))
            return f"Piecewise({', '.join(pairs)})"
        case "determinant":
            return "det([" + ", ".join(f"[{', '.join(map(spelled, row.parts))}]" for row in parts) + "])"
        case "and" | "or":
            inner = (f"({spelled(p)})" if p.kind == "or" and len(p.parts) > 1 else spelled(p) for p in parts)
            return f" {node.kind} ".join(inner) or "True"
        case "steps":
            return f"{spelled(parts[0])} = {spelled(parts[1])}, ..." + "".join(f", {spelled(p)}" for p in parts[2:])
    return f" {_PLAIN.get(node.kind, node.kind)} ".join(map(spelled, parts))


def _name(text: str) -> str:
    primes = "'" * text.count("'")
    stem, _, index = text.rstrip("'").partition("_")
    *accents, letter = stem.split()
    letter += "".join({"bar": "\u0304", "hat": "\u0302", "tilde": "\u0303", "star": "^*"}[each] for each in accents)
    return letter + (f"_{index}" if index.isdecimal() or len(index) == 1 else f"_{{{index}}}" * bool(index)) + primes


def _term(node: Node) -> str:
    return _within(node, "product", "fraction", "power", "negative", "radical", "±", "∓")


def _within(node: Node, *loose: str) -> str:
    while node.kind == "group":
        node = node.parts[0]
    return spelled(node) if node.kind in _TIGHT or node.kind in loose else f"({spelled(node)})"
