"""Each command's help shows an example, and the example works."""

import re
import shlex

import pytest

from symruin.cli import main


@pytest.mark.parametrize("name", main.commands)
def test_help_has_an_example_that_runs(name, run):
    examples = re.findall(rf"^ +symruin ({name} .*)$", run(name, "--help").output, re.MULTILINE)
    assert examples
    for example in examples:
        run(*shlex.split(example))
