"""A record of which parts of a formula counted at the points where it was evaluated."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

import sympy
from flint import acb, arb
from sympy import Basic, Expr

SEEN = 10**20  # a term this many times smaller than another of its sum might be anything


@dataclass
class Trace:
    """What evaluations have put to the test: the branches taken at each kink, and the terms that were felt."""

    branches: dict[Basic, set[Hashable]] = field(default_factory=dict)
    terms: dict[Expr, bool] = field(default_factory=dict)
    values: dict[Expr, list[acb]] = field(default_factory=dict)  # of functions and powers
    ends: dict[tuple[Expr, int], bool] = field(default_factory=dict)  # whether each end of a sum or integral counts
    levelled: set[Expr] = field(default_factory=set)  # constants that are all but their function's limit, as erf(100)

    def absorb(self, other: Trace) -> None:
        for node, taken in other.branches.items():
            self.branches.setdefault(node, set()).update(taken)
        for node, found in other.values.items():
            self.values.setdefault(node, []).extend(found)
        self.terms |= {term: felt or self.terms.get(term, False) for term, felt in other.terms.items()}
        self.ends |= {end: felt or self.ends.get(end, False) for end, felt in other.ends.items()}
        self.levelled |= other.levelled

    def feel(self, terms: Sequence[Expr], parts: Sequence[acb]) -> None:
        """Note which terms of one sum are large enough to count in it. Beside zeros alone, any term would."""
        if not all(map(self.terms.get, terms)) and sum(not part.is_zero() for part in parts) > 1:
            largest = max(part.abs_upper() for part in parts)
            for term, part in (pair for pair in zip(terms, parts) if not pair[1].is_zero()):
                self.terms[term] = self.terms.get(term) or bool(part.abs_lower() * SEEN > largest)

    def feel_ends(self, node: Expr, parts: Sequence[acb]) -> None:
        """Note whether a finite sum or product could be told from a longer one. A term may well be 0 at its end."""
        if isinstance(node, sympy.Product):
            parts, largest = [part - 1 for part in parts], arb(1)
        else:
            largest = max((part.abs_upper() for part in parts), default=arb(0))
        for side, outer in enumerate((parts[:2], parts[-2:]) if any(not part.is_zero() for part in parts) else ()):
            felt = any(part.abs_lower() * SEEN > largest for part in outer)
            self.ends[node, side] = felt or self.ends.get((node, side), False)

    def is_flat(self, node: Expr) -> bool:
        """Whether a function stayed on one level, as erf does far out, where it hides whatever is inside it."""
        first, *others = self.values[node]
        if others and all(x.is_zero() for x in (first, *others)):  # as binomial(u, 2000) is at first
            return True
        exact = all(x.is_exact() for x in (first, *others))  # as e^(0·u) is
        return bool(others) and not exact and all((x - first).abs_upper() * SEEN < first.abs_lower() for x in others)
