"""Pictures, drawn with matplotlib, which is an optional extra."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from symruin.arithmetic import checks
from symruin.errors import InputError, unknown_name
from symruin.escaping import printable
from symruin.files.output import write_whole
from symruin.progress import tracked

Picture = tuple[list[Fraction], Any, dict[str, str]]  # the x values, the curves by state, and the labels

KINDS = ("ruin", "deficit", "time")
_FORMATS = ("png", "pdf", "svg")
_SIZE = (7, 4.3)
_DASHES = ("-", "--", ":", "-.")


def _require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError('pictures need matplotlib: run pip install matplotlib, or install the "plot" extra') from None


def _axes(axes: Any) -> Any:
    """The caller's axes, or new ones that a notebook or plt.show() will display."""
    _require_matplotlib()
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(figsize=_SIZE, layout="constrained")[1]
    axes.grid(alpha=0.3)
    return axes


def file_axes(path: str) -> Any:
    """Axes for a picture that only goes to a file, and so needs no display."""
    if Path(path).suffix.lower().lstrip(".") not in _FORMATS:
        raise InputError(f"a picture's name must end in .{', .'.join(_FORMATS)}", path)
    _require_matplotlib()
    from matplotlib.figure import Figure

    return Figure(figsize=_SIZE, layout="constrained").subplots()


def save(axes: Any, path: str) -> None:
    buffer = io.BytesIO()
    axes.figure.savefig(buffer, format=Path(path).suffix.lower().lstrip("."), dpi=130)
    write_whole(path, buffer.getvalue())


def digits_lost(report: Any, axes: Any = None) -> Any:
    axes = _axes(axes)
    for colour, probe in enumerate(report.recursions):
        for n, run in enumerate(probe.runs):
            label = f"{probe.name}, {run.bits} bits"
            axes.plot(run.digits.min(axis=1), _DASHES[n % len(_DASHES)], color=f"C{colour}", label=label)
    axes.set(
        xlabel="initial surplus u", ylabel="correct digits, in the worst state", title="Digits kept by each recursion"
    )
    axes.set_ylim(bottom=-0.5)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small")
    return axes


def curves(quantity: Any, u: Any, kind: str, log: bool, end: object, axes: Any) -> Any:
    if kind not in KINDS:
        raise unknown_name("kind", kind, KINDS, "kind")
    quantity._require_numbers()
    if kind == "ruin":
        if end is not None:
            raise InputError("goes with the kinds deficit and time; for ruin, give the surpluses", "end")
        x, columns, labels = _ruin(quantity, u)
    else:
        if np.ndim(u) and len(u) != 1:
            raise InputError(f"a picture of the {kind} is for one surplus", "u")
        surplus = quantity._surplus(0 if u is None else u[0] if np.ndim(u) else u)
        last = None if end is None else checks.positive(end, "end")
        x, columns, labels = (_deficit if kind == "deficit" else _time)(quantity, surplus, last)
    axes, names = _axes(axes), quantity._model.state_names
    band = quantity._model._band(quantity._event) if kind == "ruin" else None
    for state, (name, values) in enumerate(zip(names, columns)):
        label = f"state {state + 1}" if name is None else printable(name).replace("$", r"\$")
        dots = "o" if quantity._model.kind == "discrete" and len(x) <= 60 else ""
        (line,) = axes.plot(
            np.array(x, float), values, marker=dots, markersize=3, label=" " * label.startswith("_") + label
        )
        if band is not None:
            low, high = np.array([band(point, state) for point in x], float).T
            axes.fill_between(np.array(x, float), low, np.minimum(high, 1), color=line.get_color(), alpha=0.13, lw=0)
    if band is not None:
        axes.fill_between([], [], [], color="grey", alpha=0.25, lw=0, label="Lundberg band")
    axes.set(**labels | {"title": textwrap.fill(labels["title"], 60)}, yscale="log" if log else "linear")
    if not log:
        axes.set_ylim(bottom=0)
    if len(names) > 1 or band is not None:
        axes.legend()
    return axes


