"""Tables as papers and programs print them. True values are from psi(u) = exp(-theta u / (1 + theta)) / (1 + theta)."""

import math
import random
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

import symruin as sr
from symruin.proof.check.headings import Headings
from symruin.proof.check.values import read_values
from symruin.reading.tables.layouts import read_layout
from symruin.solvers.problem import problem_of

OPEN = sr.Classical(intensity=1, loading="theta", claims=sr.Exponential(1))
HALF = OPEN.subs({"theta": 1}).ruin()


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "t.txt").write_text(text, encoding="utf-8")
        return tmp_path / "t.txt"

    return save


def tabular(*rows):
    return "\\begin{tabular}{lll}\n" + " \\\\\n".join(rows) + "\n\\end{tabular}\n"


def read(path, quantity):
    headings = Headings(problem_of(quantity))
    entries, _ = read_values(read_layout(path, bool), headings)
    return [(entry.u, entry.state + 1, dict(entry.settings), entry.value) for entry in entries]


@pytest.mark.parametrize(
    "text",
    [
        "| u | ψ(u) |\n|--:|:--|\n| 0 | **0.5000** |\n| 2 | `0.1839` |",
        "# Results\n\nu | Ruin probability\n--- | ---\n0 | 0.5000\n2 | $1.839 \\times 10^{-1}$\n\nSee above.",
        tabular(r"\toprule {$u$} & {$\psi(u)$}", "\\midrule 0 & \\textbf{0.500\\,000} % & 7\n", r"2 & \num{1.839e-1}"),
        tabular(r"Initial surplus $u$ & 0 & 2", r"\hline $\psi(u)$ & 0{,}5000 & $0{,}1839$"),
        tabular(r"$u$ & $\psi(u)$ (\%)", "0 & 50.0", "2 & 18.39"),
        tabular(r"& \multicolumn{2}{c}{$u$}", r"\cmidrule(lr){2-3} Method & 0 & 2", r"Exact & 0.5000 & 0.183 939 7"),
        tabular(r"$u$ & $\bar\psi(u)$ & $1-\psi(u)$", "0 & 0.5000 & --", "2 & --- & 0.8161"),
        tabular(r"$u$ & $\psi(u)$ & $u$ & $\psi(u)$", "0 & 0.5000 & 2 & 0.1839"),
        "  u       psi\n1 0 0.5000000\n2 2 0.1839397",
        "  u Our method\n1 0 0.5000000\n2 2 0.1839397",
        "     u       psi\n[1,] 0 0.5000000\n[2,] 2 0.1839397",
        '"u" "psi"\n"1" 0 0.5\n"2" 2 0.183939720585721',
        "u psi\n1 0 0.5\n2 2 0.183939720585721",
        '"","u","ruin.prob"\n"1",0,0.5\n"2",2,0.183939720585721',
        "   u  ruin probability\n0  0           0.50000\n1  2           0.18394",
        "       psi\nu         \n0  0.50000\n2  0.18394",
        ",surplus,psi_u\n0,0,0.5\n1,2,0.18393972058572117",
        "u,P(T < ∞)\n0,0.5000\n2,0.1839",
        "# A tibble: 2 × 2\n      u   psi\n  <dbl> <dbl>\n1     0 0.500\n2     2 0.184",
        "       u    psi\n   <num>  <num>\n1:     0 0.5000\n2:     2 0.1839",
        "  u     psi\n---  ------\n  0  0.5000\n  2  0.1839",
        tabular(r"$u$ & $10^3\psi(u)$", "0 & 500.0", "2 & 183.9"),
        tabular(r"$u$ & $\psi(u) \times 10^{2}$", "0 & 50.00", "2 & 18.39"),
        tabular(r"$u$ & Panjer \cite{P81}", "0 & 0.5000", "2 & 0.1839"),
        "psi(0),psi(2)\n0.5000,0.1839",
        "u=0;u=2\n0,5000;0,1839",
    ],
    ids=lambda text: "",
)
def test_layouts(saved, text):
    verdict = HALF.check_table(saved(text))
    assert (verdict, [row["u"] for row in verdict.rows]) == ("confirmed", ["0", "2"])
    assert (
        HALF.check_table(saved(text.replace("18", "17").replace(".839", ".739").replace("8161", "8261"))) == "refuted"
    )


