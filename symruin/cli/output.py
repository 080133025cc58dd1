"""Results go to standard output or to `--output`, and everything else to standard error."""

from __future__ import annotations

import csv
import io
import json
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

import click

from symruin.cli.options import Exit, was_given
from symruin.support import progress
from symruin.support.errors import InputError, UndecidedError
from symruin.support.escaping import csv_text, latex_text, printable

if TYPE_CHECKING:
    from symruin.reference import Reference

Row = dict[str, object]

WIDTH = 80


def emit(text: str) -> None:
    """Print a command's whole result."""
    if path := click.get_current_context().meta.get("output"):
        from symruin.support.writing import write_whole

        write_whole(path, text)
    else:
        click.echo(text, nl=False)


def emit_json(document: object) -> None:
    if click.get_current_context().meta.get("stopped") and isinstance(document, dict):
        document = document | {"complete": False}
    if (data := click.get_current_context().meta.get("data")) and isinstance(document, dict):
        document = document | {"data": data}
    emit(json.dumps(document, indent=2) + "\n")


@contextmanager
def then_print(show: Callable[[], None], rows: Sized) -> Iterator[None]:
    """Call `show` after the block. If Ctrl-C or a hard point ends it, show any `rows` that it has made so far.

    Those go to standard output, since a file is written whole or not at all.
    """
    try:
        yield
    except (KeyboardInterrupt, UndecidedError):
        if rows:
            progress.clear()
            click.get_current_context().meta.update(output=None, stopped=True)
            with suppress(click.exceptions.Exit):
                show()
            notify(["The other rows were not finished."])
        raise
    show()


def notify(lines: Iterable[str]) -> None:
    for line in lines:
        click.echo(textwrap.fill(line, WIDTH), err=True)


