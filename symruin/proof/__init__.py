"""State claims and have them judged. This is all that a derivation file needs beside `symruin` itself."""

from symruin.arithmetic.algebraic import Root
from symruin.proof.claim import Case, Claim
from symruin.proof.measured import measured
from symruin.proof.notation import function, indexed, sequence
from symruin.proof.paper import Paper
from symruin.proof.perturb import survivors
from symruin.proof.statements import Solves, equal
from symruin.proof.tables import Cell, Table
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
    "indexed",
    "measured",
    "sequence",
    "survivors",
]
