"""Redraw Figures 5.1 to 5.6 of Dickson and Qazvini (2018): python docs/figures/dickson_qazvini.py

Lines are their approximation with beta = 20, and dots are reference values.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import symruin as sr
from symruin import Exponential, Pareto

TWO = [[-0.1, 0.1], [0.5, -0.5]]
THREE = [[-0.6, 0.2, 0.4], [0.1, -0.3, 0.2], [0.5, 0.3, -0.8]]


def model(generator: list[list[float]], *claims: tuple[float, sr.Law], **price: float) -> sr.Model:
    states = [sr.State(intensity=rate, claims=law) for rate, law in claims]
    return sr.Modulated(generator=generator, states=states, **(price or {"loading": 0.1}))


# The title, the model, the initial surplus, the last time, and whether the density is given ruin.
FIGURES = [
    ("5.1: case 2", model(TWO, (1, Exponential(1)), (0.5, Exponential(2))), 40, 1500, True),
    ("5.2: case 3", model(TWO, (1, Exponential(1)), (2, Exponential(0.5))), 120, 2000, True),
    ("5.3: case 5", model(TWO, (1, Pareto(2, 1)), (0.5, Pareto(3, 1))), 40, 800, True),
    ("5.4: case 6", model(TWO, (1, Pareto(2, 1)), (2, Pareto(3, 4))), 40, 500, True),
    ("5.5: exponential claims", sr.load("dickson-qazvini-2018"), 10, 150, False),
    (
        "5.6: Pareto claims",
        model(THREE, (1, Pareto(2, 1)), (1, Pareto(3, 1)), (2, Pareto(2, 1)), premium=1.1355),
        10,
        150,
        False,
    ),
]

if __name__ == "__main__":
    figure = Figure(figsize=(10, 10), layout="constrained")
    for axes, (title, subject, u, end, given_ruin) in zip(figure.subplots(3, 2).ravel(), FIGURES):
        scheme = sr.Discretisation(subject, beta=20)
        times, values = scheme.finite_time([u], end, epsilon=1e-11)
        densities = np.diff(values[:, 0], axis=0) / times[1] / (scheme.ruin([u])[0] if given_ruin else 1)
        marks = [round(end * share) for share in (0.02, 0.06, 0.12, 0.25, 0.5, 0.9)]
        for state, density in enumerate(densities.T, 1):
            total = subject.ruin()(u, state) if given_ruin else 1
            true = [float(subject.ruin(horizon=t, time_density=True).reference(u, state, 5)) / total for t in marks]
            (line,) = axes.plot(times[1:], density, label=f"state {state}")
            axes.plot(marks, true, "o", color=line.get_color(), markersize=4)
        axes.set(
            title=f"Figure {title}, u = {u}",
            xlabel="time of ruin",
            ylabel="density given ruin" if given_ruin else "density",
        )
        axes.legend()
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=90)
