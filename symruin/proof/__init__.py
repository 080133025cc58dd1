"""State claims and have them judged. This is all that a derivation file needs beside `symruin` itself."""

from symruin.arithmetic.algebraic import Root
from symruin.proof.claim import Case, Claim, Solves, equal
from symruin.proof.notation import function, indexed
from symruin.proof.paper import Paper
from symruin.proof.verdict import Verdict

__all__ = ["Case", "Claim", "Paper", "Root", "Solves", "Verdict", "equal", "function", "indexed"]
