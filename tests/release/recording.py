"""Record what a release promises: its public names, its commands, and what it makes of stored files.

To pin a release, copy the newest folder here to the new version's name, add calls and files for what is new to its
`inputs.toml`, and run `python tests/release/recording.py FOLDER` with that release installed. A folder that is
recorded is never edited again.
"""

import contextlib
import dataclasses
import importlib
import inspect
import json
import re
import shlex
import shutil
import sys
import tempfile
import tomllib
from importlib.metadata import entry_points
from pathlib import Path

from click.testing import CliRunner

import symruin as sr

MODULES = ("symruin", "symruin.proof", "symruin.recursions", "symruin.testing")
OPERATORS = {"__call__", "__float__", "__bool__", "__iter__", "__len__", "__getitem__"}
RESULTS = {"value", "fraction", "verdict", "expected_claims", "drift"}  # the rest of an answer may be reworded
HANDLES = ("symruin.ClosedForm", "symruin.Quantity", "symruin.Reference")  # only symruin can construct them
MAIN = entry_points(group="console_scripts")["symruin"].load()


def parameters(function):
    """As in a `def`, without annotations."""
    try:
        given = inspect.signature(function).parameters.values()
    except ValueError:  # an exception with the built-in constructor
        return ["*args"]
    words = []
    for p in given:
        if p.kind is p.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        words.append(re.sub(r"<function .*>", "<function>", str(p.replace(annotation=p.empty))))
    if leading := sum(p.kind is p.POSITIONAL_ONLY for p in given):
        words.insert(leading, "/")
    return [word for word in words if word != "self"]


def members(cls):
    """Each public member, with its parameters if it is a method."""
    found = {}
    for base in reversed([base for base in cls.__mro__ if base.__module__.startswith("symruin")]):
        found |= dict.fromkeys(inspect.get_annotations(base))
        for name, member in vars(base).items():
            found[name] = (
                parameters(getattr(base, name)) if inspect.isroutine(member) and callable(getattr(base, name)) else None
            )
        if inspect.isfunction(init := vars(base).get("__init__")) and not dataclasses.is_dataclass(base):
            found = dict.fromkeys(re.findall(r"self\.(\w+)(?=[^=\n(]*= )", inspect.getsource(init))) | found
    return {name: found[name] for name in sorted(found) if name[0] != "_" or name in OPERATORS}


def returned():
    """Objects that users hold, though their classes are not exported."""
    model = sr.Classical(intensity=3, premium=1, claims=sr.Exponential(5))
    return {
        "Model.info()": model.info(),
        "simulate()": sr.simulate(model.ruin(), 1, paths=100),
        "time_of_ruin()": sr.time_of_ruin(model.ruin(), 1),
    }


def attributes():
    """What models and laws hold without declaring it."""
    law, step = sr.Exponential(1), sr.Transition(1, 1, [1])
    samples = [
        law,
        sr.Erlang(2, 1),
        sr.Gamma(2, 1),
        sr.Empirical([1]),
        sr.Constant(1),
        sr.Poisson(1),
        sr.Geometric(0.5),
    ]
    samples += [sr.Classical(intensity=1, premium=2, claims=law), sr.Renewal(wait=law, premium=2, claims=law)]
    samples += [
        sr.Modulated(generator=[[0]], premium=2, states=[sr.State(intensity=1, claims=law)]),
        sr.Discrete([step]),
    ]
    return {
        f"symruin.{type(sample).__name__}.{name}": None for sample in samples for name in dir(sample) if name[0] != "_"
    }


def names():
    """Every public name and member. A callable has its parameters, and `Class bases` the exported ones."""
    exported = {
        f"{module}.{name}": getattr(sys.modules[module], name)
        for module in MODULES
        for name in importlib.import_module(module).__all__
    }
    classes = {name: value for name, value in exported.items() if inspect.isclass(value)}
    found = {name: parameters(value) if callable(value) else None for name, value in exported.items()}
    found |= attributes() | dict.fromkeys(HANDLES)
    for name, cls in (classes | {name: type(value) for name, value in returned().items()}).items():
        found |= {f"{name}.{member}": words for member, words in members(cls).items()}
        known = classes | {"ValueError": ValueError, "tuple": tuple}
        if bases := [other for other, base in known.items() if base is not cls and issubclass(cls, base)]:
            found[f"{name} bases"] = bases
    return dict(sorted(found.items()))


def without_inherited(found):
    """Leaves out the methods that an exported base has too."""

    def is_inherited(name):
        owner, _, member = name.rpartition(".")
        return any(found.get(f"{base}.{member}", ...) == found[name] for base in found.get(f"{owner} bases", []))

    return {name: words for name, words in found.items() if words is None or not is_inherited(name)}


def options():
    """For each option what a caller may rely on, and under `COMMAND needs` those that must be given."""
    found = {}
    for name, command in MAIN.commands.items():
        found[f"{name} needs"] = []
        for number, p in enumerate(command.params, 1):
            facts = p.to_info_dict()
            traits = ["flag" if facts.get("is_flag") else "takes a value"]
            traits += ["repeats"] * (p.multiple or p.nargs < 0)
            traits += [f"choice {choice}" for choice in facts["type"].get("choices", ())]
            traits += [f"default {p.default}"] if type(p.default) in (str, int, float) else []
            spellings = p.opts + p.secondary_opts if p.param_type_name == "option" else [f"argument {number}"]
            found |= {f"{name} {spelling}": traits for spelling in spellings}
            found[f"{name} needs"] += spellings[:1] * p.required
    return found


def leaves(value, path=""):
    if path:
        yield path, value
    if isinstance(value, dict):
        for key, member in value.items():
            yield from leaves(member, f"{path}.{key}".lstrip("."))
    elif isinstance(value, list):
        for member in value:
            yield from leaves(member, path)


def invoke(call):
    return CliRunner().invoke(MAIN, shlex.split(call), catch_exceptions=False)


def answer(call):
    """The exit status, the paths of the JSON keys, and the results."""
    done = invoke(f"{call} --json")
    assert done.stdout, done.stderr
    found = list(leaves(json.loads(done.stdout)))
    results = [value for path, value in found if path.split(".")[-1] in RESULTS and isinstance(value, str)]
    return done.exit_code, sorted({path for path, _ in found}), results


def inputs(release):
    return tomllib.loads((release / "inputs.toml").read_text("utf-8"))


def unpack(release, folder):
    shutil.copytree(release, folder, dirs_exist_ok=True)
    for name, text in inputs(release)["files"].items():
        (folder / name).write_text(text, "utf-8")


def record(release):
    given, answers = inputs(release), {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        unpack(release, Path(folder))
        for name, call in given["exports"].items():
            assert invoke(f"{call} -o {name}").exit_code == 0
            shutil.copy(name, release)
        for call in given["calls"]:
            status, keys, results = answer(call)
            answers[call] = {"status": status, "results": results, "keys": keys}
        for call in given["files_opened"]:
            status, _, results = answer(call)
            answers[call] = {"status": status, "results": results}
    for name, table in {"names": without_inherited(names()), "options": options(), "answers": answers}.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}" for key, value in table.items())
        (release / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
