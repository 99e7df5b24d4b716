"""Stored cash flows against the stored design, the rule tables and the annual cost."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from types import SimpleNamespace

import numpy as np
import pandas as pd

from ...study.calendar import MONTHS_PER_YEAR, Array
from ...study.records import Scenario
from ...study.rules.rows import Co2Share
from ..schema import Frames
from ..tables.owners import TRANSFERS, OwnerTables
from ..tables.plans import PlanTables
from .grants import chp_entitlement_eur, duty_claims, grant_claims, power_claims
from .stored_designs import Claim, Owner, StoredDesign, objection, rows_by_owner, stored_designs
from .yearly_rates import YearlyRates


class Payments:
    """One plan's rows, as series from the year of the decision on."""

    def __init__(self, yearly: YearlyRates) -> None:
        self.worth = np.concatenate([[1.0], yearly.worth])
        self.series: dict[tuple[str, str], Array] = {}

    def of(self, *items: str, party: str | None = None) -> Array:
        """The sum of these items, or of all."""
        paid = (
            eur for (p, item), eur in self.series.items() if party in (None, p) and item in (items or [item])
        )
        return sum(paid, np.zeros(len(self.worth)))


def audit_owners(
    owners: OwnerTables,
    plans: PlanTables,
    frames: Frames,
    measures: pd.DataFrame,
    baselines: pd.DataFrame,
    todays_flows: pd.DataFrame,
    scenario: Scenario,
) -> pd.DataFrame:
    """One row for each claim that fails. `todays_flows` are the rows of building_cash_flows."""
    key, yearly = list(plans.sites.key), YearlyRates(scenario.settings)
    grants, parties = (rows_by_owner(frames[table], key) for table in (owners.grants, owners.parties))
    designs = _payments(frames[owners.cash_flows], key, "design", yearly)
    todays = _payments(todays_flows, ["building_id"], "today", yearly)
    todays_eur = dict(zip(baselines["building_id"], baselines["annual_cost_eur"], strict=True))
    found = []
    for design in stored_designs(plans, frames, measures, scenario):
        owner, own_grants = design.owner, grants[design.owner]
        today, paid = todays[owner[:1]], designs[owner]
        claims = [
            *grant_claims(design, yearly, own_grants),
            *duty_claims(design, yearly),
            *power_claims(design, yearly),
            *_sum_claims("today", today, todays_eur[owner[0]], design.building.is_let),
            *_sum_claims("the design", paid, design.totals.annual_cost_eur, design.building.is_let),
            *_item_claims(design, yearly, paid, {row.program: row.grant_eur for row in own_grants}),
            *_party_claims(design, today, paid, parties[owner]),
        ]
        found += [(*owner, claim[0], message) for claim in claims if (message := objection(claim))]
    flows = frames[owners.cash_flows]
    due_eur = flows["paid_eur"] * (1 + scenario.settings.economics.interest_rate) ** (
        yearly.law.day.year - flows["year"]
    )
    is_outside = ~flows["year"].between(yearly.law.day.year, yearly.years[-1])
    wrong = flows.loc[is_outside | ~np.isclose(flows["present_eur"], due_eur), key].drop_duplicates()
    found += [(*owner, "sum", "A payment's year or present_eur is wrong") for owner in wrong.to_numpy()]
    return pd.DataFrame(found, columns=[*key, "check", "message"])


def _payments(
    flows: pd.DataFrame, key: list[str], plan: str, yearly: YearlyRates
) -> Mapping[Owner, Payments]:
    rows = flows[(flows["plan"] == plan) & flows["year"].between(yearly.law.day.year, yearly.years[-1])]
    number, names = pd.MultiIndex.from_frame(rows[[*key, "party", "item"]]).factorize()
    series = np.zeros((len(names), len(yearly.years) + 1))
    np.add.at(series, (number, rows["year"].to_numpy(int) - yearly.law.day.year), rows["paid_eur"].to_numpy())
    payments: dict[Owner, Payments] = defaultdict(lambda: Payments(yearly))
    for (*owner, party, item), paid_eur in zip(names, series, strict=True):
        payments[tuple(owner)].series[party, item] = paid_eur
    return payments


def _sum_claims(plan: str, paid: Payments, annual_cost_eur: float, is_let: bool) -> Iterator[Claim]:
    level_eur = (paid.of() - paid.of("loan")) @ paid.worth / paid.worth[1:].sum()
    yield "sum", f"The annuity of all that is paid for {plan}", level_eur, annual_cost_eur
    for item in TRANSFERS:
        yield "transfer", f"The sum of both parties' {item} for {plan}", paid.of(item), 0.0
    yield "party", f"What tenants pay for {plan} in an own home", paid.of(party="tenants") * (not is_let), 0.0


