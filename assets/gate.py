"""Builds a stage batch by batch, checks each, and only then commits them. An unchanged batch is kept."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from bes_platform.execution.digest import pipeline_version
from bes_platform.warehouse.commits import Commit, Offenders, StoredBatch
from bes_platform.warehouse.expectations import SAMPLE_ROWS, violations
from bes_platform.warehouse.parquet import StoredFile, encode
from bes_platform.warehouse.schema import Table
from bes_platform.warehouse.store import CACHE_KEYS

from .batch import ONLY, Batch
from .session import PartitionRun, Session
from .stage import Stage
from .upstream import GateError, PlannedBatch, fingerprint, planned_batches

EXPECTATIONS = "expectations"
EXPECTATIONS_DESCRIPTION = "Great Expectations: the types, ranges and keys that the columns declare"


@dataclass(frozen=True)
class AssetCheck:
    """A check, with the asset on which Dagster shows it."""

    asset: str
    name: str
    description: str = EXPECTATIONS_DESCRIPTION
    blocking: bool = True

    @property
    def key(self) -> str:
        return f"{self.asset}/{self.name}"


@dataclass(frozen=True)
class Verdict:
    # By the key of each check that objects.
    findings: dict[str, Offenders]
    # None if a blocking check failed.
    commit: Commit | None
    reused_batches: int = 0


def checks_of(stage: Stage) -> list[AssetCheck]:
    """A stage's checks: each table's expectations, and on its own asset those of all tables and the rest."""
    assets = dict.fromkeys([stage.name, *(table.name for table in stage.tables)])
    return [
        *(AssetCheck(asset, EXPECTATIONS) for asset in assets if stage.tables or stage.drafts),
        *(AssetCheck(stage.name, each.name, each.description, each.blocking) for each in stage.checks),
    ]


def pass_gate(stage: Stage, run: PartitionRun) -> Verdict:
    planned, earlier = planned_batches(stage, run), _earlier_batches(stage, run)
    blocking = {check.key for check in checks_of(stage) if check.blocking}
    # What comes after has to be compared with this stage anew.
    run.commits = {name: commit for name, commit in run.finished.items() if name != stage.name}
    batches: list[StoredBatch] = []
    count, reused = len(planned), 0
    while planned:
        run.session.listener.batch(len(batches) + 1, count)
        # Taken off the list, which would otherwise keep all that the batch reads.
        plan = planned.pop(0)
        if (kept := earlier.get(plan.fingerprint)) and all(map(run.store.is_intact, kept.files)):
            batches.append(kept.model_copy(update={"span": plan.span}))
            reused += 1
            continue
        batches.append(_checked(stage, run, plan))
        if blocking & batches[-1].findings.keys():
            run.store.withdraw(run.name, stage.name)
            return Verdict(_merged(batches), None)
    commit = Commit(code_version=pipeline_version(), fingerprint=fingerprint(stage, run), batches=batches)
    commit.summary = dict(stage.summary(Batch(run, {stage: commit.files}).read))
    run.store.commit(run.name, stage.name, commit)
    run.commits[stage.name] = commit
    return Verdict(_merged(batches), commit, reused)


def held_back(stage: Stage, verdict: Verdict) -> GateError:
    lines = [f"{stage.name} did not pass its gate, so nothing downstream of it ran."]
    for check in checks_of(stage):
        if check.asset == stage.name and (offenders := verdict.findings.get(check.key)):
            lines += [f"Check {check.name} objects to {offenders.count} row(s), such as:"]
            lines += ["  " + ", ".join(f"{k}: {v}" for k, v in row.items()) for row in offenders.sample[:3]]
    return GateError("\n".join(lines))


def unexpected(
    session: Session, frames: Mapping[Table, pd.DataFrame], files: Mapping[Any, StoredFile]
) -> dict[Table, Offenders]:
    """The rows that break each table's declarations. Equal files are validated once."""
    found = {table: Offenders() for table in frames}
    new = [table for table in frames if files[table] not in Session.validated]
    # Workers have imported Great Expectations while this process was busy with Dagster.
    outcomes = session.workers.map_chores(violations, [(table, frames[table]) for table in new])
    for table, broken in zip(new, outcomes, strict=True):
        for violation in broken:
            found[table].count += max(violation.count, 1)
            rows = _sample(violation.sample) or [{}]
            found[table].sample += [{"table": table.name, "rule": violation.rule, **row} for row in rows]
        if not broken:
            Session.validated.add(files[table])
    return found


def _earlier_batches(stage: Stage, run: PartitionRun) -> dict[str, StoredBatch]:
    commit = run.store.committed(run.name, stage.name)
    if commit is None or commit.code_version != pipeline_version():
        return {}
    Session.validated.update(commit.files)
    return {batch.fingerprint: batch for batch in commit.batches if batch.settled}


def _checked(stage: Stage, run: PartitionRun, plan: PlannedBatch) -> StoredBatch:
    """Builds, writes and checks one batch. Its files count only once a commit names them."""
    built = stage.build(plan.batch)
    files = {what: run.store.write(encode(what, built[what])) for what in (*stage.stores, *stage.drafts)}
    findings: dict[str, Offenders] = {}
    add = partial(_add, findings)
    frames = {table: built[table] for table in (*stage.tables, *stage.drafts)}
    for table, found in unexpected(run.session, frames, files).items():
        for asset in {stage.name, stage.name if table in stage.drafts else table.name}:
            add(AssetCheck(asset, EXPECTATIONS).key, found)
    # The further checks may count on complete rows.
    for check in () if findings else stage.checks:
        rows = check.find(plan.batch, built)
        add(AssetCheck(stage.name, check.name).key, Offenders(count=len(rows), sample=_sample(rows)))
    if fan := plan.batch.used_fan:
        run.computed.update(fan.computed)
        files[CACHE_KEYS] = run.store.write(encode(CACHE_KEYS, {ONLY: sorted(fan.keys)}))
    return StoredBatch(
        fingerprint=plan.fingerprint,
        span=plan.span,
        files=list(files.values()),
        findings=findings,
        settled=not (fan and fan.has_unsaved),
    )


def _merged(batches: Iterable[StoredBatch]) -> dict[str, Offenders]:
    findings: dict[str, Offenders] = {}
    for batch in batches:
        for key, found in batch.findings.items():
            _add(findings, key, found)
    return findings


def _add(findings: dict[str, Offenders], key: str, found: Offenders) -> None:
    if found.count:
        before = findings.get(key, Offenders())
        sample = [*before.sample, *found.sample][:SAMPLE_ROWS]
        findings[key] = Offenders(count=before.count + found.count, sample=sample)


def _sample(rows: pd.DataFrame) -> list[dict[str, object]]:
    records: list[dict[str, object]] = json.loads(
        rows.head(SAMPLE_ROWS).to_json(orient="records", date_format="iso")
    )
    return records
