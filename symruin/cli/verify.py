"""`symruin verify`."""

from __future__ import annotations

from typing import Any

import click

from symruin.cli import options, output


@click.command(epilog="\b\nExample:\n  symruin verify snoussi-2002 --show 12")
@click.argument("sources", nargs=-1, metavar="[PAPER or FILE.py]...")
@click.option("--all", "everything", is_flag=True, help="List every entry, not only those that fail.")
@click.option(
    "--show", "refs", multiple=True, metavar="LABEL", help="Show the entries with this label, with their steps."
)
@click.option(
    "--report", "reports", multiple=True, metavar="FILE", help="Write a report as .html or .tex, or the errata as .md."
)
@options.json_option
def verify(
    sources: tuple[str, ...], everything: bool, refs: tuple[str, ...], reports: tuple[str, ...], as_json: bool
) -> None:
    """Judge the claims of the bundled papers, or of your own derivation file.

    A derivation file is a Python program, and is run. The exit status is 0 if every verdict is the one its
    derivation expects, known errata included.
    """
    from symruin.files.derivation import bundled
    from symruin.files.output import write_whole
    from symruin.report import documents, records

    for path in reports:
        documents.check_name(path)
    found = records.run(sources or bundled(), [ref.strip("()") for ref in refs])
    for path in reports:
        write_whole(path, documents.document(path, found))
    if as_json:
        output.emit_json({"results": found})
    elif refs:
        output.emit(documents.as_text(found))
    else:
        _summarise(found, everything or not set(sources) <= set(bundled()))
    raise click.exceptions.Exit(_status(found))


def _summarise(found: list[dict[str, Any]], everything: bool) -> None:
    from symruin.report import records

    for title, entries in records.by_paper(found).items():
        click.echo(output.wrapped(title) + f"\n  {records.tally(entries)}")
        for each in entries:
            if everything or each["verdict"] in ("refuted", "undecided") or not each["as_expected"]:
                click.echo(output.wrapped(records.heading(each), f"  {each['verdict']:<12}"))
            if not each["as_expected"]:
                details = [each["reason"], *([each["correction"]["reason"]] if "correction" in each else [])]
                click.echo(
                    output.wrapped(
                        f"UNEXPECTED, the derivation expects {each['expected']}: {'; '.join(details)}", " " * 14
                    )
                )
    output.notify(["verify PAPER --show LABEL gives an entry's statement, counterexample and correction."])


def _status(found: list[dict[str, Any]]) -> options.Exit:
    surprises = [each for each in found if not each["as_expected"]]
    verdicts = [(each["correction"] if each["verdict"] == each["expected"] else each)["verdict"] for each in surprises]
    if any(verdict != "undecided" for verdict in verdicts):
        return options.Exit.REFUTED
    return options.Exit.UNDECIDED if verdicts else options.Exit.DONE
