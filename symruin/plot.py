"""Pictures, drawn with matplotlib, which is an optional extra."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

from symruin.errors import InputError
from symruin.files.output import write_whole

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
