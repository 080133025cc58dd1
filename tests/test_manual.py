"""The README, the manual and the docstrings show what symruin really does."""

import doctest
import importlib
import re
from pathlib import Path

import pytest
from click.testing import CliRunner
from pages import PAGES, ROOT, blocks, commands

import symruin as sr
from symruin.cli import main
from symruin.support import limits

SOURCES = sorted((ROOT / "symruin").rglob("*.py"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "manual"}
    for file, language, text in blocks(page):
        if language in ("toml", "csv", "latex", "markdown"):
            Path(file).write_text(text, encoding="utf-8")
        if language == "toml":
            assert sr.load(file).info().drift > 0
        elif language == "console":
            for arguments, shown in commands(text):
                assert CliRunner().invoke(main, arguments, catch_exceptions=False).output == shown
        elif language == "python":
            exec(text, names)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert doctest.DocTestRunner(verbose=False).run(example, clear_globs=False).failed == 0
            names = example.globs
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"(?<!\\)\[[^\]\\]+\]\(([^)#]+)#?([^)]*)\)", prose):
        assert (target := page.parent / file).exists()
        assert not anchor or anchor in anchors(target)


def anchors(page):
    titles = re.findall(r"^#+ (.*)$", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("path", [p for p in SOURCES if ">>>" in p.read_text(encoding="utf-8")], ids=lambda p: p.stem)
def test_docstrings(path):
    module = importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    failed, tried = doctest.testmod(module, verbose=False)
    assert tried and not failed


def test_every_export_and_command_is_in_the_manual():
    python, shell = ((ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("python.md", "commands.md"))
    assert [name for name in sr.__all__ if name not in python] == []
    assert [name for name in main.commands if not re.search(f"(`|symruin ){name}\\b", shell)] == []


def test_the_stated_limits_are_the_real_ones():
    rows = re.findall(r"^\| `([A-Z_]+)` \| ([\d,]+) ", (ROOT / "docs" / "limits.md").read_text("utf-8"), re.MULTILINE)
    real = {name: value for name, value in vars(limits).items() if name.isupper()}
    assert {name: int(value.replace(",", "")) for name, value in rows} == real
