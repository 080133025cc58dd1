"""`symruin verify paper.tex`."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Sequence
from pathlib import Path

import click

from symruin import examples
from symruin.cli import check, options, output
from symruin.proof.report import manuscript as report
from symruin.proof.verdict import Verdict
from symruin.reading.manuscripts.marked import Marked, read_marked
from symruin.reading.manuscripts.source import Source
from symruin.reading.tables.layouts import from_latex
from symruin.reading.text import decode, read_bytes
from symruin.support import progress
from symruin.support.errors import InputError, UndecidedError
from symruin.support.escaping import printable
from symruin.support.writing import write_whole


@click.command(add_help_option=False)
@options.model_options
@click.option("--where", multiple=True)
@check.judging_options
def _marker() -> None:
    """All that a marker may say. It is only parsed, and has no option that names a file to write."""


def verify(paths: Sequence[str], labels: Sequence[str], reports: Sequence[str], as_json: bool) -> options.Exit:
    if other := next((path for path in paths if not path.lower().endswith(".tex")), None):
        raise InputError("manuscripts are verified apart from papers and derivation files", other)
    sources = [Source(Path(path)) for path in paths]
    for path in reports:
        if Path(path).exists() and any(Path(path).samefile(file) for each in sources for file in each.files):
            raise InputError("is part of the manuscript, which a report would overwrite", path)
    items = [(source, marked) for source in sources for marked in read_marked(source)]
    for label in labels:
        if not any(label in marked.labels for _, marked in items):
            raise InputError(f"no marked equation or table has the label {label!r}", "--show")
    chosen = [(source, marked) for source, marked in items if not labels or set(labels) & set(marked.labels)]
    models: dict[str, str] = {}
    results = [
        _result(source, marked, models) for source, marked in progress.tracked(chosen, "verifying the manuscript")
    ]
    notes = [f"The input {name} was not found, and so not read." for source in sources for name in source.missing]
    for path in reports:
        write_whole(path, report.document(path, results, notes, models))
    if as_json:
        output.emit_json({"results": results, "summary": report.counts(results), "notes": notes})
    else:
        _show(results, bool(labels))
        output.notify(notes)
    found = {report.standing(result) for result in results}
    worst = {"refuted": options.Exit.REFUTED, "not read": options.Exit.BAD_INPUT, "undecided": options.Exit.UNDECIDED}
    return next((status for word, status in worst.items() if word in found), options.Exit.DONE)


def _result(source: Source, marked: Marked, models: dict[str, str]) -> report.Result:
    try:
        verdict, error = _judged(marked, source.folder, models), None
    except InputError as fault:
        verdict, error = Verdict("undecided", f"it could not be read: {fault}"), str(fault)
    except UndecidedError as fault:
        verdict, error = Verdict("undecided", str(fault)), None
    verdict.reason = _pointed(verdict.reason, marked.text)
    return report.result(source.files[0].name, marked, verdict, error and _pointed(error, marked.text))


def _pointed(words: str, text: str) -> str:
    """Nobody can count characters in an equation whose macros are expanded, so each place is also quoted."""

    def quoted(found: re.Match[str]) -> str:
        rest = " ".join(text[int(found[1]) - 1 :].split())
        return found[0] + f" (“{rest[:16]}{'…' * (len(rest) > 16)}”)" * bool(rest)

    return re.sub(r"character (\d+)", quoted, words)


def _judged(marked: Marked, folder: Path, models: dict[str, str]) -> Verdict:
    """The text of the model is entered in `models`, once it has served for a verdict."""
    try:
        command, *words = shlex.split(marked.words) or [""]
        if command != "check":
            raise InputError(f"a marker can only say `check MODEL` with options, not {command[:40]!r}")
        options.check_repeats(_marker, words, judging=True)
        given = dict(_marker.make_context("check", words).params)
    except (ValueError, click.ClickException) as error:
        cause = error.format_message() if isinstance(error, click.ClickException) else str(error)
        raise InputError(cause.rstrip("."), "the marker") from None
    if marked.fault:
        raise InputError(marked.fault)
    name, where = given["source"], given.pop("where")
    given["source"] = _model(name, folder)
    if marked.kind == "table":
        if where:
            raise InputError("--where goes with an equation", "the marker")
        layout = from_latex(marked.text, marked.line, marked.around, marked.shared, marked.before)
        verdict = check.judged(layout, **given)
    else:
        text = re.sub(r"[.,;]\s*$", "", marked.text) if where else marked.text
        text = text.replace("\n", " ")  # which is all that TeX makes of a line end
        verdict = check.judged((", where ".join([text, *where]),), **given)
    if marked.aside and not where:
        verdict.reason += f"; text not read: {marked.aside[:80]}{'…' * (len(marked.aside) > 80)}"
    models[name] = decode(read_bytes(Path(given["source"])))
    return verdict


def _model(name: str, folder: Path) -> str:
    """A file beside the manuscript, or else a bundled example: never a file in the working folder."""
    if os.path.isfile(folder / name):  # noqa: PTH113 - unlike Path.is_file, it takes names of any length
        return str(folder / name)
    if name not in examples.paths():
        raise InputError(f"there is no model file {name!r} beside the manuscript, and no such example", "the marker")
    return str(examples.paths()[name])


def _show(results: Sequence[report.Result], in_full: bool) -> None:
    for result in results:
        word = report.standing(result)
        click.echo(output.wrapped(printable(report.heading(result)), f"{word:<11}"))
        if in_full or word not in ("proved", "confirmed") or result["item"] == "table":
            click.echo(output.wrapped(printable(result.get("error", result["reason"])), "    "))
        if in_full:
            for line in (*(f"read as {clause}" for clause in result.get("reading", [])), *result["steps"]):
                click.echo(output.wrapped(printable(line), "    - "))
            if rows := report.cells(result):
                click.echo(output.table(rows[0], rows[1:]), nl=False)
    click.echo(output.wrapped(report.tally(results)))