@pytest.mark.parametrize(
    "text",
    [
        "u,T=1,T=5\n0,0.11,0.12\n2,0.13,0.14",
        "u,T.1,T.5\n0,0.11,0.12\n2,0.13,0.14",
        "T         1     5\nu                \n0      0.11  0.12\n2      0.13  0.14",
        "    psi      \nT     1     5\nu            \n0  0.11  0.12\n2  0.13  0.14",
        "   T\nu      1    5\n  0 0.11 0.12\n  2 0.13 0.14",
        "    T = 1 T = 5\nu=0  0.11  0.12\nu=2  0.13  0.14",
        "      psi\nu T      \n0 1  0.11\n  5  0.12\n2 1  0.13\n  5  0.14",
        ",psi,psi\nT,1,5\nu,,\n0,0.11,0.12\n2,0.13,0.14",
        tabular(r"$u$ & $\psi(u, 1)$ & $\psi(u; T = 5)$", "0 & 0.11 & 0.12", "2 & 0.13 & 0.14"),
        tabular(r"$u \backslash t$ & 1 & 5", "0 & 0.11 & 0.12", "2 & 0.13 & 0.14"),
        tabular(r"\diagbox{$u$}{$T$} & 1 & 5", "0 & 0.11 & 0.12", "2 & 0.13 & 0.14"),
        tabular("T & 1 & 5", "u &  & ", "0 & 0.11 & 0.12", "2 & 0.13 & 0.14"),
        tabular(r"\multirow{2}{*}{$u$} & \multicolumn{2}{c}{$T$}", "& 1 & 5", "0 & 0.11 & 0.12", "2 & 0.13 & 0.14"),
        tabular(r"$u$ & $t$ & $\psi(u,t)$", r"\multirow[t]{2}{*}{0} & 1 & .11", "&5&.12", "2&1&.13", "&5&.14"),
        tabular(r"$T$ & $\psi$", r"\multicolumn{2}{c}{$u=0$}", "1&.11", "5&.12", "$u=2$", "1&.13", "5&.14"),
    ],
    ids=lambda text: "",
)
def test_horizons_in_headings(saved, text):
    places = [(0, 1, "0.11"), (0, 5, "0.12"), (2, 1, "0.13"), (2, 5, "0.14")]
    assert read(saved(text), HALF) == [(u, 1, {"horizon": t}, Decimal(value)) for u, t, value in places]


def test_states_symbols_and_options_in_headings(saved):
    three = sr.load("ng-yang-2005").ruin()
    found = read(saved('u,psi_2,ψ₃(u),state 1,"psi_12(u, 10)"\n1,0.1,0.2,0.3,0.4'), three)
    assert [(state, own) for _, state, own, _ in found] == [
        (2, {}),
        (3, {}),
        (1, {}),
        (1, {"ruin_state": 2, "horizon": 10}),
    ]
    text = tabular(r"$u$ & $\theta = 0.25$ & $\theta = 100\%$", "5 & 0.29430 & 0.041042")
    assert OPEN.ruin().check_table(saved(text)) == "confirmed"
    over = OPEN.subs({"theta": 1}).ruin(deficit_over="y")
    assert over.check_table(saved('u,"psi(u, 1)",y = 2\n0,0.18394,0.067668')) == "confirmed"
    assert HALF.check_table(saved("u,deficit_over = 1,cause = claim\n0,0.18394,0.5000")) == "confirmed"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("u,beta,psi\n0,0.5,0.5000", "may change"),
        ("u,interest,psi\n0,0.5,0.5000", "may change"),
        ("u,c = 3\n0,0.5000", "may change"),
        ("u,5 years\n0,0.5000", "may change"),
        ("u,10^3 psi\n0,0.5000", "may change"),
        ("u,-psi\n0,0.5000", "may change"),
        ("u,Case 2\n0,0.5000", "may change"),
        ("u,psi(u|1)\n0,0.5000", "may change"),
        ("u,psi^2\n0,0.5000", "may change"),
        ("u,phi(u)\n0,0.5000", "may change"),
        ("u,V(u)\n0,0.5000", "may change"),
        ("u,log psi\n0,0.5000", "may change"),
        ("u,psi'(u)\n0,0.5000", "may change"),
        ("u;T = 1,000\n0;0.5000", "may change"),
        ("u,value,mine\n0,0.5000,0.5000", "may change"),
        ('u,"psi(u, t)"\n0,0.5000', "depends on horizon"),
        ("u,1,5\n0,0.5000,0.5000\n1,0.3033,0.3033", "no heading"),
        ("u,psi_2\n0,0.5000", "no state 2"),
        ("u,T,T=2\n0,1,0.5000", "two different"),
        ("u,psi\n0,0.5000\n2,NaN", "no value"),
        ("u,psi\n0,0.5000\n,0.5000", "empty"),
        ("u,psi\n0,0.5000\nTotal,0.5000", "line 3"),
        ("u,u,psi\n0,1,0.5000", "two columns"),
        ("0,0.5000\n2,0.1839", "no header"),
        ("u,error\n0,0.5000", "no value"),
        ("|u|psi|\n|-|-|\n|0|0.5000|\n\n|2|0.9|", "apart"),
        ("|u|psi|\n|-|-|\n|0|0.5000|0.9|", "3 cells"),
        (tabular("u & psi", r"0 & \sout{0.5000}"), "not a number"),
        (tabular("u & psi", "0 & 0.5000") * 2, "second tabular"),
        (tabular("u & psi", "0 & 0 & 5").replace("lll", "lr@{.}l"), "signs"),
        (tabular("u & psi", r"\multicolumn{9999}{c}{x}"), "limit"),
    ],
    ids=lambda text: "",
)
def test_what_is_in_doubt_is_refused(saved, text, cause):
    with pytest.raises(sr.InputError, match=cause):
        HALF.check_table(saved(text))


