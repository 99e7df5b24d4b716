"""The one way to run many tasks: in parallel, and from the cache where possible."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, get_type_hints

from .cache import Cache, compressed, decompressed
from .codec import Codec, codec_of
from .digest import Hasher, model_version
from .failures import Failure, Result, Task, attempt
from .workers import Workers

# Gets the function's name, the tasks done, and their total.
Progress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class _Compressing:
    """Gives a function's result as the cache holds it, so that the workers share this work too."""

    # Named as in a partial function.
    func: Callable[..., object]

    def __call__(self, *task: object) -> bytes:
        return compressed(_result_codec(self.func), self.func(*task))


def _result_codec(function: Callable[..., object]) -> Codec:
    return codec_of(get_type_hints(function).get("return"))


class FanOut:
    """Maps functions over tasks. Functions must be pure and at the top of a module, and tasks frozen data.

    `shared` are large objects that many tasks hold. They are sent to each worker once.
    """

    def __init__(self, workers: Workers, cache: Cache, shared: Sequence[object], progress: Progress) -> None:
        self._workers, self._cache, self._progress = workers, cache, progress
        self._hash = Hasher()
        self._shared = {self._hash(value): value for value in shared}
        # How often each function was really called, by name.
        self.computed: Counter[str] = Counter()
        self.keys: set[str] = set()
        # Whether some result was not saved, because another try might better it.
        self.has_unsaved = False

    def cached(
        self,
        function: Callable[..., Result],
        *arguments: Iterable[Any],
        keep: Callable[[Result], bool] = lambda result: True,
    ) -> list[Result | Failure]:
        """Called like the built-in `map`. Equal tasks run once; each result is saved as it finishes.

        `function` belongs in `optimize` or `physics`, whose code is part of the key. Its return annotation
        says what the cache may hold.
        """
        return self._through_cache(
            function,
            arguments,
            keep,
            lambda tasks: self._workers.completed(_Compressing(function), tasks, self._shared),
        )

    def cached_here(
        self,
        function: Callable[..., Result],
        *arguments: Iterable[Any],
        keep: Callable[[Result], bool] = lambda result: True,
    ) -> list[Result | Failure]:
        """Like `cached`, for a method that fans out by itself: this process calls `function(*task, map)`."""
        return self._through_cache(
            function,
            arguments,
            keep,
            lambda tasks: enumerate(attempt(_Compressing(function), (*t, self.map)) for t in tasks),
        )

    def map(self, function: Callable[..., Result], *arguments: Iterable[Any]) -> list[Result]:
        """Like the built-in `map`, which can stand in for it. Nothing is cached, and a failure raises."""
        return self._workers.map(function, _tasks(arguments), self._shared)

    def _through_cache(
        self,
        function: Callable[..., Result],
        arguments: Sequence[Iterable[Any]],
        keep: Callable[[Result], bool],
        compute: Callable[[list[Task]], Iterable[tuple[int, bytes | Failure]]],
    ) -> list[Result | Failure]:
        tasks, name = _tasks(arguments), function.__name__
        codec = _result_codec(function)
        keys = [self._hash((model_version(), function.__module__, name, task)) for task in tasks]
        distinct = dict(zip(keys, tasks, strict=True))
        self.keys.update(distinct)
        results: dict[str, Any] = {key: self._cache.load(key, codec) for key in distinct}
        missing = [key for key, result in results.items() if result is None]
        if missing:
            self._progress(name, len(distinct) - len(missing), len(distinct))
        finishing = compute([distinct[key] for key in missing])
        for done, (position, packed) in enumerate(finishing, start=len(distinct) - len(missing) + 1):
            key = missing[position]
            results[key] = packed if isinstance(packed, Failure) else decompressed(codec, packed)
            if isinstance(packed, Failure) or not keep(results[key]):
                self.has_unsaved = True
            else:
                self._cache.save(key, packed)
            self.computed[name] += 1
            self._progress(name, done, len(distinct))
        return [results[key] for key in keys]


def _tasks(arguments: Sequence[Iterable[Any]]) -> list[Task]:
    # Not strict, so that `itertools.repeat` can give the same argument to all.
    return list(zip(*arguments, strict=False))
