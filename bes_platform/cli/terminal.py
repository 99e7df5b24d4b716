"""What the commands share: their arguments, their exit statuses, and how they print."""

import re
import sys
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from functools import wraps
from pathlib import Path
from typing import Annotated, NoReturn, ParamSpec

import typer
from rich.box import SIMPLE_HEAD
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from ..execution.failures import ClusterError
from ..language.catalog import Language
from ..study.findings import InputError
from ..warehouse.location import StoreError, study_folder

Arguments = ParamSpec("Arguments")
CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
PIPED_WIDTH = 1_000_000
NARROWEST_WRAP = 18


class Status(IntEnum):
    FAILED = 1
    REFUSED = 2
    INCOMPLETE = 3


Study = Annotated[
    Path,
    typer.Argument(help="The study's folder.", metavar="STUDY", show_default=False, callback=study_folder),
]
InLanguage = Annotated[Language, typer.Option("--language", help="English or German.")]
Out = Annotated[
    Path | None,
    typer.Option(help="The results folder. [default: STUDY/results]", metavar="DIR", file_okay=False),
]


def printable(value: object) -> str:
    """The text with its control characters spelled out, so that users' text cannot steer the terminal."""
    return CONTROL_CHARACTERS.sub(lambda match: repr(match[0])[1:-1], str(value))


def complain(message: object) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def stop(status: Status, message: object) -> NoReturn:
    complain(message)
    raise typer.Exit(status)


def explained(command: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """Turns the errors that a user can cause or mend into a message. Only our own bugs keep a traceback."""

    @wraps(command)
    def guarded(*arguments: Arguments.args, **options: Arguments.kwargs) -> None:
        try:
            command(*arguments, **options)
        except InputError as error:
            stop(Status.REFUSED, f"{error}\nThe input was refused, and nothing has changed.")
        except (StoreError, ClusterError) as error:
            stop(Status.FAILED, error)
        except BrokenPipeError:
            # As in `bes sql ... | head`. Typer ends quietly.
            raise
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            stop(Status.FAILED, f"{place}{error.strerror or error}. Mend that and try again.")

    return guarded


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], numeric: Sequence[bool]) -> None:
    """On a terminal, the widest column wraps. If that is not enough, rows run past the edge, as in a file."""
    lines = [[printable(cell) for cell in line] for line in (header, *rows)]
    widths = [
        max(cell_len(part) for cell in column for part in cell.split("\n"))
        for column in zip(*lines, strict=True)
    ]
    widest = max(range(len(widths)), key=widths.__getitem__)
    table = Table(box=SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for position, (title, is_number) in enumerate(zip(lines[0], numeric, strict=True)):
        justify: JustifyMethod = "right" if is_number else "left"
        table.add_column(Text(title), justify=justify, overflow="fold", no_wrap=position != widest)
    for line in lines[1:]:
        table.add_row(*map(Text, line))
    least_width = sum(widths) + 2 * len(widths) - max(widths[widest] - NARROWEST_WRAP, 0)
    fits = sys.stdout.isatty() and least_width <= Console().width
    Console(width=None if fits else PIPED_WIDTH).print(table)
