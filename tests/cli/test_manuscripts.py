"""`verify` on LaTeX manuscripts. In the model, psi(u) = exp(-u/2) / 2."""

import shutil
import subprocess
from pathlib import Path

import pytest

from symruin.reading.manuscripts.marked import read_marked
from symruin.reading.manuscripts.source import Source

MODEL = 'kind = "classical"\nintensity = 1\npremium = 2\nclaims = { law = "exponential", rate = 1 }\n'
MARK = "% symruin: check m.toml\n"
TABLE = r"\begin{tabular}{rr} $u$ & $\psi(u)$ \\ 2 & 0.1839 \end{tabular}" + "\n"
PAPER = r"""\documentclass{article}
\usepackage{amsmath,booktabs}
\input{macros}
\begin{document}
% symruin: check m.toml
The probability of ruin is then
\be\label{eq:psi}
  \ruin{u} = \tfrac12 \e^{-u/2}. % 50% at u = 0
\ee
\include{parts/numbers}
% symruin: check m.toml
\[ \psi(u) = \zeta_\unknown(u) \]
% symruin: check m.toml --where "R = 1/2"
\begin{align*}
  \psi(u) &= \frac12 \e^{-Ru}, \quad u \ge 0.
\end{align*}
\end{document}
% symruin: check m.toml
"""
MACROS = r"""\newcommand{\e}{\mathrm{e}} \def\be{\begin{equation}} \def\ee{\end{equation}}
\newcommand*\ruin[2][\psi]{#1(#2)}
"""
NUMBERS = r"""% symruin: check m.toml
\begin{table}[ht]
\caption{Ruin by two methods}

\begin{tabular}{rrr}
\toprule % the header
$u$ & Exact & Recursion \\ % two methods
\midrule
% 1 & 0.9 & 0.9 \\
0 & 0.5000 & 0.5000 \\
2 & 0.1839 & 0.1893 \\
\bottomrule
\end{tabular}\label{tab:a_b}
\end{table}
"""


@pytest.fixture
def folder(run):
    Path("paper/parts").mkdir(parents=True)
    for name, text in {"m.toml": MODEL, "p.tex": PAPER, "macros.tex": MACROS, "parts/numbers.tex": NUMBERS}.items():
        Path("paper", name).write_text(text)
    return Path("paper")


def test_results_carry_their_places_and_one_fault_hides_nothing(run, folder):
    found = run("verify", folder / "p.tex", "--json", status=1)["results"]
    assert [(x["file"], x["line"], x["label"], x["verdict"], "error" in x) for x in found] == [
        ("p.tex", 7, "eq:psi", "proved", False),
        ("parts/numbers.tex", 5, "tab:a_b", "refuted", False),
        ("p.tex", 12, None, "undecided", True),
        ("p.tex", 14, None, "proved", False),
    ]
    assert "at line 11, column 3" in found[1]["reason"]
    assert "read as psi(u)" in run("verify", folder / "p.tex", "--show", "eq:psi").stdout


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MARK + r"\[\psi(u) = 7\] for all $u \ge 1$.", r"text not read: for all $u \ge 1$"),
        (MARK + r"\begin{table}\caption{For $n = 5$}" + TABLE.replace("18", "19") + r"\end{table}", "not read: For $n"),
        (r"\providecommand{\le}{\ge}" + MARK + r"\[\psi(0) \le 1/4\]", "the true value is 0.5"),
        (r"\RenewCommandCopy\le\ge" + MARK + r"\[\psi(0) \le 1\]", "the true value is 0.5"),
    ],
    ids=lambda text: "",
)
def test_what_stands_around_an_item(run, folder, text, words):
    (folder / "p.tex").write_text(text)
    assert words in run("verify", folder / "p.tex", "--json", status=1)["results"][0]["reason"]


