"""bes prune"""

from datetime import UTC, datetime, timedelta
from typing import Annotated

import typer

from ..warehouse.location import results_folder
from .terminal import Out, Status, Study, stop


def prune(
    study: Study,
    out: Out = None,
    keep_days: Annotated[
        int | None,
        typer.Option(min=0, max=36500, metavar="N", help="Keep this many. [default: operations.keep_days]"),
    ] = None,
) -> None:
    """Delete the history and cached results of old runs. The current results always stay."""
    from ..assets.instance import forget_runs, open_instance
    from ..assets.session import Session
    from ..warehouse.publish import publish
    from .progress import ProgressDisplay

    session = Session(study, results_folder(study, out), ProgressDisplay())
    store, days = session.store, session.operations.keep_days if keep_days is None else keep_days
    if days is None:
        stop(Status.REFUSED, "Say what to keep: give --keep-days, or set operations.keep_days in study.toml.")
    if not store.all_finished():
        stop(Status.FAILED, f"There are no results in {store.results}. Name their folder with --out.")
    before = datetime.now(UTC) - timedelta(days=days)
    with session.opened(), open_instance(store.results) as instance:
        runs, cached = store.prune(before, session.partitions)
        publish(store, session.partitions)
        forget_runs(instance, before)
    print(f"Deleted {runs} run(s) and {cached} cached result(s) that were older than {days:g} day(s).")
