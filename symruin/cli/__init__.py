"""The `symruin` command. Commands import what they need when they run, so that it starts at once."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

import click

from symruin import __version__
from symruin.cli import analyses, capital, check, evaluate, examples, fit, info, plot, solve, stability, theory, verify
from symruin.cli.options import Exit, check_repeats
from symruin.reading.tables.advice import spelling
from symruin.support import progress
from symruin.support.errors import InputError, SymruinError
from symruin.support.writing import sparing_inputs


@contextmanager
def _open_pipes() -> Iterator[None]:
    """On a closed pipe click would exit with 1, which means refuted."""
    try:
        yield
    except BrokenPipeError:
        with suppress(OSError, ValueError):  # Python's last flush would fail too, and change the status
            for stream in (sys.stdout, sys.stderr):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        sys.exit(Exit.CLOSED_PIPE)


def _buffer_output() -> None:
    """Unbuffered, Python drops the rest of a write that a closing pipe cuts short, and reports no error."""
    if (stream := sys.__stdout__) and stream is sys.stdout and isinstance(raw := stream.buffer, io.FileIO):
        buffer = io.BufferedWriter(io.FileIO(raw.fileno(), "w", closefd=False))
        sys.stdout = io.TextIOWrapper(buffer, stream.encoding, line_buffering=True)


class _Commands(click.Group):
    """Turns errors into a message and an exit status."""

    def main(self, *args: object, **options: object) -> None:  # type: ignore[override]
        with _open_pipes():
            return super().main(*args, **options)  # type: ignore[call-overload]

    def make_context(
        self, info_name: str | None, args: list[str], parent: click.Context | None = None, **extra: object
    ) -> click.Context:
        with _open_pipes():
            return super().make_context(info_name, args, parent, **extra)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, words = super().resolve_command(ctx, args)
        if command and not ctx.resilient_parsing:
            check_repeats(command, words, judging=command is check.check)
        return name, command, words

    @_open_pipes()
    @sparing_inputs()
    @spelling("options")
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except InputError as error:
            _fail(f"Error: {error}", Exit.BAD_INPUT)
        except SymruinError as error:
            _fail(f"Undecided: {error}", Exit.UNDECIDED)
        except KeyboardInterrupt:
            _fail("Interrupted.", Exit.INTERRUPTED)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except OSError as error:  # such as a full disk behind the standard output
            _fail(f"Error: {error.filename or 'the output'}: {error.strerror or error}", Exit.BAD_INPUT)
        except Exception as error:  # Python would exit with 1, which means refuted
            _fail(f"Undecided: a fault in symruin itself: {type(error).__name__}: {error}", Exit.UNDECIDED)


def _fail(message: str, status: Exit) -> NoReturn:
    progress.clear()
    click.echo(message, err=True)
    raise click.exceptions.Exit(status)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 80})
@click.version_option(__version__, prog_name="symruin")
def main() -> None:
    """Ruin theory in Markov environments: proofs, closed forms and certified values.

    MODEL is a TOML file or the name of a bundled example, such as ng-yang-2005.

    Exit status: 0 done, 1 something was refuted, 2 bad input, 3 undecided or fewer digits than --digits.
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and idle threads spin
    sys.set_int_max_str_digits(0)  # exact results can be long, and our readers have their own limits
    _buffer_output()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


for _command in (
    solve.solve,
    evaluate.evaluate,
    info.info,
    check.check,
    examples.examples,
    plot.plot,
    verify.verify,
    stability.stability,
    analyses.bounds,
    analyses.moments,
    capital.capital,
    fit.fit,
    analyses.simulate,
    theory.optimise,
    theory.scale,
    theory.asymptote,
):
    main.add_command(_command)
