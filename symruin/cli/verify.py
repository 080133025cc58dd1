"""`symruin verify`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from symruin.cli import options, output

if TYPE_CHECKING:
    from symruin.proof.report.records import Record


@click.command(epilog="\b\nExample:\n  symruin verify snoussi-2002 --show 12")
@click.argument("sources", nargs=-1, metavar="[FILE.tex, PAPER or FILE.py]...")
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
    """Judge the claims of a LaTeX manuscript, of the bundled papers, or of your own derivation file.

    In a manuscript, each equation or tabular after a comment `% symruin: check MODEL [OPTIONS]` is judged, and nothing
    is run. The exit status is 1 if any is refuted.

    A derivation file is a Python program, and is run. The exit status is 0 if every verdict is the one its
    derivation expects, known errata included.
    """
    from symruin.proof.report import documents, records
    from symruin.proof.report.derivation import bundled
    from symruin.support.writing import write_whole

    for path in reports:
        documents.check_name(path)
    if any(source.lower().endswith(".tex") for source in sources):
        from symruin.cli import manuscript

        raise click.exceptions.Exit(manuscript.verify(sources, refs, reports, as_json))
    found = records.run(sources or bundled(), [ref.strip("()") for ref in refs])
    for path in reports:
        write_whole(path, documents.document(path, found))
    if as_json:
        summary = [{"paper": each[0]["paper"], **records.counts(each)} for each in records.by_paper(found).values()]
        output.emit_json({"results": found, "summary": summary})
    elif refs:
        output.emit(documents.as_text(found))
    else:
        _summarise(found, everything or not set(sources) <= set(bundled()))
    raise click.exceptions.Exit(_status(found))


def _summarise(found: list[Record], everything: bool) -> None:
    from symruin.proof.report import records

    for title, entries in records.by_paper(found).items():
        click.echo(output.wrapped(title) + "\n" + output.wrapped(records.tally(entries), "  "))
        for each in entries:
            if everything or each["verdict"] in ("refuted", "undecided") or not each["as_expected"]:
                line = f"{records.heading(each).rstrip()} [{note}]" if (note := _note(each)) else records.heading(each)
                click.echo(output.wrapped(line, f"  {each['verdict']:<12}"))
            if not each["as_expected"]:
                details = [each["reason"], *([each["correction"]["reason"]] if "correction" in each else [])]
                click.echo(
                    output.wrapped(
                        f"UNEXPECTED, the derivation expects {each['expected']}: {'; '.join(details)}", " " * 14
                    )
                )
    output.notify(["verify PAPER --show LABEL gives an entry's statement, counterexample and correction."])


def _note(each: Record) -> str:
    if "follows" in each:
        return f"the same {each['kind']} as in ({', '.join(each['follows']['refs'])})"
    if each.get("scope") == "special":
        return f"special: {'; '.join(each['cases'])}"
    if each.get("premise"):
        return "premise"
    if each["rests_on"] and each.get("scope") == "general":
        return f"general, from {', '.join(each['rests_on'])}"
    return "transcription only" if each.get("transcription_only") else each.get("scope", each.get("kind", ""))


def _status(found: list[Record]) -> options.Exit:
    surprises = [each for each in found if not each["as_expected"]]
    verdicts = [(each["correction"] if each["verdict"] == each["expected"] else each)["verdict"] for each in surprises]
    if any(verdict != "undecided" for verdict in verdicts):
        return options.Exit.REFUTED
    return options.Exit.UNDECIDED if verdicts else options.Exit.DONE
