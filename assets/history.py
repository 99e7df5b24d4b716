"""The asset that closes a partition: it records the run, and releases the partition for publishing."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

import dagster as dg

from bes_platform.warehouse.commits import Finished, PastRun
from bes_platform.warehouse.parquet import encode
from bes_platform.warehouse.rows.history import history_frames, pathway_history_frame
from bes_platform.warehouse.tables.buildings import BUILDING_KPIS, BUILDING_PLANS
from bes_platform.warehouse.tables.history import RUN_DESIGNS, RUN_INPUTS, RUN_PATHWAY_STEPS, RUN_TASKS, RUNS
from bes_platform.warehouse.tables.pathway import PATHWAY_STEPS

from .batch import Batch
from .factory import partition_run, published_files
from .gate import EXPECTATIONS, AssetCheck, unexpected
from .partitions import PARTITIONS
from .specs import asset_spec, check_result, check_spec, passed_over, selected, table_spec
from .stages import ALL_STAGES
from .stages.buildings import building_designs, building_kpis
from .stages.pathway import pathway_plan
from .upstream import is_asked_for, not_passed, required_commit, upstream_of

NAME, GROUP = "run_history", "history"
DESCRIPTION = "Records the run and releases the partition for publishing, once it has passed all gates."
STAGES = [stage for stage in ALL_STAGES if not stage.compares_scenarios]
LAST_STAGES = [stage for stage in STAGES if not any(stage in upstream_of(other) for other in STAGES)]
# They only warn: a fault in the record of a run is no reason to hold back its results.
CHECKS = {
    table: AssetCheck(table.name, EXPECTATIONS, blocking=False)
    for table in (RUNS, RUN_INPUTS, RUN_TASKS, RUN_DESIGNS, RUN_PATHWAY_STEPS)
}


@dg.multi_asset(
    name=NAME,
    specs=[
        asset_spec(
            NAME,
            DESCRIPTION,
            GROUP,
            {stage.name for stage in (*LAST_STAGES, building_designs, building_kpis)},
            kinds={"python"},
            partitions_def=PARTITIONS,
        ),
        *(table_spec(table, GROUP, [NAME], partitions_def=PARTITIONS) for table in CHECKS),
    ],
    check_specs=[check_spec(check, PARTITIONS) for check in CHECKS.values()],
    can_subset=True,
    required_resource_keys={"session"},
)
def run_history(context: dg.AssetExecutionContext) -> Iterator[Any]:
    if (run := partition_run(context)) is None:
        yield from passed_over(context)
        return
    for stage in STAGES:
        if stage.sources and required_commit(stage, run).fingerprint != run.inputs_hash:
            raise not_passed(stage)
    commits = {stage: required_commit(stage, run) for stage in STAGES if is_asked_for(stage, run)}
    stored = Batch(run, {stage: commits[stage].files for stage in (building_designs, building_kpis)})
    now, store = datetime.now(UTC), run.store
    frames = history_frames(
        context.run.run_id,
        now,
        run.study,
        run.inputs_hash,
        run.computed,
        run.cpu_seconds,
        stored.read(BUILDING_KPIS),
        stored.read(BUILDING_PLANS.devices),
    )
    planned = RUN_PATHWAY_STEPS.frame([])
    if pathway_plan in commits:
        steps = Batch(run, {pathway_plan: commits[pathway_plan].files}).read(PATHWAY_STEPS)
        planned = pathway_history_frame(context.run.run_id, steps)
    frames = {**frames, RUN_PATHWAY_STEPS: planned}
    files = {table: store.write(encode(table, frame)) for table, frame in frames.items()}
    before = store.finished(run.name)
    store.finish(
        Finished(
            name=run.name,
            inputs_hash=run.inputs_hash,
            tables=[file for stage, commit in commits.items() for file in published_files(stage, commit)],
            history=[*(before.history if before else ()), PastRun(finished=now, tables=list(files.values()))],
            commits={stage.name: commit for stage, commit in commits.items()},
            imprint=run.session.imprints[run.name.scenario],
        )
    )
    counts = {name: int(frames[RUNS].at[0, name]) for name in ("designs_solved", "designs_reused")}
    results = [
        dg.MaterializeResult(asset_key=NAME, metadata=commits[building_kpis].summary | counts),
        *(
            dg.MaterializeResult(asset_key=table.name, metadata={"dagster/row_count": file.rows})
            for table, file in files.items()
        ),
        *(
            check_result(CHECKS[table], rows)
            for table, rows in unexpected(run.session, frames, files).items()
        ),
    ]
    yield from selected(context, results)
