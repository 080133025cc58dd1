"""Tables as people save them, read as discrete kernels."""

import openpyxl
import pytest

import symruin as sr

ROWS = [
    ["k", "0", "1", "2", "3", "4", "5"],
    ["g11", "0.725", "0.025", "0.025", "0", "0.025", "0"],
    ["g12", "0.15", "0.025", "0", "0", "0", "0.025"],
    ["g21", "0", "0.75", "0", "0.025", "0.025", "0"],
    ["g22", "0", "0.15", "0.025", "0.025", "0", "0"],
]
EXPECTED = sr.load("reinhard-snoussi-2001-example-2")._form


def joined(rows=ROWS, delimiter=","):
    return "".join(delimiter.join(row) + "\n" for row in rows)


@pytest.fixture
def load(tmp_path):
    def read(text, encoding="utf-8", name="g.csv"):
        if text is not None:
            (tmp_path / name).write_bytes(text.encode(encoding))
        (tmp_path / "m.toml").write_text(f'kind = "discrete"\nkernel = "{name}"\n')
        return sr.load(tmp_path / "m.toml")._form

    return read


SPELLINGS = {
    "plain": joined(),
    "transposed": joined(zip(*ROWS)) + "≥ 6,0,0,0,0\n",
    "as printed": joined(delimiter="\t").replace(".", ",").replace("g11", "$g_{11}(k)$"),
    "semicolons": "sep=;\n" + joined(delimiter=";").replace(".", ","),
    "quoted commas": joined([[f'"{cell.replace(".", ",")}"' for cell in row] for row in ROWS]),
    "spaces": joined(delimiter="   "),
    "untidy": "Example 2, from the paper\n\n" + joined(delimiter=" , ").upper().replace("\n", ",\r\n,,,\r\n"),
    "amounts as floats": joined([["k", *(f"{k}.0" for k in range(6))], *ROWS[1:]]).replace("g11", "g₁₁"),
    "other numbers": joined().replace("0.725", "29/40").replace("0.15", "15%").replace("0.75", "7.5E-01"),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(load, name, encoding):
    assert load(SPELLINGS[name], encoding) == EXPECTED


def test_a_workbook(load, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Example 2"])
    for label, *cells in ROWS:
        book.active.append([label, *(float(cell) * (1 + 2e-16) for cell in cells)])
    book.save(tmp_path / "g.xlsx")
    assert load(None, name="g.xlsx") == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (joined().replace("0.725", "0.7"), "from state 1 must sum to 1"),
        (joined().replace("0.725", "n/a"), "g.csv: line 2, column 2: 'n/a' is not a number"),
        (joined().replace("0.725", ""), "line 2, column 2: the cell is empty"),
        (joined().replace("0.725", "0,725"), "line 2: has 8 cells"),
        (joined(delimiter=";").replace("0.725", "0,725"), "mix their decimal marks"),
        (joined().replace("g12", "g11"), "line 3: g11 is given twice"),
        (joined().replace("g12", "calm"), "line 3: 'calm' does not name a pair"),
        (joined() + "Total,1,1,1,1,1,1\n", "line 6: is a 'Total' row"),
        (joined().replace("g12", '"g12'), "quote left open"),
        (joined(ROWS[1:]), "no header row starts with k"),
        (joined(ROWS[:1]), "no rows"),
        ("", "is empty"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_faults_are_named(load, text, message):
    with pytest.raises(sr.InputError, match=message):
        load(text)


def test_counting_laws_in_a_model_file(tmp_path):
    steps = [
        'from = 1\nto = 1\nprobability = 0.5\nclaims = { law = "geometric", mean = 1 }',
        'from = 1\nto = 2\nprobability = 0.5\nclaims = { law = "compound-poisson", rate = 1, sizes = [0, 0.5, 0.5] }',
        "from = 2\nto = 1\nclaims = [1]",
    ]
    text = 'kind = "discrete"\nnames = ["a", "b"]\n' + "".join(f"[[transitions]]\n{step}\n" for step in steps)
    (tmp_path / "m.toml").write_text(text)
    model = sr.load(tmp_path / "m.toml")
    assert (model.info().expected_claims * 6, model.state_names) == (5, ("a", "b"))


PSI = sr.Classical(intensity=3, premium=1, claims=sr.Exponential(5)).ruin()


@pytest.mark.parametrize("end", ["", '"'])
def test_a_quote_never_swallows_a_row(tmp_path, end):
    (tmp_path / "t.csv").write_text(f'u,value,note\n0,0.6,"a\n1,0.9,b{end}\n')
    with pytest.raises(sr.InputError, match="quote left open"):
        PSI.check_table(tmp_path / "t.csv")


def test_notes_and_states_as_programs_write_them(tmp_path):
    (tmp_path / "t.csv").write_text('u,state,value,note\n0,1.0,0.6,mean\n1,1.0,0.0812,"two\nlines"\n')
    assert len(PSI.check_table(tmp_path / "t.csv").rows) == 2


def test_a_workbooks_formats_and_uncalculated_formulas(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "t.xlsx"
    book.active.append(["u", "value"])
    book.active.append([1, 0.08])
    book.active["B2"].number_format = "0.000000"
    book.save(path)
    assert PSI.check_table(path) == "refuted"
    book.active.append(["=A2+1", "=B2*2"])
    book.save(path)
    with pytest.raises(sr.InputError, match="line 3"):
        PSI.check_table(path)
