import pytest

import symruin as sr
from symruin import examples

TEXT = """kind = "modulated"
generator = [[-0.1, 0.1], [0.5, "-1/2"]]
premium = 1.1

[[states]]
name = "café"
intensity = 1
claims = { law = "exponential", mean = 1 }

[[states]]
intensity = 2
claims = { law = "mixture", weights = [0.3, 0.7], parts = [{ law = "erlang", shape = 2, rate = 5 }, { law = "phase-type", initial = [1], rates = [[-3]] }] }
"""  # noqa: E501

MIXED = sr.Mixture(["3/10", "7/10"], [sr.Erlang(2, 5), sr.PhaseType([1], [[-3]])])
MODEL = sr.Modulated(
    generator=[["-1/10", "1/10"], ["1/2", "-1/2"]],
    premium="11/10",
    states=[sr.State(name="café", intensity=1, claims=sr.Exponential(1)), sr.State(intensity=2, claims=MIXED)],
)


@pytest.fixture
def load(tmp_path):
    def read(text, encoding="utf-8", values=None):
        (tmp_path / "m.toml").write_bytes(text.encode(encoding))
        return sr.load(tmp_path / "m.toml", values)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(load, encoding, ending):
    assert load(TEXT.replace("\n", ending), encoding) == MODEL


def test_case_and_spaces(load):
    assert (
        load(TEXT.replace("kind", "Kind").replace('"phase-type"', '" Phase Type"').replace("modulated", "MODULATED"))
        == MODEL
    )


def test_symbols_are_set_before_validation(load):
    text = TEXT.replace("[0.3, 0.7]", '["p", "q"]').replace("shape = 2", 'shape = "n"')
    assert load(text, values={"p": 0.3, "q": 0.7, "n": 2}) == MODEL


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("premium", "premum", "unknown key 'premum' .did you mean 'premium'"),
        ('"erlang"', '"erlan"', r"states\[2\].claims.parts\[1\].law: unknown law 'erlan' .did you mean 'erlang'"),
        ("mean = 1", "mean = -1", r"states\[1\].claims.mean: must be positive"),
        ("mean = 1", "mean = true", r"states\[1\].claims.mean: expected a number"),
        ("mean = 1", "mean = 2001-01-01", r"states\[1\].claims.mean: expected a number"),
        ("mean = 1", "mean = inf", r"states\[1\].claims.mean: .*not a finite"),
        ("mean = 1", "mean = 1e999999999", r"states\[1\].claims.mean: the exponent"),
        ("0.3, 0.7", "0.3, 0.6", r"states\[2\].claims.weights: must sum to 1"),
        ('"-1/2"', '"-1/"', r"generator\[2\]\[2\]: cannot read"),
        ("intensity = 2\n", "", r"states\[2\].intensity: is missing"),
        ("intensity = 2\n", 'intensity = 2\nname = "café"\n', r"states\[2\].name: two states"),
        ("intensity = 2\n", "intensity = 2\npremium = 1\n", r"states\[2\].premium: conflicts"),
        ('kind = "modulated"', "", "kind: is missing"),
        ('kind = "modulated"', "kind = [1]", "kind: unknown kind"),
        ("premium = 1.1", "premium = 1,1", "not valid TOML.*line 3"),
        ("premium = 1.1", "premium = 1.1\nPremium = 2", "premium: is given twice"),
        ('{ law = "exponential", mean = 1 }', '"exponential"', r"states\[1\].claims: expected a table"),
    ],
)
def test_errors_name_the_file_and_the_field(load, old, new, message):
    with pytest.raises(sr.InputError, match=f"m.toml: .*{message}"):
        load(TEXT.replace(old, new))


@pytest.mark.parametrize(
    "source", ["absent.toml", "ng-yang", ".", "x" * 5000, "a\0b.toml", 3], ids=lambda s: repr(s)[:12]
)
def test_files_that_cannot_be_read(source):
    with pytest.raises(sr.InputError):
        sr.load(source)


@pytest.mark.parametrize("name", examples.paths())
def test_bundled_examples_have_net_profit_or_symbols(name):
    model = sr.load(name)
    assert model.free_symbols or model.info().drift > 0


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"premium": 4, "loading": 1}, "'loading' would undo 'premium'"),
        ({"shape": 2, "claims.shape": 3}, "'claims.shape' would undo 'shape'"),
        ({"mean": 2}, "numbers are .*claims.shape"),
    ],
)
def test_no_setting_is_lost(values, words):
    with pytest.raises(sr.InputError, match=words):
        sr.load("classical-erlang", values)