def _item_claims(
    design: StoredDesign, yearly: YearlyRates, paid: Payments, grants_eur: Mapping[str, float]
) -> Iterator[Claim]:
    settings, totals, first = yearly.settings, design.totals, np.eye(len(paid.worth))[0]
    investment_eur = sum(each.investment_eur for each in (*design.devices, *design.measures))
    grant_eur = sum(grants_eur.values()) + sum(device.grant_eur for device in design.devices)
    yield "item", "The investment", paid.of("investment", party="owner"), first * investment_eur
    yield "item", "The grant", paid.of("grant", party="owner"), -first * grant_eur
    loan_eur = paid.of("loan", party="owner")
    yield "item", "The loan", -loan_eur[0], settings.loan.share * max(investment_eur - grant_eur, 0.0)
    repaid_eur = loan_eur[1:] @ (1 + settings.loan.interest_rate) ** -(yearly.age + 1.0)
    yield "item", "What is repaid of the loan", repaid_eur, -loan_eur[0]
    expected = {"upkeep": _upkeep_eur(design) * yearly.rising("general"), **_fuel_items(design, yearly)}
    if design.building.is_let:
        expected["rent_increase"] = np.full(
            len(yearly.years), -_rent_increase_eur(design, yearly, grants_eur)
        )
    for item, eur in expected.items():
        yield "item", f"The owner's {item}", paid.of(item, party="owner"), np.append(0.0, eur)
    burned_eur = sum(d.fuel_kwh * yearly.burner_eur_kwh(d) for d in design.devices if d.tariff)
    yield "item", "The fuel", paid.of("fuel")[1:], burned_eur
    if settings.inputs.electricity_prices is None and math.isclose(totals.import_eur, totals.grid_price_eur):
        bought_eur = totals.import_kwh * yearly.eur_kwh("electricity")
        yield "item", "The grid power", paid.of("household_power", "heating_power")[1:], bought_eur
    if settings.inputs.feed_in_prices is None:
        new_kwp = sum(device.size for device in design.bought if device.carrier == "dc_power")
        sold_eur = totals.export_pv_kwh * yearly.feed_in_eur_kwh(new_kwp)
        sold_eur += totals.export_chp_kwh * settings.tariffs.feed_in_chp_eur_kwh * yearly.rising("feed_in")
        yield "item", "The feed-in pay", -paid.of("feed_in", party="owner")[1:], sold_eur
    if yearly.is_ruled("tariffs.chp_bonus_eur_kwh"):
        excess_eur = -yearly.level(paid.of("chp_bonus")[1:]) - chp_entitlement_eur(design, yearly)
        yield "item", "The CHP bonus beyond what is due", max(excess_eur, 0.0), 0.0


def _upkeep_eur(design: StoredDesign) -> float:
    """The upkeep of devices and measures in the first year."""
    prices_eur = [(d.successor_eur if d.is_kept else d.investment_eur, d.upkeep_rate) for d in design.devices]
    prices_eur += [(m.investment_eur - m.avoided_eur, m.upkeep_rate) for m in design.measures]
    by_use_eur = sum((device.variable_eur_kwh or 0.0) * device.heat_kwh for device in design.devices)
    return by_use_eur + sum(price_eur * rate for price_eur, rate in prices_eur)