def wrapped(text: str, first: str = "", rest: str | None = None) -> str:
    indent = " " * len(first) if rest is None else rest
    return textwrap.fill(
        text, WIDTH, initial_indent=first, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    cells = [list(header), *([printable(str(cell)) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return "".join("  ".join(c.ljust(w) for c, w in zip(row, widths)).rstrip() + "\n" for row in cells)


def emit_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    emit(table(header, rows))


def digits_of(value: Reference | None) -> str | None:
    """For JSON and CSV, where a value with no digit is left empty."""
    return str(value) if value is not None and value.digits else None


def fields(value: Reference) -> Row:
    from symruin.reference import error_text

    return {
        "value": digits_of(value),
        "error": error_text(value),
        "digits": value.digits,
        "guarantee": value.guarantee,
        **({} if value.fraction is None else {"fraction": str(value.fraction)}),
        **dict(zip(("lower", "upper"), value.bounds or ())),
    }


def emit_rows(rows: list[Row], columns: Sequence[str], style: str, header: Mapping[str, object] | None = None) -> None:
    if style == "json":
        emit_json({**(header or {}), "values": rows})
    elif style == "csv":
        names, buffer = list(dict.fromkeys([*columns, *(name for row in rows for name in row)])), io.StringIO()
        cells = ([csv_text("" if row.get(name) is None else str(row[name])) for name in names] for row in rows)
        csv.writer(buffer, lineterminator="\n").writerows([names, *cells])
        emit(buffer.getvalue())
    elif style == "xlsx":
        _emit_workbook(rows, columns)
    elif style == "latex":
        lines = [" & ".join(map(_latex_cell, cells)) + r" \\" for cells in [list(columns), *_cells(rows, columns)]]
        emit(
            "\n".join(
                [rf"\begin{{tabular}}{{{'l' * len(columns)}}}", lines[0], r"\hline", *lines[1:], r"\end{tabular}", ""]
            )
        )
    elif style == "markdown":
        shown = [[re.sub(r"([\\|*`<$\[])", r"\\\1", printable(x)) for x in row] for row in _cells(rows, columns)]
        emit("".join(f"| {' | '.join(row)} |\n" for row in [list(columns), ["---"] * len(columns), *shown]))
    else:
        emit_table(columns, _cells(rows, columns))


def _emit_workbook(rows: list[Row], columns: Sequence[str]) -> None:
    """A figure is a number where a spreadsheet can hold its digits. A second sheet has the notes on what was read."""
    import openpyxl

    from symruin.support.writing import write_whole

    meta = click.get_current_context().meta
    if meta.get("stopped"):
        return emit_table(columns, _cells(rows, columns))
    if not meta.get("output"):
        raise InputError("is missing: a workbook needs a file", "--output")
    book, names = openpyxl.Workbook(), list(dict.fromkeys([*columns, *(name for row in rows for name in row)]))
    sheets: dict[str, Sequence[Sequence[object]]] = {}
    sheets["Values"] = [names, *([row.get(name) for name in names] for row in rows)]
    if facts := [[key, x] for data in meta.get("data", ()) for key, x in data.items() if x not in (None, [])]:
        sheets["Data"] = facts
    book.remove(book.worksheets[0])
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append([None if cell is None else _stored(printable(str(cell))) for cell in line])
        for column in sheet.columns:
            sheet.column_dimensions[column[0].column_letter].width = 18
            for cell in column:
                cell.data_type = "s" if isinstance(cell.value, str) else cell.data_type  # never a formula
    book.save(buffer := io.BytesIO())
    return write_whole(meta["output"], buffer.getvalue())


def _stored(text: str) -> str | float:
    found = re.fullmatch(r"-?([0-9]+\.?[0-9]*)(e[-+][0-9]{1,2})?", text)
    return float(text) if found and len(found[1].replace(".", "").lstrip("0")) <= 15 else text


def _cells(rows: list[Row], columns: Sequence[str]) -> list[list[str]]:
    """A state is shown by its name, if it has one."""
    return [[_cell(row.get("name", row[c]) if c == "state" else row.get(c, "")) for c in columns] for row in rows]


def _cell(value: object) -> str:
    return "?" if value is None else str(value)


def _latex_cell(text: str) -> str:
    from symruin.maths.balls.decimals import in_latex

    if re.fullmatch(r"-?[0-9.]+e[-+][0-9]+", text):
        return f"${in_latex(text)}$"
    return "{" + latex_text(text) + "}" if text[:1] in ("[", "*") else latex_text(text)


def emit_values(
    rows: list[Row], keys: Sequence[str], digits: int, style: str, header: Mapping[str, object] | None = None
) -> None:
    """Reference values. If some fall short of `digits`, `require_digits` says so."""
    columns, fewest = [*keys, "value", "error", "guarantee"], min(map(_digits, rows))
    if style in ("text", "latex", "markdown"):
        rows = [
            row | {"value": row["value"] if row["digits"] else "?", "guarantee": _guarantee(row, digits)}
            for row in rows
        ]
    if style == "text":
        bounded = _cells([row for row in rows if "lower" in row], [*keys, "lower", "upper"])
        emit(
            _values_text(rows, keys, columns)
            + ("\n" + table([*keys, "lower bound", "upper bound"], bounded)) * bool(bounded)
        )
    else:
        emit_rows(rows, columns, style, header)
    require_digits(fewest, digits)


def emit_across(rows: list[Row], keys: Sequence[str], across: str, digits: int, style: str) -> None:
    """Values alone, with a column for each value of the key `across`. Their guarantees go to standard error."""
    others, lines, columns = [key for key in keys if key != across], dict[tuple[object, ...], Row](), []
    for row in rows:
        columns.append(heading := f"{'T' if across == 'horizon' else across} = {row[across]}")
        stub = {key: row[key] for key in (*others, *["name"] * ("state" in others)) if key in row}
        lines.setdefault(tuple(stub.values()), stub)[heading] = row["value"] or "?"
    emit_rows(list(lines.values()), [*others, *dict.fromkeys(columns)], style)
    notify([f"The values are {' or '.join(sorted({str(row['guarantee']) for row in rows}))}."])
    require_digits(min(map(_digits, rows)), digits)


def require_digits(fewest: int, digits: int) -> None:
    """End as undecided if some value that was printed has no digit, or fewer than `--digits` asked for."""
    if fewest >= digits:
        return
    if asked := was_given("digits"):
        notify([f"Only {fewest} of the {digits} digits asked for could be backed at some points."])
    else:
        notify([f"{f'Only {fewest} digits' if fewest else 'No digit'} could be backed at some points."])
    if asked or not fewest:
        raise click.exceptions.Exit(Exit.UNDECIDED)


def _values_text(rows: list[Row], keys: Sequence[str], columns: Sequence[str]) -> str:
    """A table, or where that would be too wide, each value on a line of its own, which stays whole for copying."""
    text = table(columns, _cells(rows, columns))
    if max(map(len, text.splitlines())) <= WIDTH:
        return text
    labels = (", ".join(f"{key} {printable(cell)}" for key, cell in zip(keys, cells)) for cells in _cells(rows, keys))
    return "".join(
        f"{label}: {row['guarantee']}, error {row['error']}\n  {row['value']}\n" for label, row in zip(labels, rows)
    )


def _digits(row: Row) -> int:
    return int(str(row["digits"]))


def _guarantee(row: Row, digits: int) -> str:
    if 0 < len(str(row.get("fraction", ""))) <= 24:
        return f"exact: {row['fraction']}"
    return str(row["guarantee"]) + f", {row['digits']} digits" * (_digits(row) < digits)
