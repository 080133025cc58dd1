"""Seeded models and quantities that combine the wider features."""

import random
from fractions import Fraction as F

import symruin as sr

LAWS = (sr.Exponential(1), sr.Exponential(2), sr.Exponential(3), sr.Erlang(2, 3))
PENALTIES = ("deficit", "deficit^2 + 1", "surplus", "exp(-surplus - deficit/2)", "surplus*deficit + exp(deficit/8)")


def combination(seed, states=(1, 1, 2), laws=LAWS):
    """A quantity; it may be infinite, or have no meaning."""
    pick = random.Random(seed)

    def maybe(chance, *choices):
        return pick.choice(choices) if pick.random() < chance else None

    def premium():
        return pick.choice((2, 3, F(5, 2), 2, 1, 0, -1))

    size, more = pick.choice(states), {}
    more["gains"] = maybe(0.25, sr.Gains(intensity=1, sizes=pick.choice(laws)))
    more["barrier"] = maybe(0.25, 3, 4)
    layer = maybe(0.35, {"dividend": F(1, 2)}, {"dividend": 2}, {"premium": premium()})
    more["layers"] = layer and [sr.Layer(above=pick.choice((1, 1, 2, 0)), **layer)]
    more["shocks"] = maybe(0.15, [sr.Shock(from_=1, to=size, rate=F(1, 4), claims=pick.choice(laws))])
    parts = [
        {"intensity": pick.choice((1, F(1, 2))), "claims": pick.choice(laws), "premium": premium()}
        | {"variance": maybe(0.3, 1, 2)}
        for _ in range(size)
    ]
    if size > 1:
        model = sr.Modulated(generator=[[-1, 1], [2, -2]], states=[sr.State(**part) for part in parts], **more)
    elif pick.random() < 0.25:
        del parts[0]["intensity"]
        model = sr.Renewal(wait=sr.Erlang(2, 2), **parts[0], **more)
    else:
        model = sr.Classical(**parts[0], **more)

    event = {"parisian": maybe(0.15, 1, 2), "start": maybe(0.15, "stationary"), "transform": maybe(0.1, F(1, 2))}
    kind = pick.random()
    if kind < 0.08:
        return model.survival(**event)
    event["discount"] = maybe(0.5, F(1, 10), F(1, 2)) or 0
    if kind < 0.6 and pick.random() < 0.5 and (more["barrier"] or "dividend" in (layer or ())):
        return model.dividends(**event)
    event |= {"time_moment": maybe(0.2, 1, 1, 2), "claim_factor": maybe(0.15, F(1, 2))}
    if kind < 0.2:
        return model.reach(pick.choice((3, F(3, 2))), **event)
    event |= {"penalty": maybe(0.35, *PENALTIES), "before_reaching": maybe(0.15, 3), "ruin_state": maybe(0.15, size)}
    event |= maybe(0.35, {"deficit_max": 1}, {"deficit_over": F(1, 2)}, {"deficit_at": 1}) or {}
    if event["parisian"] is None:
        event |= maybe(0.35, {"surplus_max": 1}, {"surplus_max": F(3, 2)}, {"surplus_at": 1}, {"surplus_at": 0}) or {}
        event["cause"] = maybe(0.15, "claim", "creeping")
    return model.ruin(given_ruin=not event["transform"] and pick.random() < 0.15, **event)