def _fuel_items(design: StoredDesign, yearly: YearlyRates) -> dict[str, Array]:
    """A landlord's yearly cost of fuel: all that makes power, and a share of that for heat."""
    if not design.building.is_let:
        return {}
    burners = [device for device in design.devices if device.tariff and device.heat_kwh > 0]
    heating_kwh = [d.fuel_kwh * d.heat_kwh / (d.heat_kwh + max(d.power_kwh, 0.0)) for d in burners]
    bio = [yearly.bio_share(d.tariff, d.bio_duty_from_year, d.hybrid_dwellings) for d in burners]
    priced_kg, own_eur, shared_eur = np.zeros((3, len(yearly.years)))
    for device, kwh, share in zip(burners, heating_kwh, bio, strict=True):
        priced_kg += kwh * (1 - share) * yearly.path(f"{device.burned}_priced_kg_kwh")
    by_scale = []
    for year, kg in zip(yearly.years.tolist(), priced_kg, strict=True):
        # A step starts where the figure rounds up to it.
        kg_m2 = kg / (design.building.floor_area_m2 or math.inf) + 0.05 + 1e-10
        steps = sorted(yearly.law.in_year(year).rows(Co2Share), key=lambda row: -row.from_kg_m2)
        by_scale.append(next((row.landlord_share for row in steps if row.from_kg_m2 <= kg_m2), 0.0))
    for device, kwh, share in zip(burners, heating_kwh, bio, strict=True):
        is_bound, halved = (
            yearly.years >= (device.bio_duty_from_year or math.inf),
            yearly.figure("new_boiler_co2_share", np.nan),
        )
        eur_kwh = (
            np.where(is_bound & ~np.isnan(halved), halved, by_scale)
            * (1 - share)
            * yearly.co2_eur_kwh(device.burned)
        )
        eur_kwh += (
            is_bound
            * yearly.figure("new_boiler_grid_fee_share")
            * yearly.price_part(f"{device.burned}_grid_fee_eur_kwh")
        )
        shared_bio = np.minimum(share, yearly.figure("new_boiler_most_bio_share", 1.0))
        eur_kwh += yearly.figure("new_boiler_bio_share") * shared_bio * yearly.bio_eur_kwh(device.tariff)
        shared_eur += kwh * np.minimum(eur_kwh, yearly.burner_eur_kwh(device))
        own_eur += (device.fuel_kwh - kwh) * yearly.burner_eur_kwh(device)
    return {"fuel": own_eur, "landlord_share": shared_eur}


def _rent_increase_eur(design: StoredDesign, yearly: YearlyRates, grants_eur: Mapping[str, float]) -> float:
    figure, building, upkeep_share = yearly.law.figure, design.building, yearly.settings.rules.upkeep_share
    if building.floor_area_m2 is None or yearly.settings.envelope.new_build:
        return 0.0
    is_exempt = design.totals.design_flow_c <= figure("rent_heat_pump_flow_c")
    is_exempt |= (building.year_built or 0) > figure("rent_heat_pump_built_after_year", math.inf)
    is_renewed = any(device.makes_heat for device in design.bought)
    cost_eur, grant_eur = 0.0, grants_eur.get("heating", 0.0)
    for device in (d for d in design.bought if is_renewed and d.carrier in ("heat", "hot_water")):
        is_poor = (device.design_performance or math.inf) < figure("rent_heat_pump_performance")
        cost_eur += device.investment_eur * (
            figure("rent_heat_pump_share", 1.0) if is_poor and not is_exempt else 1
        )
        grant_eur += device.grant_eur
    ways = [(figure("rent_rate"), upkeep_share)]
    ways += [(figure("rent_granted_heating_rate"), figure("rent_granted_heating_upkeep_share"))] * (
        grant_eur > 0
    )
    heating_eur = max(0.0, *(rate * ((1 - upkeep) * cost_eur - grant_eur) for rate, upkeep in ways))
    net_eur = sum(
        m.investment_eur - (m.avoided_eur or upkeep_share * m.investment_eur) for m in design.measures
    )
    envelope_eur = figure("rent_rate") * max(net_eur - grants_eur.get("envelope", 0.0), 0.0)
    year_m2, usual_eur_m2 = MONTHS_PER_YEAR * building.floor_area_m2, figure("rent_cap_eur_m2", math.inf)
    is_low = (building.rent_eur_m2 or 0.0) < figure("rent_low_eur_m2")
    rise_eur_m2 = (
        min(heating_eur / year_m2, figure("rent_heating_cap_eur_m2", math.inf)) + envelope_eur / year_m2
    )
    return year_m2 * min(rise_eur_m2, figure("rent_low_cap_eur_m2", usual_eur_m2) if is_low else usual_eur_m2)


def _party_claims(
    design: StoredDesign, today: Payments, paid: Payments, rows: list[SimpleNamespace]
) -> Iterator[Claim]:
    yield "party", "The number of rows on its parties", len(rows), 1
    for row in rows:
        more_eur = {party: paid.of(party=party) - today.of(party=party) for party in ("owner", "tenants")}
        yield "party", "owner_gain_eur", row.owner_gain_eur, -more_eur["owner"] @ paid.worth
        yield "party", "tenant_gain_eur", row.tenant_gain_eur, -more_eur["tenants"] @ paid.worth
        if area_m2 := design.building.floor_area_m2:
            rent_eur = paid.of("rent_increase", party="tenants")[1]
            yield (
                "party",
                "The year's rent increase",
                MONTHS_PER_YEAR * area_m2 * row.rent_increase_eur_m2,
                rent_eur,
            )
            yield (
                "party",
                "The tenants' change",
                MONTHS_PER_YEAR * area_m2 * row.tenant_change_eur_m2,
                more_eur["tenants"][1],
            )