def _values(quantity: Any, surpluses: Sequence[Fraction]) -> Any:
    """By state and surplus, to the few digits that a picture shows; a gap where none can be backed."""
    states = range(len(quantity._model.state_names))
    for u in surpluses:
        quantity._model._check_surplus(u)
    return np.array(quantity._solver.sketch([(u, state) for state in states for u in surpluses])).reshape(
        len(states), -1
    )


def _spaced(quantity: Any, end: Fraction, power: int = 1) -> list[Fraction]:
    """Points from 0 to `end`: fewer where each is costly, and whole in a discrete model."""
    count = 200 if quantity._solver.guarantee == "certified" and power == 1 else 40
    points = (end * Fraction(n, count) ** power for n in range(count + 1))
    return sorted({Fraction(round(x)) for x in points}) if quantity._model.kind == "discrete" else list(points)


def _reach(falling: Callable[[Fraction], float], start: Fraction, share: float) -> Fraction:
    """Where a falling function is down to this share of its value at 0, within a factor of 2 and within reason."""
    first = falling(Fraction(0))
    return next((start * 2**n for n in range(10) if not falling(start * 2**n) > share * first), start * 2**9)


def _ruin(quantity: Any, u: Any) -> Picture:
    if u is None:
        surpluses = _spaced(quantity, _reach(lambda x: _values(quantity, [x]).max(), 2 * quantity._model._unit, 0.05))
    else:
        surpluses = [quantity._surplus(x) for x in checks.items(u, "u")]
    ylabel = "value" if quantity._event.is_discounted or quantity._event.time_density else "probability"
    return (
        surpluses,
        _values(quantity, surpluses),
        {"xlabel": "initial surplus u", "ylabel": ylabel, "title": str(quantity._event)},
    )


def _deficit(quantity: Any, u: Fraction, end: Fraction | None) -> Picture:
    whole = _values(quantity := quantity._narrowed(deficit_max=None, deficit_over=None), [u])
    if not (whole > 0).all():
        raise InputError("from some state this ruin cannot occur, so its deficit has no law")

    def within(y: Fraction) -> Any:
        return (_values(quantity._narrowed(deficit_max=y), [u]) / whole)[:, 0]

    amounts = _spaced(quantity, end or _reach(lambda y: 1 - within(y).min(), quantity._model._unit, 0.05), power=2)
    columns = np.array([within(y) for y in tracked(amounts, "drawing")]).T
    return (
        amounts,
        columns,
        {"xlabel": "deficit y", "ylabel": "P(deficit ≤ y | ruin)", "title": f"The deficit at ruin, from u = {u}"},
    )


def _time(quantity: Any, u: Fraction, end: Fraction | None) -> Picture:
    def by(t: Fraction | None, density: bool = False) -> Any:
        return _values(quantity._narrowed(horizon=t, time_density=density), [u])[:, 0]

    discrete, whole = quantity._model.kind == "discrete", by(None)
    end = end or quantity._event.horizon or _reach(lambda t: (whole - by(t)).max(), quantity._model._period * 4, 0.25)
    times = _spaced(quantity, end, power=2)[1:]
    if discrete:  # the chance of ruin in one period is a small difference, so its terms need more digits
        points = [(u, state) for state in range(len(whole))]
        pairs = (
            [quantity._narrowed(horizon=x)._references(points, 20) for x in (t, t - 1)]
            for t in tracked(times, "drawing")
        )
        columns = [[float(a.value - b.value) for a, b in zip(*pair)] for pair in pairs]
    else:
        columns = [by(t, density=True) for t in tracked(times, "drawing")]
    ylabel = "probability in the period" if discrete else "density"
    return (
        times,
        np.array(columns).T,
        {"xlabel": "time of ruin", "ylabel": ylabel, "title": f"The time of ruin, from u = {u}"},
    )
