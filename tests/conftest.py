import gc
import json
import os

import pytest
from click.testing import CliRunner

from symruin.cli import main

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads would spin on the other worker's core
os.environ.setdefault("SYMPY_CACHE_SIZE", "20000")  # with the default of 1,000, symbolic tests take a sixth longer
gc.set_threshold(100_000, 50, 100)  # searching SymPy's cache for cycles would take an eighth of the time


def pytest_configure(config):
    """Tests in one file or class share cached work, so it stays on one worker. The slow papers start early."""
    if getattr(config.option, "dist", None) == "load":
        config.option.dist, config.option.loadscopereorder = "loadscope", False


@pytest.fixture
def no_hints(monkeypatch):
    """Most of a refutation's time goes to the search for a hint."""
    monkeypatch.setattr("symruin.proof.check.hints.hint", lambda *given: None)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run the command in an empty folder. A fault inside symruin fails the test."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(main, [str(a) for a in arguments], catch_exceptions=False)
        assert result.exit_code == status and "a fault in symruin" not in result.stderr, result.output
        return json.loads(result.stdout) if "--json" in arguments and result.stdout else result

    return invoke
