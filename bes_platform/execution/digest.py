"""Hashes of content and of code, equal across processes and machines."""

import dataclasses
import hashlib
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

PACKAGE = Path(__file__).parents[1]
MODEL_FOLDERS = ("inputs", "physics", "optimize", "data")
MODEL_LIBRARIES = ("highspy", "pyomo", "numpy", "scipy", "pandas", "pvlib", "demandlib", "networkx")


class Hasher:
    """Hashes frozen data by value. The `shared` objects are hashed once, however many values hold them."""

    def __init__(self, shared: Iterable[object] = ()) -> None:
        # Holding the objects keeps their ids from being reused.
        self._shared = tuple(shared)
        self._known: dict[int, bytes] = {}
        for value in self._shared:
            self._known[id(value)] = self._hash(value)

    def __call__(self, value: object) -> str:
        return self._hash(value).hex()

    def _hash(self, value: Any) -> bytes:
        if (known := self._known.get(id(value))) is not None:
            return known
        if isinstance(value, np.generic):
            value = value.item()
        state = hashlib.sha256(type(value).__name__.encode() + b"\0")
        if value is None or isinstance(value, str | bytes | int | float):
            state.update(repr(value).encode())
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            state.update(f"{value.dtype.str}{value.shape}".encode() + value.tobytes())
        else:
            for part in self._parts(value):
                state.update(part)
        return state.digest()

    def _parts(self, value: Any) -> Iterable[bytes]:
        if isinstance(value, tuple | list):
            return map(self._hash, value)
        if isinstance(value, set | frozenset):
            return sorted(map(self._hash, value))
        if isinstance(value, Mapping):
            return sorted(self._hash(key) + self._hash(item) for key, item in value.items())
        if isinstance(value, BaseModel):
            return self._parts(dict(value))
        if dataclasses.is_dataclass(value):
            return self._parts({f.name: getattr(value, f.name) for f in dataclasses.fields(value)})
        raise TypeError(f"Cannot hash a {type(value).__name__} by its content")


def digest(*values: object) -> str:
    return Hasher()(values)


def package_version() -> str:
    return version("bes-platform")


@cache
def model_version() -> str:
    """Changes with anything that can change a design, so that nobody has to remember to raise it."""
    sources = [_sources(PACKAGE / folder) for folder in MODEL_FOLDERS]
    return digest(sources, [version(library) for library in MODEL_LIBRARIES])[:16]


@cache
def pipeline_version() -> str:
    """Changes with anything that can change a stored table."""
    assets = Path(str(files("bes_platform.assets")))
    return digest(model_version(), _sources(PACKAGE / "warehouse"), _sources(assets))[:16]


def _sources(folder: Path) -> dict[str, bytes]:
    paths = (path for path in folder.rglob("*") if path.suffix in {".py", ".csv", ".toml"})
    # Git may check files out with Windows line ends.
    return {path.relative_to(folder).as_posix(): path.read_bytes().replace(b"\r\n", b"\n") for path in paths}
