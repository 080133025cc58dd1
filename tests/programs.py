"""Run the programs that a closed form exports."""

import re
import shutil
import subprocess

import pytest

from symruin.solvers.problem import problem_of


def python_function(quantity):
    module = {}
    exec(quantity.closed_form().export("python"), module)
    return module["ruin"]


def run_c(source, calls, folder):
    prints = "".join(f'printf("%.17g\\n", ruin({arguments}));' for arguments in calls)
    (folder / "ruin.c").write_text(f"{source}\n#include <stdio.h>\nint main(void) {{{prints} return 0;}}")
    flags = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]
    subprocess.run(["cc", *flags, "ruin.c", "-o", "ruin", "-lm"], cwd=folder, check=True)
    return subprocess.run([folder / "ruin"], capture_output=True, text=True, check=True).stdout.split()


def run_r(source, calls, folder):
    prints = "".join(f'cat(sprintf("%.17g\\n", ruin({arguments})))\n' for arguments in calls)
    (folder / "ruin.R").write_text(f"{source}\n{prints}")
    return subprocess.run(["Rscript", "ruin.R"], cwd=folder, capture_output=True, text=True, check=True).stdout.split()


def needs(program):
    return pytest.mark.skipif(shutil.which(program) is None, reason=f"{program} is not installed")


def run_python(source, calls, _):
    module = {}
    exec(source, module)
    names = re.search(r"def ruin\(u, state=1(?:, \*, (.*))?\)", source)[1] or ""
    rows = ([float(x) for x in arguments.split(",")] for arguments in calls)
    return [module["ruin"](u, int(state), **dict(zip(names.split(", "), rest))) for u, state, *rest in rows]


def assert_programs_match(quantity, surpluses, folder, point=None):
    """Python, and C and R where they are installed."""
    problem, form = problem_of(quantity), quantity.closed_form()
    places = [(u, state) for u in surpluses for state in range(form.states)]
    expected = [float(value) for value in problem.at(point or {}).references(places, 17)]
    values = "".join(f", {float(point[str(symbol)])}" for symbol in problem.symbols)
    calls = [f"{float(u)}, {state + 1}{values}" for u, state in places]
    for language, runner, program in (("python", run_python, None), ("c", run_c, "cc"), ("r", run_r, "Rscript")):
        if program is None or shutil.which(program):
            found = list(map(float, runner(form.export(language), calls, folder)))
            assert found == pytest.approx(expected, rel=1e-9, abs=1e-300), language
    return form
