"""Results on disk, by the hash of what they were computed from."""

import dataclasses
import hashlib
import io
import pickle
from collections.abc import Collection
from pathlib import Path
from typing import Any

import pyarrow as pa
from pydantic import BaseModel

from .files import write_atomically

CHECKSUM_BYTES = 32
CODEC = "zstd"
NUMPY_NAMES = {"dtype", "ndarray", "scalar", "_reconstruct", "_frombuffer"}


class _DataUnpickler(pickle.Unpickler):
    """Loads data only. Studies get passed around with their results, which must not be able to run code."""

    def find_class(self, module: str, name: str) -> Any:
        package = module.partition(".")[0]
        if package == "numpy" and name in NUMPY_NAMES:
            return super().find_class(module, name)
        if package == "bes_platform":
            found = super().find_class(module, name)
            ours = isinstance(found, type) and found.__module__ == module
            if ours and (dataclasses.is_dataclass(found) or issubclass(found, BaseModel | tuple)):
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is not plain data, so the cache cannot hold it")


def _unpickle(pickled: bytes) -> Any:
    return _DataUnpickler(io.BytesIO(pickled)).load()


class Cache:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def load(self, key: str) -> Any | None:
        """None if there is no entry, or none that can be read."""
        try:
            content = self._path(key).read_bytes()
            checksum, packed = content[:CHECKSUM_BYTES], content[CHECKSUM_BYTES:]
            if checksum != hashlib.sha256(packed).digest():
                return None
            return _unpickle(pa.input_stream(pa.py_buffer(packed), compression=CODEC).read())
        except Exception:  # Unpickling can raise anything, and the answer is always to compute again.
            return None

    def save(self, key: str, result: object) -> None:
        pickled = pickle.dumps(result, protocol=5)
        # Fails here for a type that `load` refuses; otherwise it would silently never be reused.
        _unpickle(pickled)
        packed = pa.compress(pickled, CODEC, asbytes=True)
        write_atomically(self._path(key), hashlib.sha256(packed).digest() + packed, durable=False)

    def prune(self, keep: Collection[str], before_timestamp: float) -> int:
        entries = self.folder.glob("*/*")
        old = [path for path in entries if path.name not in keep and path.stat().st_mtime < before_timestamp]
        for path in old:
            path.unlink()
        return len(old)

    def _path(self, key: str) -> Path:
        return self.folder / key[:2] / key
