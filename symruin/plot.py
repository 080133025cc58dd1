"""Pictures, drawn with matplotlib, which is an optional extra."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from symruin.maths.floats.sums import Floats
from symruin.questions.event import Event
from symruin.questions.question import LIMITS
from symruin.reading import checks
from symruin.solvers.continuous.exponents import Exponents
from symruin.solvers.continuous.process import Process
from symruin.solvers.problem import Problem
from symruin.support.errors import InputError, SymruinError, unknown_name
from symruin.support.escaping import printable
from symruin.support.progress import tracked
from symruin.support.writing import write_whole

if TYPE_CHECKING:
    from flint import arb
    from matplotlib.axes import Axes

Picture = tuple[list[Fraction], Floats, dict[str, str]]  # the x values, the curves by state, and the labels

KINDS = ("ruin", "deficit", "time")
_NOT_RUIN = ("survival", "dividends", "reach", "penalty", "deficit_at")
_FORMATS = ("png", "pdf", "svg")
_SIZE = (7, 4.3)
_FEW_BARS = 8  # whose figures fit side by side
_DASHES = ("-", "--", ":", "-.")


def _require_matplotlib() -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError('pictures need matplotlib: run pip install matplotlib, or install the "plot" extra') from None


def _axes(axes: Axes | None) -> Axes:
    """The caller's axes, or new ones that a notebook or plt.show() will display."""
    _require_matplotlib()
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(figsize=_SIZE, layout="constrained")[1]
    axes.grid(alpha=0.3)
    return axes


def file_axes(path: str) -> Axes:
    """Axes for a picture that only goes to a file, and so needs no display."""
    if Path(path).suffix.lower().lstrip(".") not in _FORMATS:
        raise InputError(f"a picture's name must end in .{', .'.join(_FORMATS)}", path)
    _require_matplotlib()
    from matplotlib.figure import Figure

    return Figure(figsize=_SIZE, layout="constrained").subplots()


def save(axes: Axes, path: str, style: str = "") -> None:
    buffer = io.BytesIO()
    axes.figure.savefig(buffer, format=style or Path(path).suffix.lower().lstrip("."), dpi=130)
    write_whole(path, buffer.getvalue())


def capitals(bars: Mapping[str, Sequence[tuple[str, Sequence[float]]]], unit: str, axes: Axes) -> Axes:
    """For each series by name, and each horizon, the capital and perhaps the two ends of an interval."""
    width, crowded = 0.8 / len(bars), sum(map(len, bars.values())) > _FEW_BARS
    style = {"textcoords": "offset points", "ha": "center", "va": "bottom", "size": 8, "rotation": 90 * crowded}
    for n, (name, series) in enumerate(bars.items()):
        places = [k + (n + 0.5) * width - 0.4 for k in range(len(series))]
        axes.bar(places, [heights[0] for _, heights in series], 0.92 * width, label=name)
        for place, (_, (value, *ends)) in zip(places, series):
            axes.plot([place] * len(ends), ends, "k_-", linewidth=1)
            text, box = f"{float(f'{value:.4g}'):,.12g}", {"color": "white", "pad": 0.5}
            axes.annotate(text, (place, value), (0, 3), bbox=box, **style)
    axes.set_xticks(range(len(series)), [horizon.replace("inf", "no end") for horizon, _ in series])
    title = "Least capital" + ", with bootstrap intervals" * bool(ends)
    axes.set(xlabel="horizon" + f", in {unit}s" * bool(unit), ylabel="capital", title=title)
    axes.margins(y=0.2 if crowded else 0.1)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small")
    return axes


def quantiles(observed: Floats, fitted: Mapping[str, Floats], axes: Axes) -> Axes:
    """A Q-Q plot of each law. One that runs below the diagonal on the right understates the large claims."""
    for name, values in fitted.items():
        axes.loglog(observed, values, ".-", markersize=3, linewidth=0.8, label=name)
    axes.loglog(observed[[0, -1]], observed[[0, -1]], "k--", linewidth=1, label="perfect fit")
    axes.set(xlabel="observed amount", ylabel="fitted quantile", title="Fitted laws, best first")
    axes.set_ylim(observed[0] / 3, observed[-1] * 3)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small")
    return axes


