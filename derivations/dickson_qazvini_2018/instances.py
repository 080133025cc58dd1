"""Exact discrete models, in which the paper's letters take their values from the general solver."""

from collections.abc import Callable, Mapping
from functools import cache, cached_property
from typing import Any

from sympy import Add, Integer, Piecewise, Rational, S, Sum, Symbol, cancel, expand, oo, roots

import symruin as sr
from symruin.proof import Case, sequence

from . import notation as letters
from .notation import DETERMINANT, j, s, u

LARGEST_CLAIM = 3


class Instance:
    """A model with a premium of 1 and ruin at zero. `kernel[i, j]` lists g_ij(0), g_ij(1), …"""

    def __init__(self, label: str, kernel: Mapping[tuple[int, int], list[Any]]) -> None:
        self.label, self.kernel = label, kernel
        self.states = sorted({a for a, _ in kernel})
        self.model = sr.Discrete(kernel, ruin="at-zero")
        self.ruin = cache(self._ruin)

    def _ruin(self, state: int, **event: Any) -> Callable[[Any], Any]:
        """The solver's closed form as a sequence in u."""
        form = self.model.ruin(**event).closed_form()
        formula = form.expression(int(state))
        tail = formula.args[-1].expr if isinstance(formula, Piecewise) else formula
        first = [formula.subs(form.u, level) for level in range(LARGEST_CLAIM)]
        return sequence(first, lambda level: tail.xreplace({form.u: level}))

    def mass(self, a: int, b: int, claim: Any) -> Any:
        return sequence(self.kernel[a, b])(claim)

    def moment(self, a: int, b: int, order: int) -> Any:
        return sum(claim**order * share for claim, share in enumerate(self.kernel[a, b]))

    def severity(self, a: int, b: int, level: Any, deficit: Any) -> Any:
        """h_ij(u, y). No deficit reaches the largest claim."""
        if (deficit - LARGEST_CLAIM).is_nonnegative:
            return S.Zero
        if not deficit.is_Integer:
            return sequence([self.severity(a, b, level, Integer(k)) for k in range(LARGEST_CLAIM)])(deficit)
        return self.ruin(a, ruin_state=b, deficit_max=deficit, deficit_over=deficit - 1 if deficit else None)(level)

    def increment(self, a: int, level: Any) -> Any:
        """d_i(u), the step in the ruin probability."""
        return self.ruin(a)(level) - self.ruin(a)(level - 1)

    @cached_property
    def inner_root(self) -> Any:
        """The only root of L_1 in the open unit disc."""
        polynomial = DETERMINANT.replace(letters.pgf2, self.generating)
        (root,) = (root for root in roots(polynomial, s) if abs(root) < 1)
        return root

    def generating(self, a: int, b: int, point: Any) -> Any:
        return sum(share * point**claim for claim, share in enumerate(self.kernel[a, b]))

    @cached_property
    def where(self) -> dict[Any, Any]:
        def row(pairs: Any) -> Callable[..., Any]:
            return lambda a, *rest: sum(pairs(a, b, *rest) for b in self.states)

        pairs = {letters.p(*pair): self.moment(*pair, 0) for pair in self.kernel}
        pairs |= {letters.mu2(*pair): self.moment(*pair, 1) for pair in self.kernel}
        return pairs | {
            **{letters.mu(a): row(self.moment)(a, 1) for a in self.states},
            letters.m: len(self.states),
            letters.second_moment: lambda a: row(self.moment)(a, 2),
            letters.g2: self.mass,
            letters.G2: lambda a, b, top: sum(self.kernel[a, b][: top + 1]),
            letters.pgf2: self.generating,
            letters.h2: self.severity,
            letters.g: row(letters.g2),
            letters.G: row(letters.G2),
            letters.pgf: row(letters.pgf2),
            letters.h: row(letters.h2),
            letters.psi: lambda a, level: self.ruin(a)(level),
            letters.delta: lambda a, level: 1 - self.ruin(a)(level),
            letters.H: lambda a, level, below: self.ruin(a, deficit_max=below - 1)(level) if below else 0,
            letters.h_transform: lambda a, b, z, deficit: transform(lambda k: self.severity(a, b, k, deficit), z),
            letters.A: lambda a, b, z, deficit: Sum(z ** (u + 1) * letters.g2(a, b, u + 1 + deficit), (u, 0, oo)),
            letters.e: lambda a, b, z, deficit: Sum(letters.pgf2(a, j, z) * letters.h2(j, b, 0, deficit), (j, 1, 2)),
            letters.L1: lambda z: DETERMINANT.xreplace({s: z}),
            letters.d: self.increment,
            letters.J: lambda a, z: transform(lambda k: self.increment(a, k), z),
            letters.mean_loss: lambda a: Sum(letters.psi(a, u), (u, 0, oo)),
        }

    def case(self, more: Mapping[Any, Any] | None = None) -> Case:
        return Case(self.label, where={**self.where, **(more or {})}, instance=True)


def transform(values: Callable[[Any], Any], point: Any) -> Any:
    """Σ point^k values(k), for a sequence that ends as a sum of geometric ones."""
    k, start = Symbol("k", integer=True, nonnegative=True), LARGEST_CLAIM + 1
    total = sum(point**level * values(Integer(level)) for level in range(start))
    for term in Add.make_args(expand(values(start + k))):
        if term != 0:
            first, second = (term.subs(k, level) for level in (0, 1))
            total += first * point**start / (1 - point * cancel(second / first))
    return total


def modulated(label: str, p12: str, p21: str, *laws: str) -> Instance:
    """A model of the paper's form, g_ij(x) = p_ij g_j(x)."""
    chain = [[1 - Rational(p12), Rational(p12)], [Rational(p21), 1 - Rational(p21)]]
    kernel = {
        (a, b): [step * Rational(share) for share in law.split()]
        for a, row in enumerate(chain, 1)
        for b, (step, law) in enumerate(zip(row, laws), 1)
    }
    claims = " and ".join(f"({', '.join(law.split())})" for law in laws)
    return Instance(f"{label} (p_12 = {p12}, p_21 = {p21}, claim laws {claims})", kernel)


# The numbers of the next two models are chosen so that all five roots of L_1 are rational and distinct.
@cache
def sticky() -> Instance:
    return modulated("a chain that meets A1", "1/11", "4/11", "1/4 5/8 1/8", "5/8 3/16 1/8 1/16")


@cache
def restless() -> Instance:
    return modulated("a chain that breaks A1", "43/53", "34/53", "7/8 1/16 1/16", "5/8 1/16 1/8 3/16")


def two_states() -> list[Case]:
    return [sticky().case(), restless().case()]


def at_the_root(*instances: Instance) -> list[Case]:
    return [instance.case({letters.rho: instance.inner_root}) for instance in instances]


@cache
def three_states() -> Instance:
    """The claims depend on both ends of a step, and the largest are rare."""
    counts = {
        (1, 1): [40, 12, 6, 2],
        (1, 2): [10, 9, 3, 1],
        (1, 3): [8, 3, 5, 1],
        (2, 1): [15, 5, 1, 0],
        (2, 2): [31, 22, 2, 1],
        (2, 3): [16, 6, 1, 0],
        (3, 1): [7, 9, 4, 5],
        (3, 2): [13, 2, 6, 1],
        (3, 3): [33, 11, 3, 6],
    }
    kernel = {pair: [Rational(count, 100) for count in row] for pair, row in counts.items()}
    return Instance("three states with claims up to 3", kernel)
