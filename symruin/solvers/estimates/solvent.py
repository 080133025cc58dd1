"""The m roots of det F in the right half-plane with their left null vectors, and the constant K that they fix.

Together they are the eigenvalues and eigenvectors of the matrix Q with

    ½ Q² Σ² + Q C + D0 − δ + Σ ∫ e^(−Qx) dF_r(x) a_r b_rᵀ = 0.

Newton's method works on Q as a whole, and so cannot miss a root or mind a repeated one.
"""

from __future__ import annotations

from dataclasses import dataclass

from flint import acb, acb_mat, arb, ctx

from symruin.maths.balls import ball, greatest
from symruin.maths.balls.precision import working
from symruin.solvers.estimates.symbol import Symbol, column, solved
from symruin.support.errors import UndecidedError


@dataclass(frozen=True)
class Solvent:
    roots: list[acb]
    vectors: list[acb_mat]  # rows

    @property
    def basis(self) -> acb_mat:
        return _stacked(self.vectors)

    def initial(self, symbol: Symbol) -> acb_mat:
        """K, from v · (K − ω̂(root)) = 0 at each root."""
        values = [(vector * symbol.whole_penalty(root))[0, 0] for root, vector in zip(self.roots, self.vectors)]
        return solved(self.basis, column(values))

    def right(self, symbol: Symbol, j: int, scale: arb) -> acb_mat:
        """The right null vector r at root j for which r v is the residue of F⁻¹. `scale` stands in for a root 0.

        With V the left null vectors, F(s)⁻¹ = E(s)⁻¹ (s − roots)⁻¹ V for an E that is regular at the roots.
        """
        root, value = self.roots[j], symbol.matrix(self.roots[j])
        with working(2 * ctx.prec):
            step = (abs(root) + scale).mid() * arb(2) ** (-ctx.prec // 2)
            slope = (symbol.matrix((root + step).mid()) - symbol.matrix(root)) / step
        near = (step * abs(root) + step * step).sqrt()
        rows = [
            vector * (slope if abs(root - other) < near else (value - symbol.matrix(other)) / (root - other))
            for other, vector in zip(self.roots, self.vectors)
        ]
        return solved(_stacked(rows), column([int(i == j) for i in range(len(rows))]))


def _stacked(rows: list[acb_mat]) -> acb_mat:
    return acb_mat([row.entries() for row in rows]).mid()


def _size(matrix: acb_mat) -> arb:
    return greatest(abs(entry).mid() for entry in matrix.entries())


def _diagonalised(matrix: acb_mat, basis: acb_mat) -> Solvent:
    roots, left = matrix.eig(left=True, algorithm="approx")
    rows = [acb_mat([row]) for row in (left * basis).tolist()]
    return Solvent([root.mid() for root in roots], [(row / _size(row)).mid() for row in rows])


def _first_guess(symbol: Symbol, discount: acb) -> Solvent:
    """With the claims' transforms frozen at a typical root. The diagonal is raised unevenly, against defects."""
    size, speeds, leaving = symbol.process.size, symbol.premiums * 1, symbol.clock * discount - symbol.moves
    for i in (i for i in range(size) if symbol.ends.variances[i]):  # c + σ² s / 2, at the root of that phase alone
        premium, rest = symbol.premiums[i, i], 4 * symbol.halves[i, i] * leaving[i, i]
        root = (premium**2 + rest).sqrt()
        speeds[i, i] = (root + premium if premium.real > 0 else rest / (root - premium)) / 2
    inverse = solved(speeds, symbol.identity)
    typical = ((leaving * inverse).trace() / size).mid()
    frozen = symbol.matrix(typical) - (symbol.premiums + symbol.halves * typical) * typical
    matrix = (symbol.clock * discount - frozen) * inverse
    for i in range(size):
        matrix[i, i] *= 1 + arb(i + 1) / (16 * size)
    return _diagonalised(matrix, symbol.identity)


def _tolerance(symbol: Symbol) -> arb:
    return arb(2) ** (-ctx.prec * 5 // 8 if symbol.is_precise else -38)


def by_newton(symbol: Symbol, discount: acb, start: Solvent | None = None) -> Solvent:
    """All roots at once, from `start`, from a first guess, or else step by step from a large discount."""
    found = (start and _newton(symbol, discount, start)) or _newton(symbol, discount, _first_guess(symbol, discount))
    if found is None:
        extras = [_size(symbol.moves) * arb(2) ** (-n) for n in range(-2, 12)]
        found = _first_guess(symbol, discount + extras[0])
        for extra in (*extras, 0):
            found = found and _newton(symbol, (discount + extra).mid(), found)
    if found is None:
        raise UndecidedError("the roots in the right half-plane were not found")
    return found


def _newton(symbol: Symbol, discount: acb, found: Solvent) -> Solvent | None:
    """Each step corrects Q by a matrix whose rows solve separate systems of divided differences."""
    has_zero, setbacks = symbol.has_zero(discount), 0
    found = _pinned(found, symbol) if has_zero else found
    for _ in range(200 + ctx.prec):
        try:
            steps = _correction(symbol, discount, found)
        except ZeroDivisionError:
            return None
        done = all(_size(step) <= _tolerance(symbol) * abs(root) for step, root in zip(steps, found.roots))
        for halvings in range(12):  # the transforms exist only on the right
            setbacks += halvings > 0
            matrix = _stacked(steps) / 2**halvings
            for j, root in enumerate(found.roots):
                matrix[j, j] += root
            moved = _diagonalised(matrix, found.basis)
            moved = _pinned(moved, symbol) if has_zero else moved
            if all(root.real >= 0 for root in moved.roots):
                break
        else:
            return None
        if setbacks > 40:
            return None
        found = moved
        if done:  # under net loss 0 is a root too, but one of the left
            is_stray = discount.is_zero() and not has_zero and any(_is_noise(symbol, root) for root in found.roots)
            return None if is_stray else found
    return None


def _is_noise(symbol: Symbol, root: acb) -> bool:
    return abs(root) * ball(symbol.process.unit) < arb(2) ** (-ctx.prec * 3 // 4)


def _pinned(found: Solvent, symbol: Symbol) -> Solvent:
    """Once one root is far smaller than the others it is the root 0, whose null vector is known."""
    sizes = [abs(root).mid() for root in found.roots]
    least = sizes.index(min(sizes))
    if any(size < 64 * sizes[least] for j, size in enumerate(sizes) if j != least):
        return found
    others = [j for j in range(len(sizes)) if j != least]
    return Solvent(
        [acb(0), *(found.roots[j] for j in others)], [symbol.stationary, *(found.vectors[j] for j in others)]
    )


def _correction(symbol: Symbol, discount: acb, found: Solvent) -> list[acb_mat]:
    values, steps = [symbol.matrix(root) for root in found.roots], []
    for root, vector, value in zip(found.roots, found.vectors, values):
        if root.is_zero():
            steps.append(vector * 0)
            continue
        slope, near = symbol.slope(root, value), abs(root) * _tolerance(symbol).sqrt()
        rows = [
            other_vector * (slope if abs(root - other) < near else (value - other_value) / (root - other))
            for other, other_vector, other_value in zip(found.roots, found.vectors, values)
        ]
        residual = vector * (symbol.clock * discount - value)
        steps.append(solved(_stacked(rows).transpose(), residual.transpose()).transpose())
    return steps


def by_inverse_iteration(symbol: Symbol, discount: acb, rough: Solvent) -> Solvent:
    """Each root on its own, from its first digits: a second way to the rest of them."""
    roots, vectors = [], []
    for root, vector in zip(rough.roots, rough.vectors):
        vector = symbol.stationary if root.is_zero() else vector
        for _ in range(60 * (not root.is_zero())):
            value = symbol.matrix(root)
            try:
                right = (vector * symbol.slope(root, value)).transpose()
                better = solved((value - symbol.clock * discount).transpose(), right).transpose()
            except ZeroDivisionError:
                break  # singular to the working precision
            weights = vector.conjugate().transpose()
            step = ((vector * weights)[0, 0] / (better * weights)[0, 0]).mid()
            root, vector = (root - step).mid(), (better * step).mid()
            if abs(step) < _tolerance(symbol) * abs(root):
                break
        roots.append(root)
        vectors.append(vector)
    return Solvent(roots, vectors)


class Solvents:
    """The solvents at a succession of discounts, each started from the one before, by method 0 or 1."""

    def __init__(self, symbol: Symbol, method: int) -> None:
        self.symbol, self.method = symbol, method
        self._latest: Solvent | None = None

    def at(self, discount: acb) -> Solvent:
        if self.method == 0:
            self._latest = by_newton(self.symbol, discount, self._latest)
            return self._latest
        small = 0 if discount.is_zero() else max(-int(float(abs(discount).log())) - 8, 0)  # then so is a root
        with working(max(ctx.prec // 3, 80 + 6 * self.symbol.process.size + 4 * small) + self.symbol.process.guard):
            self._latest = by_newton(self.symbol, discount, self._latest)
        return by_inverse_iteration(self.symbol, discount, self._latest)