@pytest.mark.parametrize(
    ("caption", "note", "options", "status"),
    [
        ("By $T = 5$", "", "", 2),
        ("Ruin within 5 years", "", "", 2),
        ("Ruin", r"\par Note: $t = 5$.", "", 2),
        ("Ruin with a loading of 20\\%", "", "", 2),
        ("By $T = 5$", "", " --horizon 4", 2),
        ("By $T = 5$", "", " --horizon 5", 1),
        ("Simulated up to $T = 500$", "", " --unjudged T=500", 0),
        (r"Ruin and survival probabilities, $\lambda = 1$, $n = 10$, with a loading of 100\%", "", "", 0),
    ],
)
def test_a_caption_may_not_say_what_the_marker_does_not(run, folder, caption, note, options, status):
    table = rf"\begin{{table}}\caption{{{caption}}}{TABLE}{note}\end{{table}}"
    (folder / "p.tex").write_text(f"{MARK.rstrip()}{options}\n{table}")
    assert ("seems to set" in run("verify", folder / "p.tex", status=status).stdout) == (status == 2)


def test_reports(run, folder):
    run("verify", folder / "p.tex", "--report", "r.html", "--report", "r.md", "--report", "r.tex", status=1)
    for name in ("r.html", "r.md", "r.tex"):
        assert all(
            words in Path(name).read_text("utf-8")
            for words in ("eq:psi", "0.1893", "0.183939", "Not read", "premium = 2")
        )
    assert r"\unknown" not in Path("r.tex").read_text("utf-8")
    if shutil.which("pdflatex"):
        subprocess.run(
            ["pdflatex", "-halt-on-error", "-draftmode", "r.tex"], check=True, capture_output=True, timeout=60
        )
    assert "overwrite" in run("verify", folder / "p.tex", "--report", folder / "macros.tex", status=2).stderr
    assert (folder / "macros.tex").read_text() == MACROS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TABLE, "no marker"),
        ("% " + MARK + TABLE, "no marker"),
        ("%" + MARK + "%" + TABLE + TABLE, "no marker"),
        ("\\begin{verbatim}\n" + MARK + TABLE + "\\end{verbatim}", "no marker"),
        ("\\iffalse\\ifx a\\fi\n" + MARK + TABLE + "\\fi", "no marker"),
        ("\\verb|% symruin: check m.toml|\n" + TABLE, "no marker"),
        (MARK, "no equation"),
        (MARK + "Words.\n\n" + TABLE, "no equation"),
        (MARK + "%" + TABLE + TABLE, "no equation"),
        ("\\[\n" + MARK + "x \\]" + TABLE, "no equation"),
        (MARK + "\\[ x", "never ended"),
        ("% symruin: eval m.toml --u 0 -o out\n" + TABLE, "can only say"),
        ("% symruin: check m.toml --output out\n" + TABLE, "No such option"),
        ("% symruin: check m.toml --table t.csv\n" + TABLE, "No such option"),
        ("% symruin: check m.toml --help\n" + TABLE, "No such option"),
        ("% symruin: check m.toml; touch out\n" + TABLE, "extra argument"),
        ("% symruin: check 'm.toml\n" + TABLE, "quotation"),
        ("% symruin: check other.toml\n" + TABLE, "no model file"),
        ("\\input{p}", "input of itself"),
        ("\\input{gone}" + MARK + TABLE, "no file 'gone'"),
        ("\\def\\a{\\a}" + MARK + "\\[\\a\\]", "limit"),
        ("\\def\\a#1{\\a{#1#1}}" + MARK + "\\[\\a x\\]", "limit"),
        ("\\def\\psi#1.{#1}" + MARK + "\\[\\psi u.\\]", "not simple"),
        ("\\def\\a{" + MARK + TABLE + "}", "inside the definition"),
        (MARK + r"$\psi(u) = e^{-u/2}/2$ $+ 1$", "seems to go on"),
        (MARK + r"\begin{table}" + TABLE + TABLE + r"\end{table}", "several items"),
        (MARK + r"\begin{subequations}\[\psi(0) = 1/2\] \[\psi(0) = 7\]\end{subequations}", "several items"),
        (MARK + TABLE.replace("0.1839", r"\makecell{0.183\\9}"), "is not a number"),
    ],
    ids=lambda text: "",
)
def test_nothing_passes_unjudged(run, folder, text, cause):
    (folder / "p.tex").write_text(text)
    assert cause in " ".join(run("verify", folder / "p.tex", status=2).output.split())
    assert not list(Path().rglob("out"))


