"""An event in words. Every option that is set is named."""

from __future__ import annotations

from typing import TYPE_CHECKING

from symruin.maths.exact.scalars import show

if TYPE_CHECKING:
    from symruin.questions.event import Event


def in_words(event: Event) -> str:
    when = "" if event.horizon is None else f" {'at' if event.time_density else 'by'} time {show(event.horizon)}"
    words = _value(event, when) + ", given ruin" * event.given_ruin
    if isinstance(event.start, tuple):
        words += f", with the initial law ({', '.join(map(show, event.start))})"
    elif event.start:
        words += ", from the stationary law"
    if event.transform is not None:
        return f"Transform in u, at {show(event.transform)}, of the {words[0].lower()}{words[1:]}"
    return words


def _value(event: Event, when: str) -> str:
    discounted = ""
    if event.discount != 0:
        discounted = f", discounted at rate {show(event.discount)}"
    elif event.discount_factor not in (None, 1):
        discounted = f", discounted by the factor {show(event.discount_factor)}"
    value = "present value of " * bool(discounted)
    if event.dividends:
        return f"Expected {value}dividends until {_ruin(event)}{when}{discounted}"
    if event.survival:
        return f"Probability of no {_ruin(event)}{when}"
    what = (
        _narrowed(event, when) if event.reach is None else f"reaching {show(event.reach)}{when} before {_ruin(event)}"
    )
    dense = event.time_density or event.deficit_at is not None or event.surplus_at is not None
    density = "Density" if event.time_density else "Density or mass"
    factors = [f"({event.penalty})"] * bool(event.penalty) + [f"time^{event.time_moment}"] * bool(event.time_moment)
    factors += [] if event.claim_factor is None else [f"({show(event.claim_factor)})^(number of claims)"]
    if not factors and not discounted:
        return f"{density if dense else 'Probability'} of {what}"
    kind = f"{density} of the expected" if dense else "Expected"
    return f"{kind} {value or 'value of '}{' * '.join(factors) or 1} at {what}{discounted}"


def _ruin(event: Event) -> str:
    return "ruin" if event.parisian is None else f"Parisian ruin (delays of rate {show(event.parisian)})"


def _narrowed(event: Event, when: str) -> str:
    parts = [
        f"{words} {show(value)}"
        for words, value in (
            ("deficit >", event.deficit_over),
            ("deficit <=", event.deficit_max),
            ("deficit =", event.deficit_at),
            ("surplus before ruin <=", event.surplus_max),
            ("surplus before ruin =", event.surplus_at),
            ("state at ruin", None if event.ruin_state is None else event.ruin_state + 1),
        )
        if value is not None
    ]
    what = _ruin(event) + {None: "", "claim": " by a claim", "creeping": " by creeping"}[event.cause] + when
    what += "" if event.before_reaching is None else f" before reaching {show(event.before_reaching)}"
    what += f" with {', '.join(parts)}" * bool(parts)
    return "ultimate ruin" if what == "ruin" else what
