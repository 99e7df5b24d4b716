"""bes run"""

import shlex
from contextlib import nullcontext
from typing import Annotated

import typer

from .terminal import Out, Status, Study, complain


def run(
    study: Study,
    out: Out = None,
    scenario: Annotated[str | None, typer.Option(help="Run only this scenario.", metavar="NAME")] = None,
    workers: Annotated[
        int | None,
        typer.Option(
            min=0,
            max=1024,
            metavar="N",
            help="Worker processes; 0 solves in this one. [default: one per core]",
        ),
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(help="Use this Dask scheduler, such as tcp://HOST:8786.", metavar="ADDRESS")
    ] = None,
) -> None:
    """Design every building and district, and publish warehouse.duckdb."""
    from ..assets.runner import run_study
    from .progress import ProgressDisplay
    from .summary import print_summary

    display = ProgressDisplay()
    with nullcontext() if display.live.disable else display.live:
        summary = run_study(study, out, scenario, workers, cluster, display)
    undesigned = 0
    if summary.published:
        undesigned = print_summary(summary.results, summary.published)
        place = shlex.join([str(study), *(["--out", str(out)] if out else [])])
        print(f"\nNext:  bes report {place}")
        print(f'       bes sql {place} "SELECT * FROM building_summary"')
        print(f"       bes ui {place}")
    for name, reason in summary.held_back.items():
        complain(f"\nNothing new was published for {name.scenario}, {name.efficiency_class}: {reason}")
    if summary.held_back or undesigned:
        raise typer.Exit(Status.FAILED if summary.held_back else Status.INCOMPLETE)
