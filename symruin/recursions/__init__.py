"""The papers' own algorithms for discrete models, each written once for fractions, mpmath and float64.

They are here to be studied and compared. For values to rely on, use `model.ruin().reference()`.
"""

from symruin.recursions.dickson_qazvini import DicksonQazvini
from symruin.recursions.reinhard_snoussi import ReinhardSnoussi
from symruin.recursions.stability import stability

__all__ = ["DicksonQazvini", "ReinhardSnoussi", "stability"]