def test_methods_are_judged_apart_and_named(saved):
    path = saved("u,Exact,Beekman,n = 10,Rel. error,Cost\n0,0.5000,0.5000,0.5000,0,3\n2,0.1839,0.1851,-,1,4")
    verdict = HALF.check_table(path, methods=["n", "Beekman"], unjudged=["cost"])
    assert [step.split(":")[0] for step in verdict.steps] == [
        "Exact is confirmed",
        "Beekman is refuted",
        "n = 10 is confirmed",
    ]
    for words in (
        "same quantity: Exact, Beekman, n = 10",
        "not judged: Rel. error, Cost",
        "no value at: line 3 column 4",
    ):
        assert words in verdict.reason
    assert verdict == "refuted"


def test_a_verdict_names_the_quantity_of_a_heading_and_the_text_that_it_left(saved):
    verdict = HALF.check_table(saved("My results\nu,survival\n2,0.8161\nSource: mine"))
    assert (verdict, verdict.quantity) == ("confirmed", "Probability of no ruin")
    assert "line 1 (My results), line 4 (Source: mine)" in verdict.reason


def test_a_rounded_surplus_is_named_only_where_it_explains(saved):
    assert "rounded u" in HALF.check_table(saved(f"u,psi\n0.333,{math.exp(-1 / 6) / 2:.7f}")).reason
    assert HALF.check_table(saved(f"u,psi\n0.333,{math.exp(-0.334 / 2) / 2:.7f}")).hint is None


def test_set_values_are_named_and_never_overridden(run):
    command = [
        "check",
        "classical-exponential",
        "--set",
        "lambda=1",
        "--set",
        "mu=1",
        "--set",
        "c=2",
        "--table",
        "t.csv",
    ]
    Path("t.csv").write_text("u,c = 2\n0,0.5000")
    assert "lambda = 1, mu = 1, c = 2" in run(*command, "--json")["reason"]
    Path("t.csv").write_text("u,psi\n0,0.5000")
    assert "options have yes" in run(*command, "--survival", status=2).stderr
    Path("t.csv").write_text("u,c = 3\n0,0.5000")
    assert "--set has 2" in run(*command, status=2).stderr


@pytest.mark.parametrize("style", ["text", "csv", "latex", "markdown"])
@pytest.mark.parametrize(
    "options", ["", "--digits 70", "--across state", "--across u", "--horizon 2,inf --across horizon"]
)
def test_what_eval_writes_reads_back(run, style, options):
    model = "reinhard-snoussi-2001-example-1"
    run("eval", model, "--u", "0,5", "--format", style, "-o", "t", *options.split())
    found = run("check", model, "--table", "t", "--json")
    assert (found["verdict"], len(found["rows"])) == ("confirmed", 8 if "horizon" in options else 4)


def _printed(rows, style):
    if style == "latex":
        return tabular(*(" & ".join(f"${cell}$" * bool(cell) for cell in row) for row in rows))
    if style == "markdown":
        return "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]])
    if style in ",;\t":
        return "\n".join(style.join(f'"{x}"' if style in x else x for x in row) for row in rows)
    widths, gap = [max(map(len, column)) for column in zip(*rows)], " " * (1 if style == "R" else 2)
    pad = str.ljust if style == "left" else str.rjust
    return "\n".join(gap.join(map(pad, row, widths)) for row in rows)


