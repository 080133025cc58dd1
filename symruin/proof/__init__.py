"""State claims and have them judged. This is all that a derivation file needs beside `symruin` itself."""

from symruin.maths.symbolic.algebraic import Root
from symruin.proof.claims.claim import Case, Claim
from symruin.proof.claims.given import given
from symruin.proof.claims.matrices import matrix
from symruin.proof.claims.measured import measured
from symruin.proof.claims.notation import function, indexed, sequence
from symruin.proof.claims.paper import Paper
from symruin.proof.claims.perturb import survivors
from symruin.proof.claims.statements import Solves, equal
from symruin.proof.claims.tables import Cell, Table
from symruin.proof.verdict import Verdict

__all__ = [
    "Case",
    "Cell",
    "Claim",
    "Paper",
    "Root",
    "Solves",
    "Table",
    "Verdict",
    "equal",
    "function",
    "given",
    "indexed",
    "matrix",
    "measured",
    "sequence",
    "survivors",
]
