"""Dagster's event log in SQLite, with the same files, but fast enough for a hundred assets a run.

Dagster's own class makes an engine, compiles the statement, opens the file and flushes it for every event.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self

import sqlalchemy as db
from dagster._core.storage.event_log.sqlite.sqlite_event_log import SqliteEventLogStorage
from dagster._core.storage.sqlite import SQLITE_BUSY_TIMEOUT_SECONDS

# The index and the latest runs. Each run has a file of its own.
MOST_OPEN_FILES = 4


def flush_seldom(opened: Any) -> None:
    """A power cut may then lose the last events, but cannot damage the file.

    Dagster turns to a write-ahead log itself, but only once it has flushed each of a new file's indexes.
    """
    opened.execute("PRAGMA synchronous = NORMAL")
    opened.execute("PRAGMA journal_mode = WAL")


class OpenSqliteEventLog(SqliteEventLogStorage):
    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._engines: dict[str, db.Engine] = {}
        self._tables: set[str] = set()
        super().__init__(base_dir, inst_data)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> Self:
        return cls(inst_data=inst_data, **config_value)

    def has_table(self, table_name: str) -> bool:
        if table_name not in self._tables and super().has_table(table_name):
            self._tables.add(table_name)
        return table_name in self._tables

    def store_event(self, event: Any) -> None:
        super().store_event(event)
        # The UI watches this file, while the event still lies in SQLite's log beside it.
        with suppress(OSError):
            os.utime(self.path_for_shard(event.run_id))

    def dispose(self) -> None:
        while self._engines:
            self._engines.popitem()[1].dispose()
        super().dispose()

    @contextmanager
    def _connect(self, shard: str) -> Iterator[db.Connection]:
        with self._db_lock:
            self._engines[shard] = engine = self._engines.pop(shard, None) or self._open(shard)
            if len(self._engines) > MOST_OPEN_FILES:
                self._engines.pop(next(iter(self._engines))).dispose()
            with engine.begin() as connection:
                yield connection

    def _open(self, shard: str) -> db.Engine:
        options = {"timeout": SQLITE_BUSY_TIMEOUT_SECONDS, "check_same_thread": False}
        engine = db.create_engine(self.conn_string_for_shard(shard), connect_args=options)
        db.event.listen(engine, "connect", lambda opened, _: flush_seldom(opened))
        if shard not in self._initialized_dbs:
            self._initdb(engine)
            self._initialized_dbs.add(shard)
        return engine
