"""One process that has imported the model and the gates, from which all local workers are forked."""

import os
import signal
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from multiprocessing import forkserver, resource_tracker

# Elsewhere, forking after the numerical libraries have loaded is not safe.
START_METHOD = "forkserver" if sys.platform == "linux" else "spawn"
PRELOAD = [f"{__package__}.preload"]
ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"),
    # After an interrupted run, Python would complain of the locks that it then frees.
    "PYTHONWARNINGS": "ignore:resource_tracker",
    # Or it would import from the working folder, which may be a study that came from anyone.
    "PYTHONSAFEPATH": "1",
}


def start_fork_server() -> None:
    """Starts that process and returns at once, so its imports run beside ours. A second call is harmless."""
    if START_METHOD != "forkserver":
        return
    with _environment(ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(sys.path)}):
        resource_tracker.ensure_running()
        # Ctrl+C reaches all processes of a terminal. Workers inherit this mask, and leave the answer to us.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            forkserver.set_forkserver_preload(PRELOAD)
            forkserver.ensure_running()
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


@contextmanager
def _environment(variables: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ[name] for name in variables if name in os.environ}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in variables:
            del os.environ[name]
        os.environ.update(before)
