"""Validates a table's rows with Great Expectations, against what its columns declare."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import pandas as pd

from .schema import Table

SAMPLE_ROWS = 10


@dataclass(frozen=True, eq=False)
class Violation:
    rule: str
    count: int
    sample: pd.DataFrame


def violations(table: Table, frame: pd.DataFrame) -> list[Violation]:
    """The rules of the table that these rows break, each with a sample of them."""
    if frame.empty and table.may_be_empty:
        return []
    batches = _batch_definition()
    from great_expectations import ExpectationSuite

    frame = frame.reset_index(drop=True)
    suite = ExpectationSuite(table.name, expectations=list(_expectations(table)))
    outcome = batches.get_batch({"dataframe": frame}).validate(suite, result_format="SUMMARY")
    found = []
    for result in (each for each in outcome.results if not each.success):
        rule = result.expectation_config.description
        if not rule and (by_rule := result.result.get("details")):
            found += [Violation(rule, len(at), frame.loc[at[:SAMPLE_ROWS]]) for rule, at in by_rule.items()]
            continue
        at = result.result.get("partial_unexpected_index_list", [])[:SAMPLE_ROWS]
        count = result.result.get("unexpected_count", len(frame))
        found.append(Violation(rule or "has its columns' types", count, frame.loc[at]))
    return found


def _expectations(table: Table) -> Iterator[Any]:
    from great_expectations import expectations as expect

    from .column_expectation import ExpectColumnValuesToBeAsDeclared

    names = [column.name for column in table.columns]
    yield expect.ExpectTableColumnsToMatchOrderedList(column_list=names, description="has its columns")
    if not table.may_be_empty:
        yield expect.ExpectTableRowCountToBeBetween(min_value=1, description="has rows")
    unique = f"{', '.join(table.key)} is unique"
    if len(table.key) == 1:
        yield expect.ExpectColumnValuesToBeUnique(column=table.key[0], description=unique)
    elif table.key:
        yield expect.ExpectCompoundColumnsToBeUnique(column_list=list(table.key), description=unique)
    declarations = [{**vars(column), "meaning": "", "unit": ""} for column in table.columns]
    yield ExpectColumnValuesToBeAsDeclared(declarations=declarations)


@cache
def _batch_definition() -> Any:
    """The one way in for frames. Importing takes seconds, so only a process that validates does it."""
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    import great_expectations as gx
    from great_expectations.data_context.types.base import ProgressBarsConfig

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = ProgressBarsConfig(globally=False)
    frames = context.data_sources.add_pandas("frames").add_dataframe_asset("frame")
    return frames.add_batch_definition_whole_dataframe("whole")
