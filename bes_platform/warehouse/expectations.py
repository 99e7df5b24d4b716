"""Validates a table's rows with Great Expectations, against what its columns declare."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from .schema import Table

# Stands in where a column declares no limit, so that infinity fails.
HUGE = 1e15
SAMPLE_ROWS = 10
NUMBERS = ("DOUBLE", "INTEGER")


@dataclass(frozen=True, eq=False)
class Violation:
    rule: str
    count: int
    sample: pd.DataFrame


def violations(table: Table, frame: pd.DataFrame) -> list[Violation]:
    if frame.empty and table.may_be_empty:
        return []
    batches = _batch_definition()
    from great_expectations import ExpectationSuite

    frame = frame.reset_index(drop=True)
    suite = ExpectationSuite(table.name, expectations=list(_expectations(table)))
    # It compares integers one by one, and floats by the column.
    checked = frame.astype(dict.fromkeys(frame.select_dtypes("integer"), float))
    # NaN passes every range check. Infinity does not, which saves an expectation (10 ms) for each column.
    checked = checked.fillna({c.name: np.inf for c in table.columns if c.type in NUMBERS and not c.nullable})
    outcome = batches.get_batch({"dataframe": checked}).validate(suite, result_format="SUMMARY")
    return [
        Violation(
            result.expectation_config.description,
            result.result.get("unexpected_count", len(frame)),
            frame.loc[result.result.get("partial_unexpected_index_list", [])[:SAMPLE_ROWS]],
        )
        for result in outcome.results
        if not result.success
    ]


def _expectations(table: Table) -> Iterator[Any]:
    from great_expectations import expectations as expect

    names = [column.name for column in table.columns]
    yield expect.ExpectTableColumnsToMatchOrderedList(column_list=names, description="has its columns")
    if not table.may_be_empty:
        yield expect.ExpectTableRowCountToBeBetween(min_value=1, description="has rows")
    unique = f"{', '.join(table.key)} is unique"
    if len(table.key) == 1:
        yield expect.ExpectColumnValuesToBeUnique(column=table.key[0], description=unique)
    elif table.key:
        yield expect.ExpectCompoundColumnsToBeUnique(column_list=list(table.key), description=unique)
    for column in table.columns:
        name = column.name
        if not column.nullable and column.type not in NUMBERS:
            yield expect.ExpectColumnValuesToNotBeNull(column=name, description=f"{name} is not NULL")
        if column.allowed:
            rule = f"{name} is one of {', '.join(column.allowed)}"
            yield expect.ExpectColumnValuesToBeInSet(
                column=name, value_set=list(column.allowed), description=rule
            )
        if column.type in NUMBERS:
            low = -HUGE if column.low is None else column.low
            high = HUGE if column.high is None else column.high
            rule = f"{name} is {'NULL or ' * column.nullable}a number from {low:g} to {high:g}"
            yield expect.ExpectColumnValuesToBeBetween(
                column=name, min_value=low, max_value=high, description=rule
            )


@cache
def _batch_definition() -> Any:
    """Great Expectations takes seconds to import, so a run with nothing new never does."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    frames = context.data_sources.add_pandas("frames").add_dataframe_asset("frame")
    return frames.add_batch_definition_whole_dataframe("whole")
