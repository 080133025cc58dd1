"""Tables as they stand on the page, with the words around them. psi(2) = exp(-1) / 2 = 0.18393972."""

from pathlib import Path

import pytest

from symruin.reading.tables.latex import tabular_rows

MODEL = 'kind = "classical"\nintensity = 1\npremium = 2\nclaims = { law = "exponential", rate = 1 }\n'
MARK = "\n% symruin: check m.toml\n"
PLACES = "round-mode=places,round-precision=3"


def tabular(cell="0.1839", types="rr"):
    return rf"\begin{{tabular}}{{{types}}} {{$u$}} & {{$\psi(u)$}} \\ 2 & {cell} \end{{tabular}}"


@pytest.mark.parametrize(
    ("before", "types", "cell", "printed"),
    [
        ("", "rr", rf"\num[{PLACES}]{{0.18385}}", "0.184"),
        ("", "rr", r"\num[round-mode=figures,round-precision=2]{1.8385e-1}", "1.8e-1"),
        ("", "rr", r"\num[round-mode=figures]{0.0996}", "0.10"),
        ("", "rr", rf"\num[{PLACES},exponent-mode=scientific]{{0.18385}}", "1.839e-1"),
        ("", "rr", r"\SI{18.39}{\percent}", "18.39%"),
        ("", f"@{{}}p{{2cm}}|*{{1}}{{S[{PLACES}]}}", r"\bfseries 0.18385", "0.184"),
        ("", "rS[table-format=1.2,table-auto-round]", "0.18385", "0.18"),
        (rf"\sisetup{{{PLACES}}}", "SS", "0.5", "0.500"),
        (rf"\sisetup{{{PLACES}}}", "SS", "{0.18385}", "0.18385"),
        (rf"\sisetup{{{PLACES}}}", "Sr", "0.18385", "0.18385"),
        (rf"\begin{{table}}\sisetup{{{PLACES}}}\end{{table}}", "SS", "0.18385", "0.18385"),
        (rf"\usepackage[{PLACES}]{{siunitx}}", "rr", r"\num[round-precision=2]{0.18385}", "0.18"),
        (r"\newcolumntype{d}[1]{S[round-mode=places,round-precision=#1]}", "rd{2}", "0.18385", "0.18"),
        (r"\nprounddigits{3}", "rn{1}{3}", "0.18385", "0.184"),
    ],
)
def test_numbers_are_read_as_printed(before, types, cell, printed):
    assert tabular_rows(tabular(cell, types), before=before)[1].cells == ["2", printed]


def floated(caption, body):
    return rf"\begin{{table}}\caption{{{caption}}}{body}\end{{table}}"


def sub(caption, body):
    return rf"\begin{{subtable}}{{5cm}}\caption{{{caption}}}{body}\end{{subtable}}"


OWN, OTHER = MARK + tabular(), tabular("0.1")


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        (rf"\sisetup{{{PLACES}}}" + MARK + tabular("0.18355", "rS"), 0, "confirmed"),
        (MARK + tabular(r"\num[round-precision=3]{0.18355}"), 2, "needs a round-mode"),
        (rf"\def\short{{\sisetup{{{PLACES}}}}}\short" + MARK + tabular("0.18355", "rS"), 0, "confirmed"),
        (rf"\def\short{{\sisetup{{{PLACES}}}}}" + MARK + tabular("0.18355", "rS"), 1, "refuted"),
        (rf"\AtBeginDocument{{\sisetup{{{PLACES}}}}}" + MARK + tabular("0.18355", "rS"), 0, "confirmed"),
        (MARK + tabular("0.18355", f"colspec={{rQ[si={{{PLACES}}}]}}").replace("tabular", "tblr"), 2, "rounds"),
        (MARK + tabular("1.839e-1", "rS[drop-exponent]"), 2, "drop-exponent"),
        (floated("Ruin within 5 years", OWN + OTHER), 2, "horizon"),
        (floated("Ultimate ruin, and ruin within 5 years", OWN + OTHER), 0, "confirmed"),
        (floated("Ruin within 5 years", sub("Exact", OWN) + sub("Simulated", OTHER)), 2, "horizon"),
        (floated("Ruin", sub("Exact", OWN) + sub("$T = 5$", OTHER)), 0, "confirmed"),
        (floated("Ultimate ruin and other", sub("$T = 5$", OWN) + sub("Exact", OTHER)), 2, "horizon"),
        (floated("Ruin", rf"\subfloat[Exact]{{{OWN}}}\subfloat[$T = 5$]{{{OTHER}}}"), 0, "confirmed"),
        (rf"\begin{{center}}\captionof{{table}}{{Ruin within 5 years}}{OWN}\end{{center}}", 2, "horizon"),
        (floated(r"Values of $\psi(u, 10)$", OWN), 2, "horizon"),
        (floated("Survival probabilities", OWN), 2, "--survival"),
        (floated(r"$\psi(u)$, which is 1 less the survival probability", OWN), 0, "confirmed"),
        (floated("Ruin probabilities in percent", OWN), 2, "scale the values"),
        (floated(r"Ruin probabilities ($\times 10^{-3}$)", OWN), 2, "scale the values"),
        (floated("Ruin probabilities, with errors in percent", OWN), 0, "confirmed"),
    ],
)
def test_a_marked_table(run, text, status, said):
    Path("m.toml").write_text(MODEL)
    Path("p.tex").write_text(text)
    assert said in " ".join(run("verify", "p.tex", status=status).output.split())


@pytest.mark.parametrize(
    ("cells", "options", "status"),
    [
        ("0.1839,T = 5", (), 2),
        ("0.1839,loading 20%", (), 2),
        ("0.1839,T = 5", ("--unjudged", "notes"), 0),
        ("0.18393...,n = 1000 steps", (), 0),
        ("1.839*^-1,t = 0.3 s", (), 0),
    ],
)
def test_a_note_may_not_set_what_the_options_do_not(run, cells, options, status):
    Path("m.toml").write_text(MODEL)
    Path("t.csv").write_text(f"u,psi,notes\n2,{cells}\n")
    result = run("check", "m.toml", "--table", "t.csv", *options, status=status)
    assert ("seems to set" if status else "confirmed") in result.output


@pytest.mark.parametrize(("points", "noted"), [("0:2:10", True), ("0:10:2", False), ("5:5:1", False)])
def test_a_range_in_matlab_order_is_noted(run, points, noted):
    result = run("eval", "classical-erlang", "--u", points)
    assert (result.exit_code, "write 0:10:2" in result.stderr, "Note" in result.stderr) == (0, noted, noted)
