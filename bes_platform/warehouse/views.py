"""The views in sql/views, one file each.

A file starts with comment lines: the view's meaning, then `-- column: meaning` for each column that no table
has. Other columns take their comment from the table column of the same name. Views select from tables, or
from views whose names sort earlier.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from itertools import takewhile

from .tables import ALL_TABLES


@dataclass(frozen=True)
class View:
    name: str
    meaning: str
    query: str
    own_comments: Mapping[str, str]

    def comment(self, column_name: str) -> str:
        if column_name in self.own_comments:
            return self.own_comments[column_name]
        # Prefer the tables that the query names: a column name may mean more than one thing.
        words = set(self.query.split())
        for table in sorted(ALL_TABLES, key=lambda table: table.name not in words):
            for column in table.published_columns:
                if column.name == column_name:
                    return column.comment
        raise ValueError(f"sql/views/{self.name}.sql needs a line `-- {column_name}: its meaning`")


def all_views() -> list[View]:
    views = []
    for file in sorted(files("bes_platform.sql").joinpath("views").iterdir(), key=lambda file: file.name):
        if file.name.endswith(".sql"):
            lines = file.read_text(encoding="utf-8").splitlines()
            header = [line[2:].strip() for line in takewhile(lambda line: line.startswith("--"), lines)]
            comments = dict(line.split(": ", 1) for line in header[1:])
            views.append(
                View(file.name.removesuffix(".sql"), header[0], "\n".join(lines[len(header) :]), comments)
            )
    return views
