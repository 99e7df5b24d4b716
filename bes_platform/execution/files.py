"""Writes that leave the old file or the new one, whenever the process or the machine stops."""

import os
from pathlib import Path

UNFINISHED = ".unfinished"


def write_atomically(path: Path, content: bytes, *, durable: bool = True) -> None:
    """Unless `durable`, a power cut may damage the file, and its reader must be able to tell."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = path.with_name(f"{path.name}.{os.getpid()}{UNFINISHED}")
    try:
        with unfinished.open("wb") as file:
            file.write(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