def digits_lost(recursions: Sequence[tuple[str, Sequence[tuple[int, Floats]]]], axes: Axes | None = None) -> Axes:
    """For each recursion by name, and each number of bits, the correct digits by surplus."""
    axes = _axes(axes)
    for colour, (name, runs) in enumerate(recursions):
        for n, (bits, digits) in enumerate(runs):
            axes.plot(digits, _DASHES[n % len(_DASHES)], color=f"C{colour}", label=f"{name}, {bits} bits")
    axes.set(
        xlabel="initial surplus u", ylabel="correct digits, in the worst state", title="Digits kept by each recursion"
    )
    axes.set_ylim(bottom=-0.5)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small")
    return axes


def curves(problem: Problem, u: object, kind: str, log: bool, end: object, axes: Axes | None) -> Axes:
    if kind not in KINDS:
        raise unknown_name("kind", kind, KINDS, "kind")
    problem.require_numbers()
    if kind == "ruin":
        if end is not None:
            raise InputError("goes with the kinds deficit and time; for ruin, give the surpluses", "end")
        x, columns, labels = _ruin(problem, u)
    else:
        if len(given := np.ravel(np.array(0 if u is None else u, object))) != 1:
            raise InputError(f"a picture of the {kind} is for one surplus", "u")
        surplus = problem.surplus(given[0])
        last = None if end is None else checks.positive(end, "end")
        for option in sorted(set(problem.event.given()) & set(_NOT_RUIN)):
            raise InputError(f"has no meaning in a picture of the {kind}", option)
        x, columns, labels = (_deficit if kind == "deficit" else _time)(problem, surplus, last)
        event = replace(problem.event, horizon=None, time_density=False) if kind == "time" else problem.event
        if event != Event():
            words = str(event).removeprefix("Probability of ")
            labels["title"] += f", for {words[0].lower()}{words[1:]}"
    axes, names = _axes(axes), problem.state_names
    band = _band(problem) if kind == "ruin" else None
    for state, (name, values) in enumerate(zip(names, columns)):
        label = f"state {state + 1}" if name is None else printable(name).replace("$", r"\$")
        dots = "o" if problem.discrete and len(x) <= 60 else ""
        (line,) = axes.plot(
            np.array(x, float), values, marker=dots, markersize=3, label=" " * label.startswith("_") + label
        )
        if band is not None:
            low, high = np.array([band(point, state) for point in x], float).T
            axes.fill_between(np.array(x, float), low, np.minimum(high, 1), color=line.get_color(), alpha=0.13, lw=0)
    for level, word in _levels(problem).items() if kind == "ruin" else ():
        if min(x) <= level <= max(x):
            axes.axvline(float(level), color="grey", linestyle=":", linewidth=1)
            axes.annotate(
                word, (float(level), 0.5), xycoords=axes.get_xaxis_transform(), rotation=90, ha="right", color="grey"
            )
    if band is not None:
        axes.fill_between([], [], [], color="grey", alpha=0.25, lw=0, label="Lundberg band")
    axes.set(**labels | {"title": textwrap.fill(labels["title"], 60)}, yscale="log" if log else "linear")
    if not log and not (columns < 0).any():
        axes.set_ylim(bottom=0)
    if len(names) > 1 or band is not None:
        axes.legend()
    return axes


def _band(problem: Problem) -> Callable[[Fraction, int], tuple[arb, arb]] | None:
    """Lundberg's lower and upper bound by surplus and state, where there are such bounds."""
    try:
        exponents = Exponents(problem.process(LIMITS | {"a discount", "shocks"}, "The band"), problem.question)
        exponents.band(Fraction(0), 0)
    except SymruinError:
        return None
    return exponents.band


def _values(problem: Problem, surpluses: Sequence[Fraction]) -> Floats:
    """By state and surplus, to the few digits that a picture shows; a gap where none can be backed."""
    states = range(len(problem.state_names))
    for u in surpluses:
        problem.surplus(u)
    return np.array(problem.solver.sketch([(u, state) for state in states for u in surpluses])).reshape(len(states), -1)


