"""Algebraic numbers as SymPy objects: the j-th root of a polynomial."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cmp_to_key, lru_cache

import sympy
from flint import acb, arb, ctx, fmpq, fmpq_poly
from sympy import Expr, Symbol
from sympy.printing.printer import Printer

from symruin.maths.balls.poles import roots
from symruin.maths.balls.precision import TooWide, working
from symruin.maths.exact.ratios import to_fmpq
from symruin.support.errors import InputError

_ISOLATION_BITS = 128  # sizes that agree this far count as equal when roots are ranked


class Root(sympy.Function):
    """Root(j, c_0, …, c_n): the j-th root of Σ c_i k^i by increasing real part, from j = 1.

    Equal real parts go by increasing imaginary part. It evaluates numerically once the coefficients
    are rational, and far faster than SymPy's CRootOf does.

    >>> from sympy.abc import x
    >>> from symruin.proof import Root
    >>> Root.of(x**3 - x - 1, x, 3).evalf(8)
    1.3247180
    """

    @staticmethod
    def size(root: acb) -> arb:
        return root.real

    @classmethod
    def eval(cls, *args: Expr) -> None:
        rank, *coefficients = args
        if rank.is_Number and rank not in range(1, len(coefficients)):
            raise InputError(f"a polynomial of degree {len(coefficients) - 1} has no root of rank {rank}")

    @classmethod
    def of(cls, polynomial: Expr, variable: Symbol, rank: int) -> Root:
        """The root of this rank of a polynomial in `variable`."""
        return cls(rank, *sympy.Poly(polynomial, variable).all_coeffs()[::-1])

    def mirrored(self) -> Expr:
        """The same number, as minus a root of the monic polynomial in −k. Only for ranks by real part."""
        rank, *coefficients = self.args
        signed = [(-1) ** n * c for n, c in enumerate(coefficients)]
        return -Root(len(signed) - rank, *(c / signed[-1] for c in signed), evaluate=False)

    def enclosure(self) -> acb:
        return enclosures(type(self), tuple(self.args[1:]))[int(self.args[0]) - 1]

    def _eval_evalf(self, prec: int) -> Expr:
        if not all(argument.is_Rational for argument in self.args):
            return None
        with working(prec + 20):
            value = self.enclosure()
        real, imaginary = (sympy.Float(_midpoint(part), precision=prec) for part in (value.real, value.imag))
        return real if value.imag.is_zero() else real + sympy.I * imaginary

    def _numpycode(self, printer: Printer) -> str:
        return self._called(printer, "float_root")

    def _mpmathcode(self, printer: Printer) -> str:
        return self._called(printer, "mpmath_root")

    def _called(self, printer: Printer, function: str) -> str:
        """For `lambdify`. Rational coefficients go as text, since rounding them can move a root far."""
        parts = (repr(str(x)) if x.is_Rational else printer._print(x) for x in self.args[1:])
        name = printer._module_format(f"symruin.maths.symbolic.lambdified.{function}")
        return f"{name}({type(self).__name__!r}, {self.args[0]}, {', '.join(parts)})"


class ModulusRoot(Root):
    """The j-th root by increasing modulus."""

    @staticmethod
    def size(root: acb) -> arb:
        return abs(root)


def _midpoint(value: arb) -> Expr:
    mantissa, exponent = value.mid().man_exp()
    return sympy.Integer(int(mantissa)) * sympy.Integer(2) ** int(exponent)


def _all_roots(coefficients: Sequence[Expr]) -> list[acb]:
    polynomial = fmpq_poly([fmpq(int(c.p), int(c.q)) for c in coefficients])
    return [root for root, multiplicity in roots(polynomial) for _ in range(multiplicity)]


def isolated(kind: sympy.FunctionClass, coefficients: tuple[Expr, ...]) -> list[acb]:
    """Disjoint balls around the roots, in the order of `kind`. These fix which root is which."""
    return _isolated(kind, coefficients)


@lru_cache(maxsize=64)
def _isolated(kind: sympy.FunctionClass, coefficients: tuple[Expr, ...]) -> list[acb]:
    def compare(one: acb, other: acb) -> int:
        for a, b in ((kind.size(one), kind.size(other)), (one.imag, other.imag), (one.real, other.real)):
            if not a.overlaps(b):
                return -1 if a < b else 1
        return 0

    with working(_ISOLATION_BITS):
        return sorted(_all_roots(coefficients), key=cmp_to_key(compare))


def enclosures(kind: sympy.FunctionClass, coefficients: tuple[Expr, ...]) -> list[acb]:
    """The roots at the working precision, in the order of `kind`."""
    if ctx.prec <= _ISOLATION_BITS:
        return isolated(kind, coefficients)
    return _refined(kind, coefficients, ctx.prec)


@lru_cache(maxsize=16)
def _refined(kind: sympy.FunctionClass, coefficients: tuple[Expr, ...], bits: int) -> list[acb]:
    sharp = _all_roots(coefficients)
    found: list[acb] = []
    for rough in isolated(kind, coefficients):
        matches = {id(root): root for root in sharp if root.overlaps(rough)}
        if len(matches) != 1:
            raise TooWide
        found += matches.values()
    return found


def as_crootof(root: Root, variable: Symbol) -> list[str]:
    """SymPy's own spelling of all roots of the irreducible rational polynomial of `root`, by rank.

    SymPy numbers the real roots first, then the complex ones by the corners of the boxes in which its
    bisection isolates them. Replaying the bisection on our balls spares its slow exact arithmetic.
    """
    polynomial = sympy.Poly(root.args[:0:-1], variable).clear_denoms(convert=True)[1]
    scale, reduced = sympy.polys.polyroots.preprocess_roots(polynomial)
    known = isolated(type(root), tuple(root.args[1:]))
    real = sorted((r for r in known if r.imag.is_zero()), key=lambda r: r.real.mid())
    bound = 2 * Fraction(int(max(map(abs, reduced.coeffs()))), int(abs(reduced.LC()))) * int(scale)
    with working(max(root.real.bits() for root in known) + _ISOLATION_BITS):
        boxes = _boxes([r for r in known if r.imag > 0], (-bound, Fraction(0)), (bound, bound))
    order = real + [z for _, r in sorted(boxes, key=lambda box: box[0]) for z in (r.conjugate(exact=True), r)]
    text = str(polynomial.as_expr())
    return [f"CRootOf({text}, {next(i for i, z in enumerate(order) if z.overlaps(r))})" for r in known]


@lru_cache(maxsize=256)
def from_crootof(root: Expr) -> Root:
    first = Root.of(root.poly.monic(), root.poly.gen, 1)
    rank = next(n for n, text in enumerate(as_crootof(first, root.poly.gen), 1) if text.endswith(f", {root.index})"))
    return Root(rank, *first.args[1:])


def conjugate(node: Expr) -> Expr | None:
    """The complex conjugate of an expression in numeric roots and real symbols; None if that is not plain."""
    if isinstance(node, sympy.CRootOf):
        return conjugate(from_crootof(node))
    if isinstance(node, Root):
        if not all(argument.is_Rational for argument in node.args):
            return None
        known = isolated(type(node), tuple(node.args[1:]))
        mirror = known[int(node.args[0]) - 1].conjugate(exact=True)
        return type(node)(next(n for n, root in enumerate(known, 1) if root.overlaps(mirror)), *node.args[1:])
    if node is sympy.I or isinstance(node, sympy.re | sympy.im) or (not node.has(Root) and node.is_real):
        return -node if node is sympy.I else node
    if node.is_Add or node.is_Mul or isinstance(node, sympy.exp) or (node.is_Pow and node.exp.is_Integer):
        parts = [conjugate(part) for part in node.args]
        return None if None in parts else node.func(*parts)
    return None


Corner = tuple[Fraction, Fraction]


def _boxes(points: list[acb], low: Corner, high: Corner) -> list[tuple[Corner, acb]]:
    """Halve the box until each point is alone; a point on a cut goes to the east or south part."""
    found, work = [], [(points, low, high)]
    while work:
        points, (west, south), (east, north) = work.pop()
        if east - west > north - south:
            cut = (west + east) / 2
            first = [p for p in points if p.real < to_fmpq(cut)]
            halves = ((west, south), (cut, north)), ((cut, south), (east, north))
        else:
            cut = (south + north) / 2
            first = [p for p in points if not p.imag > to_fmpq(cut)]
            halves = ((west, south), (east, cut)), ((west, cut), (east, north))
        second = [p for p in points if all(p is not other for other in first)]
        for part, (corner, opposite) in zip((first, second), halves):
            if len(part) == 1:
                found.append((corner, part[0]))
            elif part:
                work.append((part, corner, opposite))
    return found
