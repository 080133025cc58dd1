"""Each command's help shows an example, and the example works."""

import re
import shlex
from pathlib import Path

import pytest

from symruin.cli import main


@pytest.mark.parametrize("name", main.commands)
def test_help_has_an_example_that_runs(name, run):
    Path("claims.csv").write_text("Date,Paid\n2024-01-05,10\n2024-03-09,45\n2024-06-30,7\n")
    examples = re.findall(rf"^ +symruin ({name} .*)$", run(name, "--help").output, re.MULTILINE)
    assert examples
    for example in examples:
        run(*shlex.split(example))
