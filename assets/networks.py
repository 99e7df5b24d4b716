"""Districts with heat networks."""

from collections.abc import Iterator
from itertools import repeat
from typing import TYPE_CHECKING

import pandas as pd

from bes_platform.execution.failures import Failure
from bes_platform.warehouse.schema import Frames
from bes_platform.warehouse.tables import networks as tables
from bes_platform.warehouse.tables.buildings import BUILDING_DEMAND
from bes_platform.warehouse.tables.districts import DISTRICT_KPIS

from .buildings import anonymous, demand_series, succeeded
from .districts import complete_districts, kpi_frame, separate_supply
from .session import PartitionRun
from .stage import Check, audit, stage

if TYPE_CHECKING:
    from bes_platform.warehouse.rows.networks import NetworkedDistrict


def _designed(run: PartitionRun) -> Iterator[tuple[str, "NetworkedDistrict | Failure"]]:
    from bes_platform.optimize.network.design import design_networks
    from bes_platform.optimize.network.task import design_connected, network_task, sites_by_district
    from bes_platform.warehouse.rows.networks import NetworkedDistrict

    scenario = run.scenario
    assert scenario.network_catalog is not None
    sites = sites_by_district(scenario.buildings, run.settings.heat_network.plant_sites)
    for name, district in complete_districts(run).items():
        solved = run.fan.cached(
            design_connected,
            map(anonymous, district.tasks.values()),
            repeat(district.days),
            keep=lambda result: result.solution.status != "failed",
        )
        connected = succeeded(dict(zip(district.tasks, solved, strict=True)))
        task = network_task(
            district.tasks,
            district.separate,
            connected,
            sites=sites.get(name, {}),
            streets=scenario.streets,
            catalog=scenario.network_catalog,
        )
        [design] = run.fan.cached_here(design_networks, [task])
        if isinstance(design, Failure):
            yield name, design
            continue
        yield (
            name,
            NetworkedDistrict(
                district_id=name,
                task=task,
                design=design,
                buildings=district.tasks,
                separate=district.separate,
                connected=connected,
            ),
        )


def _audit_networks(run: PartitionRun, frames: Frames) -> pd.DataFrame:
    from bes_platform.warehouse.audit.networks import audit_networks

    assert run.scenario.network_catalog is not None
    kpis = pd.concat([run.read(DISTRICT_KPIS).query("supply == 'separate'"), frames[DISTRICT_KPIS]])
    return audit_networks(
        {**frames, DISTRICT_KPIS: kpis, BUILDING_DEMAND: run.read(BUILDING_DEMAND)}, run.scenario
    )


@stage(
    "districts",
    [DISTRICT_KPIS, *tables.TABLES],
    [separate_supply, demand_series],
    checks=[
        audit(tables.PLANT_PLANS),
        audit(tables.MEMBER_PLANS),
        Check(
            "audit_networks",
            "Trees, pipe sizes, losses, hourly balances and costs, recomputed",
            _audit_networks,
        ),
    ],
    asked_for=lambda settings: "heat_network" in settings.district.supply,
    summary=lambda frames: {"saving_eur": float(frames[tables.HEAT_NETWORKS]["saving_eur"].sum())},
)
def heat_networks(run: PartitionRun) -> Frames:
    """Which buildings to connect, along which routes, and fed by what. The search is a heuristic."""
    from bes_platform.warehouse.rows.networks import network_frames, network_kpi_row

    results = dict(_designed(run))
    designed = list(succeeded(results).values())
    failed = (
        {"district_id": name, "supply": "heat_network", "status": each.status, "message": each.message}
        for name, each in results.items()
        if isinstance(each, Failure)
    )
    kpis = [*map(network_kpi_row, designed), *failed]
    return {DISTRICT_KPIS: kpi_frame(run, "heat_network", kpis), **network_frames(designed)}


STAGES = (heat_networks,)
