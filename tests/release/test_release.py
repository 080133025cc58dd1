"""Programs and files written for a release keep working. Additions are allowed, and nothing else."""

import json
from decimal import Decimal, InvalidOperation
from pathlib import Path

import pytest
from release import recording

import symruin as sr

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/inputs.toml"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def pinned(release, name):
    return json.loads((release / f"{name}.json").read_text("utf-8"))


def ways_to_pass(words):
    """For each parameter its position or None, whether it can be named, and its default."""
    found, positional = {}, True
    for position, word in enumerate(word for word in words if word != "/"):
        name, _, default = word.partition("=")
        positional &= not name.startswith("*")
        if not name.startswith("*"):
            found[name] = (position if positional else None, "/" not in words[words.index(word) :], default)
        elif name != "*":
            found["*" * name.count("*")] = (position if name[1] != "*" else None, False, "nothing")
    return found


def binds_alike(old, new):
    """Whether every call that fits the old parameters means the same with the new ones."""
    before, after = ways_to_pass(old), ways_to_pass(new)
    for name, (position, named, default) in before.items():
        if name not in after:
            return False
        now = after.pop(name)
        if position not in (None, now[0]) or named > now[1] or default not in ("", now[2]):
            return False
    return all(default for _, _, default in after.values())


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("a b=1 * c=2", True),
        ("a=0 b=1 d=3 c=2 **more", True),
        ("a d=3 b=1 * c=2", False),
        ("a b=2 * c=2", False),
        ("a * b=1 c=2", False),
        ("a / b=1 * c=2", False),
        ("x b=1 * c=2", False),
        ("a b=1 * c=2 d", False),
        ("a b=1", False),
    ],
)
def test_a_changed_signature_is_noticed(new, fits):
    assert binds_alike(["a", "b=1", "*", "c=2"], new.split()) == fits


@each_release
def test_names_and_signatures(release):
    old, new = pinned(release, "names"), recording.names()
    for heir, bases in [(name.split()[0], old.pop(name)) for name in list(old) if name.endswith(" bases")]:
        assert set(bases) <= set(new[f"{heir} bases"]), heir
        for base in bases:
            methods = [name for name in old if name.startswith(f"{base}.") and old[name] is not None]
            old = {name.replace(base, heir): old[name] for name in methods} | old
    assert [name for name in old if name not in new] == []
    called = [name for name in old if old[name] is not None]
    assert {name: new[name] for name in called if new[name] is None or not binds_alike(old[name], new[name])} == {}


@each_release
def test_commands_and_options(release):
    new = recording.options()
    for name, traits in pinned(release, "options").items():
        assert set(new[name]) <= set(traits) if name.endswith(" needs") else set(traits) <= set(new[name]), name


@each_release
def test_bundled_examples_keep_their_names(release):
    assert all(isinstance(sr.load(name), sr.Model) for name in recording.inputs(release)["examples"])


def agree(old, new):
    """Two right values may differ by a unit in their last digit."""
    try:
        last = Decimal(old).as_tuple().exponent
        return old == new or (last < 0 and abs(Decimal(new) - Decimal(old)) <= Decimal(1).scaleb(last))
    except InvalidOperation:
        return old == new


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    found = {release: tmp_path_factory.mktemp("release") for release in RELEASES}
    for release, folder in found.items():
        recording.unpack(release, folder)
    return found


CALLS = [
    pytest.param(release, call, old, id=f"{release.name} {call}")
    for release in RELEASES
    for call, old in pinned(release, "answers").items()
]


@pytest.mark.parametrize(("release", "call", "old"), CALLS)
def test_json_keys_and_stored_files(release, call, old, folders, monkeypatch):
    monkeypatch.chdir(folders[release])
    status, keys, results = recording.answer(call)
    assert status == old["status"]
    assert set(old.get("keys", ())) <= set(keys)
    remaining = iter(results)  # new results may stand between the old ones
    assert all(any(agree(value, found) for found in remaining) for value in old["results"]), results