def test_a_random_table_reads_back_as_itself_or_is_refused(saved):
    rng, judged = random.Random(14), 0
    for _ in range(200):
        us, ts = (sorted(rng.sample(range(top), rng.randint(1, 4))) for top in (rng.choice([4, 300]), 12))
        form = rng.choice([".2f", ".9f", ".3e"])
        cells = {(u, t): format(rng.random(), form) for u in us for t in ts}
        heading, name = (
            rng.choice(["T={}", "t = {}", "psi(u, {})", "horizon {}"]),
            rng.choice(["psi", "ruin probability"]),
        )
        style = rng.choice(["latex", "markdown", ",", ";", "\t", "R", "left", "pandas"])
        sparse = style not in ",;\t" and rng.random() < 0.5
        rows = rng.choice(
            [
                [["u", "T", name], *([str(u) * (t == ts[0] or not sparse), str(t), x] for (u, t), x in cells.items())],
                [["u", *map(heading.format, ts)], *([str(u), *(cells[u, t] for t in ts)] for u in us)],
                [["T", *(f"u = {u}" for u in us)], *([str(t), *(cells[u, t] for u in us)] for t in ts)],
                [["u", *map(str, us)], *([heading.format(t), *(cells[u, t] for u in us)] for t in ts)],
            ]
        )
        if rng.random() < 0.3:
            rows = [[str(n) * bool(n), *row] for n, row in enumerate(rows)]
        try:
            found = read(saved(text := _printed(rows, style)), HALF)
        except sr.InputError:
            continue
        judged += 1
        assert len(found) == len(cells), text
        assert {(u, own.get("horizon")): x for u, _, own, x in found} == {
            (Fraction(u), t): Decimal(x) for (u, t), x in cells.items()
        }, text
    assert judged > 180


def with_columns(columns):
    return tabular("u & psi", "0 & 0.5000").replace("lll", columns)


@pytest.mark.parametrize("columns", ["l>{$-}c<{$}", "lc<{e-3}", r"l>{\bfseries{1}}c", "l@{-}c", "*{2}{> {-}c}"])
def test_a_column_type_that_adds_to_the_cells_is_refused(saved, columns):
    with pytest.raises(sr.InputError, match=r"line 1.*adds to the cells"):
        read(saved(with_columns(columns)), HALF)


@pytest.mark.parametrize(
    "columns",
    ["@{}l>{$}c<{$}@{}", r">{\raggedleft\arraybackslash\bfseries}p{2cm}@{\hspace{1em}}c<{\quad}", r"l@{\hskip 2pt}c"],
)
def test_a_column_type_may_add_fonts_and_spaces(saved, columns):
    assert read(saved(with_columns(columns)), HALF) == [(0, 1, {}, Decimal("0.5000"))]


@pytest.mark.parametrize(
    "text",
    [
        "# T = 5\nu,psi\n0,0.5000",
        "u,psi\n0,0.5000\n# T=5\n2,0.1839",
        "# T = 5\n  u     psi\n  0  0.5000",
        "Table 1: ruin by T = 5\n\n| u | psi |\n|--|--|\n| 0 | 0.5000 |",
        "% T = 5\n" + tabular("u & psi", "0 & 0.5000"),
    ],
)
def test_a_skipped_line_may_hold_no_setting(saved, text):
    with pytest.raises(sr.InputError, match=r"line \d.*seems to set something"):
        read(saved(text), HALF)
    assert read(saved(text.replace("=", " is ")), HALF)[0] == (0, 1, {}, Decimal("0.5000"))


def test_a_skipped_line_of_a_workbook_may_hold_no_setting(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in (["# T = 5"], ["u", "psi"], [0, 0.5]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    with pytest.raises(sr.InputError, match=r"line 1.*seems to set something"):
        read(tmp_path / "t.xlsx", HALF)


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("u,theta (%),psi\n0,10,9.091(-1)\n200,10,<0.0001\n10,25%,0.1083\n", "confirmed"),
        ("u,theta (%),psi\n0,10,9.091(-2)\n", "refuted"),
        ("u,theta,psi\n0,0.25,0.8000\n0,0.25,<0.8\n", "refuted"),
        ("u,theta,psi (%)\n0,0.25,80.00\n0,0.25,<=80\n0,0.25,>79\n", "confirmed"),
        ("u,theta,psi\n200,0.1,<0.0001\n", "undecided"),
        (tabular(r"& \multicolumn{2}{c}{$\theta$ (\%)}", "$u$ & 10 & 25", r"0 & 0.9091 & $\ge 10^{-6}$"), "confirmed"),
    ],
)
def test_bounds_powers_in_brackets_and_percent(saved, text, verdict):
    assert OPEN.ruin().check_table(saved(text)) == verdict


@pytest.mark.parametrize("row", ["0,0.1,0.9091(2)", "0,0.1,0.9091(-1)", "<5,0.1,0.9091"])
def test_a_bracket_that_may_be_an_error_and_a_bound_on_u_are_refused(saved, row):
    with pytest.raises(sr.InputError, match="line 2"):
        OPEN.ruin().check_table(saved(f"u,theta,psi\n{row}\n"))
