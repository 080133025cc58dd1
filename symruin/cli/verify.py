"""`symruin verify`."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

import click

from symruin.cli import options, output

if TYPE_CHECKING:
    from symruin.proof.paper import Result


@click.command()
@click.argument("sources", nargs=-1, metavar="[PAPER or FILE.py]...")
@options.json_option
def verify(sources: tuple[str, ...], as_json: bool) -> None:
    """Judge the claims of the bundled papers, or of your own derivation file.

    A derivation file is a Python program, and is run. The exit status is 0 if every verdict is the one its
    derivation expects, known errata included.
    """
    from symruin.files.derivation import blamed_on, bundled, load_paper

    results: list[Result] = []
    for source, paper in [(source, load_paper(source)) for source in sources or bundled()]:
        with blamed_on(source):
            found = [paper.run(entry) for entry in paper.entries]
        results += found
        if not as_json:
            _print(paper.title or paper.key, found)
    if as_json:
        output.emit_json({"results": [_as_dict(result) for result in results]})
    raise click.exceptions.Exit(_status(results))


def _print(title: str, results: list[Result]) -> None:
    click.echo(output.wrapped(title))
    for result in results:
        indent = " " * 14
        click.echo(output.wrapped(f"({', '.join(result.entry.refs)}) {result.entry.title}", f"  {result.verdict:<12}"))
        if result.verdict in ("refuted", "undecided"):
            click.echo(output.wrapped(result.verdict.reason, indent))
        if result.correction:
            claim, verdict = result.correction
            click.echo(output.wrapped(f"correction, {verdict}: {'; '.join(_statements(claim))}", indent))
        if not result.as_expected:
            click.echo(output.wrapped(f"UNEXPECTED: the derivation expects {result.entry.expected}", indent))
    counts = Counter(result.verdict.verdict for result in results)
    click.echo("  " + ", ".join(f"{count} {verdict}" for verdict, count in counts.most_common()))


def _statements(claim: Any) -> list[str]:
    return [
        f"{s.lhs} {s.rel_op.replace('==', '=')} {s.rhs}" if hasattr(s, "rel_op") else f"value = {list(s.formulas)}"
        for s in claim.statements
    ]


def _as_dict(result: Result) -> dict[str, Any]:
    entry = result.entry
    document = {
        "paper": result.paper,
        "refs": list(entry.refs),
        "title": entry.title,
        "statement": _statements(result.claim),
        "assumptions": [str(assumption) for assumption in result.claim.assuming],
        **result.verdict.as_dict(),
        "expected": entry.expected,
    }
    if result.correction:
        claim, verdict = result.correction
        document["correction"] = {"statement": _statements(claim), **verdict.as_dict()}
    return document


def _status(results: list[Result]) -> options.Exit:
    surprises = [result for result in results if not result.as_expected]
    verdicts = [r.correction[1] if r.correction and r.verdict == r.entry.expected else r.verdict for r in surprises]
    if any(verdict != "undecided" for verdict in verdicts):
        return options.Exit.REFUTED
    return options.Exit.UNDECIDED if verdicts else options.Exit.DONE
