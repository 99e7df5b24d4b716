"""Starts local Dask workers, or joins a running cluster and checks it."""

import logging
import threading
import warnings
from contextlib import ExitStack, suppress

import dask
import psutil
from distributed import Client, LocalCluster
from distributed.versions import VersionMismatchWarning

from .failures import ClusterError
from .forks import START_METHOD, start_fork_server
from .remote import software

LOOPBACK = "127.0.0.1"
CONNECT_SECONDS = 15
FROZEN_SECONDS = 3.0
LOCAL_CONFIG = {
    "distributed.worker.multiprocessing-method": START_METHOD,
    # A suspect gets its further tries alone; see `Workers.completed`.
    "distributed.scheduler.allowed-failures": 0,
    # A solver that holds the interpreter for minutes is at work, not dead.
    "distributed.scheduler.worker-ttl": None,
    # On a busy machine a dead worker takes long to restart, and would be given up after 15 seconds.
    "distributed.deploy.lost-worker-timeout": "30d",
    # Dask has malloc hand all free memory back at once, so each LP would fault its pages in again.
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
    # A table goes to its gate whole, and only over loopback.
    "distributed.admin.large-graph-warning-threshold": "1TB",
    "distributed.worker.profile.enabled": False,
    "distributed.admin.system-monitor.gil.enabled": False,
}


def start_local(worker_count: int, cleanup: ExitStack) -> Client:
    """One process and one solver thread per worker, reachable from this machine only."""
    start_fork_server()
    cleanup.enter_context(dask.config.set(LOCAL_CONFIG))
    cluster = LocalCluster(
        n_workers=worker_count,
        threads_per_worker=1,
        memory_limit=0,
        host=LOOPBACK,
        # Dask serves HTTP even without a dashboard, and by default on every interface.
        dashboard_address=f"{LOOPBACK}:0",
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )
    cleanup.enter_context(cluster)
    ended = threading.Event()
    cleanup.callback(ended.set)
    threading.Thread(target=_kill_frozen_workers, args=(cluster, ended), daemon=True).start()
    return cleanup.enter_context(Client(cluster, set_as_default=False))


def _kill_frozen_workers(cluster: LocalCluster, ended: threading.Event) -> None:
    """Kills workers that were stopped from outside and would hold their tasks. Nannies start others."""
    frozen_before: set[int] = set()
    while not ended.wait(FROZEN_SECONDS):
        frozen = set()
        for pid in filter(None, [nanny.pid for nanny in list(cluster.workers.values())]):
            with suppress(psutil.Error):
                if (process := psutil.Process(pid)).status() == psutil.STATUS_STOPPED:
                    frozen.add(pid)
                    if pid in frozen_before:
                        process.kill()
        frozen_before = frozen


def join(address: str, cleanup: ExitStack) -> Client:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", VersionMismatchWarning)
            client = cleanup.enter_context(Client(address, timeout=CONNECT_SECONDS, set_as_default=False))
    except (OSError, ValueError, TypeError) as error:
        raise ClusterError(
            f"No Dask scheduler answers at {address} ({error}). Give its address as tcp://HOST:PORT."
        ) from error
    _refuse_other_software(client, address)
    return client


def _refuse_other_software(client: Client, address: str) -> None:
    remedy = "Install the same bes-platform, from the same lock file, on the scheduler and on every worker."
    try:
        found = {"the scheduler": client.run_on_scheduler(software), **client.run(software)}
    except Exception as error:  # Whatever the other side raises on loading our code.
        raise ClusterError(f"The cluster at {address} cannot run bes-platform ({error}). {remedy}") from error
    if others := [f"{name} runs {theirs}" for name, theirs in found.items() if theirs != software()]:
        raise ClusterError(
            f"Version mismatch at {address}: this machine runs {software()}, but {'; '.join(others)}. "
            + remedy
        )
