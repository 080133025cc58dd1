"""Imports run one way, as docs/architecture.md says, and every package is shipped."""

import ast
import graphlib
import re
import tomllib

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


def test_packages_keep_to_their_layers():
    table = (ROOT / "docs" / "architecture.md").read_text("utf-8").split("## Layers")[1].split("\n## ")[0]
    rows = re.findall(r"^\| (`.*?) \|", table, re.MULTILINE)
    layer = {name: number for number, row in enumerate(rows) for name in re.findall(r"`(\w+)`", row)}
    pairs = {(a.split(".")[1], b.split(".")[1]) for a in IMPORTS for b in IMPORTS[a] if "." in a and "." in b}
    upward = {(a, b) for a, b in pairs if a != "__main__" and layer[a] < layer[b]}
    assert upward == {("quantity", "files"), ("quantity", "plot")}


def test_every_package_is_shipped():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["packages"]
    folders = [path.parent for top in ("symruin", "derivations") for path in (ROOT / top).rglob("__init__.py")]
    names = {
        ".".join(folder.relative_to(ROOT).parts).replace("derivations", "symruin.derivations") for folder in folders
    }
    assert names == set(listed)
