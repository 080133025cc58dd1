"""`symruin examples`."""

from __future__ import annotations

from pathlib import Path

import click

from symruin.cli import output
from symruin.support.errors import InputError, unknown_name


@click.command(epilog="\b\nExample:\n  symruin examples ng-yang-2005 mine.toml")
@click.argument("name", required=False)
@click.argument("target", required=False, metavar="[FILE]")
def examples(name: str | None, target: str | None) -> None:
    """List the bundled models, or copy one out to edit.

    The copy goes to FILE, by default NAME.toml, and never over an existing file. With - it is printed.
    """
    from symruin.examples import paths
    from symruin.support.writing import write_whole

    bundled = paths()
    if name is None:
        for key, path in bundled.items():
            summary = path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
            click.echo(f"{key}\n{output.wrapped(summary, '    ')}")
        return
    if name not in bundled:
        raise unknown_name("example", name, bundled)
    text, target = bundled[name].read_text(encoding="utf-8"), target or f"{name}.toml"
    if target == "-":
        click.echo(text, nl=False)
        return
    if Path(target).is_symlink() or Path(target).exists():
        raise InputError("exists already; name another file", target)
    write_whole(target, text)
    output.notify([f"Wrote {target}."])