def _spaced(problem: Problem, end: Fraction, power: int = 1) -> list[Fraction]:
    """Points from 0 to `end`: fewer where each is costly, and whole in a discrete model."""
    count = 200 if problem.solver.guarantee == "certified" and power == 1 else 40
    points = (end * Fraction(n, count) ** power for n in range(count + 1))
    return sorted({Fraction(round(x)) for x in points}) if problem.discrete else list(points)


def _reach(falling: Callable[[Fraction], float], start: Fraction, share: float) -> Fraction:
    """Where a falling function is down to this share of its value at 0, within a factor of 2 and within reason."""
    first = falling(Fraction(0))
    return next((start * 2**n for n in range(10) if not falling(start * 2**n) > share * first), start * 2**9)


def _levels(problem: Problem) -> dict[Fraction, str]:
    """The surpluses at which the model or the question changes."""
    form = problem.form
    named = [(layer.above, "layer") for layer in form.layers] if isinstance(form, Process) else []
    named += [(form.barrier, "barrier"), (problem.question.level, "level")]
    return {Fraction(level): name for level, name in named if level is not None}


def _ruin(problem: Problem, u: object) -> Picture:
    question, levels = problem.question, _levels(problem)
    if u is not None:
        surpluses = sorted(problem.surplus(x) for x in checks.items(u, "u"))
    elif question.transform is not None:
        raise InputError("is one number, and not a curve in u", "transform")
    elif {"barrier", "level"} & set(levels.values()):
        surpluses = _spaced(problem, max(*levels, problem.form.unit) * 5 / 4)
    else:  # as far as ruin is of some account, whatever is drawn
        ruin = Problem(problem.model, Event(horizon=question.horizon, discount=question.discount))
        end = _reach(lambda x: _values(ruin, [x]).max(), 2 * problem.form.unit, 0.05)
        surpluses = _spaced(problem, max([end, *(level * 3 / 2 for level in levels)]))
    title = str(problem.event)
    ylabel = "probability" if title.startswith("Probability") else "value"
    return surpluses, _values(problem, surpluses), {"xlabel": "initial surplus u", "ylabel": ylabel, "title": title}


def _deficit(problem: Problem, u: Fraction, end: Fraction | None) -> Picture:
    whole = _values(problem, [u])
    if not (whole > 0).all():
        raise InputError("from some state this ruin cannot occur, so its deficit has no law")

    def within(y: Fraction) -> Floats:
        over, most = problem.event.deficit_over, problem.event.deficit_max
        if over is not None and y <= over:
            return np.zeros(len(whole))
        return (_values(problem.narrowed(deficit_max=y if most is None else min(y, most)), [u]) / whole)[:, 0]

    amounts = _spaced(problem, end or _reach(lambda y: 1 - within(y).min(), problem.form.unit, 0.05), power=2)
    columns = np.array([within(y) for y in tracked(amounts, "drawing")]).T
    return (
        amounts,
        columns,
        {"xlabel": "deficit y", "ylabel": "P(deficit ≤ y | ruin)", "title": f"The deficit at ruin, from u = {u}"},
    )


def _time(problem: Problem, u: Fraction, end: Fraction | None) -> Picture:
    def by(t: Fraction | None, density: bool = False) -> Floats:
        return _values(problem.narrowed(horizon=t, time_density=density), [u])[:, 0]

    discrete, whole = problem.discrete, by(None)
    end = min(filter(None, (end, problem.event.horizon)), default=None)
    end = end or _reach(lambda t: (whole - by(t)).max(), problem.form.period * 4, 0.25)
    times = _spaced(problem, end, power=2)[1:]
    if discrete:  # the chance of ruin in one period is a small difference, so its terms need more digits
        points = [(u, state) for state in range(len(whole))]
        pairs = (
            [problem.narrowed(horizon=x).references(points, 20) for x in (t, t - 1)] for t in tracked(times, "drawing")
        )
        columns = [[float(a.value - b.value) for a, b in zip(*pair)] for pair in pairs]
    else:
        columns = [by(t, density=True).tolist() for t in tracked(times, "drawing")]
    ylabel = "probability in the period" if discrete else "density"
    return (
        times,
        np.array(columns).T,
        {"xlabel": "time of ruin", "ylabel": ylabel, "title": f"The time of ruin, from u = {u}"},
    )
