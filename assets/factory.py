"""The Dagster asset of a stage: its lineage, partitions, checks and metadata."""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import dagster as dg

from bes_platform.warehouse.schema import Table
from bes_platform.warehouse.store import Offenders

from .gate import EXPECTATIONS, held_back, pass_gate
from .partitions import PARTITIONS, partition_name
from .session import PartitionRun
from .stage import Stage

NOT_ASKED_FOR = {"skipped": "The study does not ask for this"}
EXPECTATIONS_DESCRIPTION = "Great Expectations: the types, ranges and keys that the columns declare"


def partition_run(context: dg.AssetExecutionContext) -> PartitionRun | None:
    """None for a partition that is not in the study, such as an efficiency class that it does not list."""
    session, name = context.resources.session, partition_name(context.partition_key)
    return session.run_of(name) if name in session.partitions else None


def stage_asset(stage: Stage) -> dg.AssetsDefinition:
    checks = {EXPECTATIONS: (EXPECTATIONS_DESCRIPTION, True)}
    checks |= {check.name: (check.description, check.blocking) for check in stage.checks}
    # Checks by partition are a preview in the pinned version of Dagster.
    with warnings.catch_warnings(action="ignore", category=dg.PreviewWarning):
        specs = [
            dg.AssetCheckSpec(
                name, asset=stage.name, description=text, blocking=blocking, partitions_def=PARTITIONS
            )
            for name, (text, blocking) in checks.items()
        ]

    @dg.asset(
        name=stage.name,
        description=stage.description,
        group_name=stage.group,
        deps=[each.name for each in stage.after],
        partitions_def=PARTITIONS,
        check_specs=specs,
        metadata=table_metadata(stage.tables),
        required_resource_keys={"session"},
        kinds={"python", "parquet"},
    )
    def materialize(context: dg.AssetExecutionContext) -> Iterator[Any]:
        run = partition_run(context)
        if run is None or not stage.asked_for(run.settings):
            for name in checks:
                yield dg.AssetCheckResult(check_name=name, passed=True, metadata=NOT_ASKED_FOR)
            yield dg.MaterializeResult(metadata=NOT_ASKED_FOR)
            return
        run.session.listener.step(run.name, stage.name)
        outcome = pass_gate(stage, run)
        for name, offenders in outcome.findings.items():
            yield _check_result(name, offenders, blocking=checks[name][1])
        if outcome.commit is None:
            raise held_back(stage, outcome)
        rows = {stored.table: stored.rows for stored in outcome.commit.tables}
        yield dg.MaterializeResult(
            data_version=dg.DataVersion(outcome.commit.fingerprint),
            metadata={**row_metadata(rows), **outcome.commit.metadata, "reused": outcome.reused},
        )

    return materialize


def table_metadata(tables: Sequence[Table]) -> dict[str, Any]:
    columns = [
        dg.TableColumn(
            f"{table.name}.{column.name}" if len(tables) > 1 else column.name,
            column.type,
            column.comment,
            dg.TableColumnConstraints(nullable=column.nullable),
        )
        for table in tables
        for column in table.published_columns
    ]
    names = ", ".join(table.name for table in tables)
    return {"dagster/table_name": names, "dagster/column_schema": dg.TableSchema(columns)}


def row_metadata(rows: dict[str, int]) -> dict[str, Any]:
    return {"dagster/row_count": sum(rows.values()), "rows_by_table": rows}


def _check_result(name: str, offenders: Offenders, *, blocking: bool) -> dg.AssetCheckResult:
    metadata: dict[str, Any] = {"failing_row_count": offenders.count}
    if offenders.sample:
        # Rows of several tables may meet here.
        columns = list(dict.fromkeys(column for row in offenders.sample for column in row))
        metadata["failing_rows"] = dg.MetadataValue.table(
            [dg.TableRecord({column: row.get(column) for column in columns}) for row in offenders.sample],
            dg.TableSchema([dg.TableColumn(column) for column in columns]),
        )
    severity = dg.AssetCheckSeverity.ERROR if blocking else dg.AssetCheckSeverity.WARN
    return dg.AssetCheckResult(
        check_name=name, passed=not offenders.count, severity=severity, metadata=metadata
    )
