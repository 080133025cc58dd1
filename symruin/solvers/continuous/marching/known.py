"""Where interest leaves a closed form: one state with exponential claims or volatility alone.

With claims at the rate λ that are exponential with the rate β, a = λ / r and z = β c / r, the form of Segerdahl (1942)
is ψ(u) = a Γ(a, z + β u) / Γ(a + 1, z). The deficit is exponential too, so a limit on it is a factor.
Brownian motion alone has ψ(u) = erfc((c + r u) / √(σ² r)) / erfc(c / √(σ² r)).
"""

from __future__ import annotations

from symruin.maths.exact.scalars import sign
from symruin.questions.question import Question
from symruin.solvers.continuous.process import Process

_COVERED = {"interest", "volatility", "a premium that is not positive", "a limit on the deficit", "a state at ruin"}


def obstacle(process: Process, question: Question) -> str | None:
    """Where there is no such form."""
    if other := " or ".join(sorted((process.features | question.features) - _COVERED)):
        return f"for {other}"
    if process.size > 1:
        return "for more than one state or phase"
    if process.variances:
        if process.streams:
            return "for claims and volatility together"
        return "for a limit on the deficit" if "a limit on the deficit" in question.features else None
    laws = [stream.law.phases for stream in process.streams]
    if len(laws) != 1 or laws[0] is None or len(laws[0].initial) != 1:
        return "unless the claims are exponential"
    return "for a negative premium" if sign(process.premiums[0]) == -1 else None
