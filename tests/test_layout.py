"""Imports run one way, as docs/architecture.md says, and modules keep to each other's faces."""

import ast
import graphlib
import re
import subprocess
import sys

from pages import ROOT

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "symruin").rglob("*.py")
}


def imported(node):
    """The modules that are imported when the code runs, inside functions too."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.ImportFrom) and node.module in MODULES:
        for alias in node.names:
            yield name if (name := f"{node.module}.{alias.name}") in MODULES else node.module
    for child in ast.iter_child_nodes(node):
        yield from imported(child)


IMPORTS = {name: set(imported(ast.parse(path.read_bytes()))) for name, path in MODULES.items()}


def test_no_modules_import_each_other():
    assert set(graphlib.TopologicalSorter(IMPORTS).static_order()) == set(MODULES)


def test_no_import_runs_upwards():
    table = (ROOT / "docs" / "architecture.md").read_text("utf-8").split("## Layers")[1].split("\n## ")[0]
    rows = re.findall(r"^\| (`.*?) \|", table, re.MULTILINE)
    layer = {name: number for number, row in enumerate(rows) for name in re.findall(r"`(\w+)`", row)}
    pairs = {(a, b) for a in IMPORTS for b in IMPORTS[a] if "." in a and "." in b and a != "symruin.__main__"}
    assert {(a, b) for a, b in pairs if layer[a.split(".")[1]] < layer[b.split(".")[1]]} == set()


def test_no_private_member_crosses_a_module():
    """A module uses `other._name` only where it defines that name. SymPy's and mpmath's hooks are theirs."""
    for path in MODULES.values():
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        stored = (n for n in nodes if isinstance(getattr(n, "ctx", None), ast.Store) or isinstance(n, ast.FunctionDef))
        own = {getattr(n, "attr", None) or getattr(n, "id", None) or getattr(n, "name", None) for n in stored}
        used = {
            n.attr
            for n in nodes
            if isinstance(n, ast.Attribute)
            and re.fullmatch(r"_[a-z]\w*[^_]", n.attr)
            and ast.unparse(n.value) not in ("self", "cls", "super()", "printer", "sys")
        }
        assert used <= own, path


def test_no_signature_says_any():
    assert [name for name, path in MODULES.items() if re.search(r"import .*\bAny\b", path.read_text("utf-8"))] == []


def test_the_benchmarks_load():
    """With a word that chooses no row, nothing is timed."""
    done = subprocess.run(
        [sys.executable, ROOT / "benchmarks" / "run.py", "no such row"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