def test_other_ways_to_mark(run, folder):
    array = r"\[ \begin{array}{c|c} u & \psi(u) \\ \hline 2 & 0.1839 \end{array} \]"
    inline = r"$\psi(u) = e^{-u/2}/2$"
    (folder / "p.tex").write_text(f"{MARK}{array}\n{MARK}{inline}\n{MARK}% symruin: check classical-erlang\n{TABLE}")
    found = run("verify", folder / "p.tex", "--json", status=1)["results"]
    assert [each["verdict"] for each in found] == ["confirmed", "proved", "confirmed", "refuted"]


def test_inputs_are_bounded(run, folder):
    for n in range(20):
        (folder / f"{n}.tex").write_text(f"\\input{{{n + 1}}}")
    assert "levels of \\input" in run("verify", folder / "0.tex", status=2).stderr
    for n in range(12):
        (folder / f"{n}.tex").write_text(f"\\input{{{n + 1}}}" * 2 * (n < 11))
    assert "files in a manuscript" in run("verify", folder / "0.tex", status=2).stderr


@pytest.mark.parametrize(
    ("before", "formula", "expected"),
    [
        (r"\def\a{1}{\def\a{2}}\begin{x}\renewcommand\a{3}\end{x}", r"\a", "1"),
        (r"\def\a{1}{\gdef\a{2}}\providecommand\a{3}", r"\a", "2"),
        (r"\newcommand{\f}[2]{#2-#1}", r"\f a{b+c}^2", "b+c-a^2"),
        (r"\def\f#1#2{#1#2}", r"\f\mu u", r"\mu u"),
        (r"\newcommand\f[1][x]{<#1>}", r"\f\f[y]", "<x><y>"),
        (r"\def\s{1+c}", r"\frac1\s \tfrac\s\s \s", r"\frac1{1+c} \tfrac{1+c}{1+c} 1+c"),
        (r"\DeclarePairedDelimiter\p()", r"\p*{a}\p[\big]{b}", "( a )( b )"),
        (r"\def\a{1}\def\b{\def\a{2}}{\b}", r"\a", "1"),
        (r"\let\old\phi\def\phi{\old_1}", r"\phi", r"\phi _1"),
        (r"\DeclareMathOperator*{\E}{E}\def\Ex{x}", r"\E\Ex", r"\operatorname{E}x"),
        ("\\def\\a{1}%\\def\\a{2}\n\\iffalse\\def\\a{3}\\else\\def\\b{4}\\fi", r"\a\b", "14"),
    ],
)
def test_macros_expand_as_in_tex(tmp_path, before, formula, expected):
    (tmp_path / "p.tex").write_text(f"{before}\n{MARK}$${formula}$$\\def\\a{{9}}")
    assert [each.text for each in read_marked(Source(tmp_path / "p.tex"))] == [expected]


def test_a_macro_that_a_conditional_redefines_is_not_guessed():
    from symruin.reading.manuscripts.macros import at_marks, expanded
    from symruin.reading.manuscripts.source import MARK
    from symruin.support.errors import InputError

    text = r"\newif\ifa \def\S{1} \ifa \def\R{2} \def\T{4} \else \def\R{3} \fi $a \iff b$ \def\S{5}"
    [(_, macros)] = at_marks(text + MARK)
    assert expanded(r"\S + \T", macros) == "5 + 4"
    with pytest.raises(InputError, match="depends on a conditional"):
        expanded(r"\R", macros)


@pytest.mark.parametrize(
    "change",
    [
        r"\def\b{\def\a{2}}\def\c{\b}\c",
        r"\AtBeginDocument{\renewcommand{\a}{2}}",
        r"\ifthenelse{1=1}{}{\def\a{2}}",
        r"\newenvironment{alt}{\renewcommand\a{2}}{}\begin{alt}",
        r"\expandafter\def\csname a\endcsname{2}",
    ],
)
def test_a_macro_that_another_command_redefines_is_not_guessed(tmp_path, change):
    (tmp_path / "p.tex").write_text(f"\\def\\a{{1}}{change}\n{MARK}$$\\a$$")
    assert "defined anew" in read_marked(Source(tmp_path / "p.tex"))[0].fault


def test_a_line_end_in_the_source_is_a_space(run, folder):
    (folder / "p.tex").write_text(f"{MARK}\\[ \\psi(u) = e^{{-u/2}}\n \\psi(0) = \\frac12 e^{{-u/2}} \\]")
    assert run("verify", folder / "p.tex", "--json")["results"][0]["verdict"] == "proved"
