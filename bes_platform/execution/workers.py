"""Feeds tasks to Dask workers and survives their deaths and pauses. Dask is imported once there is work."""

import os
import time
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any
from uuid import uuid4

from .failures import ClusterError, Failure, Result, Task, TaskError, attempt_all

if TYPE_CHECKING:
    from distributed import Client, Future

# One batch runs and one waits, so that no worker idles while results are saved.
BATCHES_PER_THREAD = 2
# Dask spends some milliseconds on each call, so short tasks travel together.
BATCH_SECONDS = 0.5
LEAST_BATCH_SECONDS = 0.1
LARGEST_BATCH = 32
POLL_SECONDS = 2.0
NO_WORKERS_SECONDS = 120.0
# A worker that is short of memory may recover within this.
PAUSED_SECONDS = 10.0
TRIES_ALONE = 2
CRASHED = Failure("failed", "Its worker crashed on every try, perhaps for lack of memory.")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _batch_size(waiting_per_thread: int, finished: int, spent_seconds: float) -> int:
    """Tasks to a call: few until they prove short, and again near the end, so that all finish together."""
    per_second = finished / spent_seconds if spent_seconds else LARGEST_BATCH / LEAST_BATCH_SECONDS
    near_end = max(waiting_per_thread // 4, min(LEAST_BATCH_SECONDS * per_second, waiting_per_thread))
    return max(1, int(min(BATCH_SECONDS * per_second, 2 * finished, near_end, LARGEST_BATCH)))


class Workers:
    """Up to `count` local processes, or the cluster at `address`. A count of zero means this process."""

    def __init__(
        self,
        count: int | None = None,
        address: str | None = None,
        note: Callable[[str], None] = lambda text: None,
    ) -> None:
        self._note = note
        self.count = usable_cores() if count is None else count
        self.address = address
        self._client: Client | None = None
        self._cleanup = ExitStack()
        self._shared: dict[str, str] = {}
        # By the function's name.
        self.cpu_seconds: defaultdict[str, float] = defaultdict(float)
        self._finished: Counter[str] = Counter()

    def connect(self, task_count: int = 1) -> "Client":
        from . import cluster

        wanted = min(self.count, task_count)
        if self._client is None and self.address:
            self._client = cluster.join(self.address, self._cleanup)
        elif self._client is None:
            self._client = cluster.start_local(wanted, self._cleanup)
        elif not self.address and wanted > len(self._client.cluster.worker_spec):
            self._client.cluster.scale(wanted)
        return self._client

    def close(self) -> None:
        if self._client is not None and self.address and self._client.status == "running":
            for name in self._shared.values():
                self._client.unregister_worker_plugin(name)
        self._cleanup.close()
        self._client, self._shared = None, {}

    def completed(
        self, function: Callable[..., Result], tasks: Sequence[Task], shared: Mapping[str, object]
    ) -> Iterator[tuple[int, Result | Failure]]:
        """Each task's position and result, as they finish. `shared` objects, by hash, are sent only once."""
        # A partial function has no name of its own.
        name = getattr(function, "func", function).__name__
        if not tasks or not (self.count or self.address):
            for position, task in enumerate(tasks):
                [result], seconds = attempt_all(function, [task])
                self.cpu_seconds[name] += seconds
                yield position, result
            return
        from . import remote

        client = self.connect(len(tasks))
        names = {id(value): self._share(client, key, value) for key, value in shared.items()}
        required = remote.software() if self.address else None

        def submit(batch: list[int]) -> "Future":
            packed = remote.pack(function, [tasks[position] for position in batch], names)
            return client.submit(remote.call, packed, required, key=f"bes-{uuid4().hex}")

        # Dask blames every task that a dead worker held. Run alone, only the guilty one crashes again.
        suspects = []
        for position, result in self._drain(client, name, submit, range(len(tasks))):
            if result is CRASHED:
                suspects.append(position)
            else:
                yield position, result
        if suspects:
            self._note(f"A worker died. Its {len(suspects)} task(s) are tried again.")
        for position in suspects:
            for _ in range(TRIES_ALONE):
                [(_, result)] = self._drain(client, name, submit, [position])
                if result is not CRASHED:
                    break
            yield position, result

    def map(
        self, function: Callable[..., Result], tasks: Sequence[Task], shared: Mapping[str, object] = {}
    ) -> list[Result]:
        """The results in the tasks' order. A failure raises."""
        results: dict[int, Result] = {}
        for position, result in self.completed(function, tasks, shared):
            if isinstance(result, Failure):
                raise TaskError(result.message)
            results[position] = result
        return [results[position] for position in range(len(results))]

    def map_chores(self, function: Callable[..., Result], tasks: Sequence[Task]) -> list[Result]:
        """For work that is not the model's. It stays on this machine, and out of `cpu_seconds`."""
        if self.address or not self.count:
            return [function(*task) for task in tasks]
        try:
            return self.map(function, tasks)
        finally:
            self.cpu_seconds.pop(function.__name__, None)
            self._finished.pop(function.__name__, None)

    def _share(self, client: "Client", key: str, value: object) -> str:
        from .remote import SharedObject

        if key not in self._shared:
            name = f"bes-{uuid4().hex}"
            try:
                client.register_plugin(SharedObject(value), name=name)
            except OSError as error:
                raise ClusterError(f"Lost the connection to the Dask cluster ({error}).") from error
            self._shared[key] = name
        return self._shared[key]

    def _drain(
        self, client: "Client", name: str, submit: Callable[[list[int]], "Future"], positions: Sequence[int]
    ) -> Iterator[tuple[int, Any]]:
        from distributed import KilledWorker

        waiting = deque(positions)
        running: dict[Future, list[int]] = {}
        done: SimpleQueue[Future] = SimpleQueue()
        paused_at: dict[str, float] = {}
        threads, counted_at = 0, 0.0
        try:
            while waiting or running:
                if not threads or time.monotonic() - counted_at > POLL_SECONDS:
                    threads, paused = self._census(client)
                    counted_at = time.monotonic()
                    paused_at = {address: paused_at.get(address, counted_at) for address in paused}
                    stuck = [address for address, at in paused_at.items() if counted_at - at > PAUSED_SECONDS]
                    waiting.extend(self._take_back(client, stuck, running))
                while waiting and len(running) < BATCHES_PER_THREAD * threads:
                    size = _batch_size(len(waiting) // threads, self._finished[name], self.cpu_seconds[name])
                    batch = [waiting.popleft() for _ in range(size)]
                    future = submit(batch)
                    running[future] = batch
                    future.add_done_callback(done.put)
                try:
                    future = done.get(timeout=POLL_SECONDS)
                    if future not in running:
                        continue
                    results, seconds = future.result()
                except Empty:
                    continue
                except KilledWorker:
                    results = [CRASHED] * len(running[future])
                else:
                    self._finished[name] += len(results)
                    self.cpu_seconds[name] += seconds
                future.release()
                yield from zip(running.pop(future), results, strict=True)
        except (OSError, CancelledError) as error:
            raise ClusterError(f"Lost the connection to the Dask scheduler ({error}).") from error
        finally:
            for future in running:
                future.release()

    def _take_back(
        self, client: "Client", paused: list[str], running: dict["Future", list[int]]
    ) -> list[int]:
        """Frees paused workers' tasks, and gives their positions. Dask would leave them where they are."""
        held = {key for keys in client.processing(paused).values() for key in keys} if paused else set()
        positions = []
        for future in [each for each in running if each.key in held]:
            positions += running.pop(future)
            future.release()
        if positions:
            self._note(
                f"A worker is paused for lack of memory. Its {len(positions)} task(s) go to the others."
            )
        return positions

    def _census(self, client: "Client") -> tuple[int, list[str]]:
        """The threads at work, and the paused workers. Waits while none works: one may be restarting."""
        deadline, paused = time.monotonic() + NO_WORKERS_SECONDS, []
        while client.status == "running" and time.monotonic() < deadline:
            workers = client.sync(client.scheduler.identity, n_workers=-1)["workers"]
            paused = [address for address, each in workers.items() if each["status"] == "paused"]
            if threads := sum(each["nthreads"] for each in workers.values() if each["status"] == "running"):
                return int(threads), paused
            time.sleep(0.1)
        where = f"cluster at {self.address}" if self.address else "local cluster"
        state = "only workers that are paused for lack of memory" if paused else "no workers"
        raise ClusterError(f"The {where} has {state}. Finished results are kept; run again to resume.")
