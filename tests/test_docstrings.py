"""Each public name has a docstring of its own, with an example that runs."""

import doctest
from importlib import import_module

import pytest

PUBLIC = [
    (module, name)
    for module in ("symruin", "symruin.proof", "symruin.recursions", "symruin.testing")
    for name in import_module(module).__all__
]


@pytest.mark.parametrize(("module", "name"), PUBLIC)
def test_public_name_has_an_example_that_runs(module, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = getattr(import_module(module), name).__doc__ or ""
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)  # no names given: it must import its own
    failed, tried = doctest.DocTestRunner(verbose=False).run(example)
    assert tried, "the docstring has no example"
    assert not failed
