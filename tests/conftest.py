import json

import pytest
from click.testing import CliRunner

from symruin.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run the command in an empty folder. A fault inside symruin fails the test."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(main, [str(a) for a in arguments], catch_exceptions=False)
        assert result.exit_code == status and "a fault in symruin" not in result.stderr, result.output
        return json.loads(result.stdout) if "--json" in arguments and result.stdout else result

    return invoke
