"""One building's design problem, free of files and settings. Every method builds one of these."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..physics.devices import HEAT_PUMP_TANK_SHARE
from ..study.calendar import HOURS_PER_DAY, Array
from ..study.carriers import Carrier, Conditions
from ..study.kinds import Device, Fitting
from ..study.products import Product
from ..study.settings.model import PartLoad


class BioDuty(NamedTuple):
    """A burner's duty to use a share of bio fuel."""

    from_year: int
    # The building's dwellings, where a heat pump beside it meets the duty or a part of it.
    hybrid_dwellings: int | None = None


@dataclass(frozen=True, kw_only=True)
class Option:
    """Something to buy: between `min_units` and `max_units` of a product.

    A catalog device is exactly one unit, PV comes in whole units, and a fitted curve is any amount of a
    product of size one. Costs are a fixed part plus a part per unit.
    """

    product: Product
    min_units: float = 1.0
    max_units: float = 1.0
    whole_units: bool = True
    # Ratings that do not grow with the units, by column name, such as a fitted battery's `charge_kw`.
    fixed_ratings: tuple[tuple[str, float], ...] = ()
    fixed_price_eur: float = 0.0
    # Per year: capital and upkeep, less grants.
    fixed_cost_eur: float = 0.0
    unit_cost_eur: float = 0.0
    fixed_grant_eur: float = 0.0
    unit_grant_eur: float = 0.0
    # Per year and unit, and not among the costs above: a supplier's or a meter's standing charge.
    standing_eur: float = 0.0
    # It stands there today.
    is_kept: bool = False
    # If so, when it wears out, and today's price of the successor on which its costs rest.
    remaining_years: int = 0
    successor_eur: float = 0.0
    # For an array.
    is_on_second_roof: bool = False
    # For a lukewarm generator: the roles of the fittings with which it is bought, and without which it is
    # not. It is on offer once for each combination.
    fittings: frozenset[str] = frozenset()
    # For a boiler or station: it comes with a new heat pump, and its fixed price takes off their changeover.
    shares_changeover: bool = False
    # Its key in `Rates.fuel_eur_kwh`, where that is not what the product `burns`.
    tariff: str = ""
    # In place of `Rates.chp_bonus_eur_kwh`.
    chp_bonus_eur_kwh: float | None = None
    # What buying it adds to the sums that `Problem.least_tallies` and `Rebate` name.
    tallies: tuple[tuple[str, float], ...] = ()
    # What the rules went by: the duty behind its `tariff`, and a heat pump's seasonal performance on paper.
    bio_duty: BioDuty | None = None
    design_performance: float | None = None

    @property
    def fuel_tariff(self) -> str | None:
        return self.tariff or (self.product.burns if isinstance(self.product, Device) else None)

    @property
    def role(self) -> str:
        """Empty unless it is a fitting."""
        return self.product.role if isinstance(self.product, Fitting) else ""

    def tally(self, name: str) -> float:
        return dict(self.tallies).get(name, 0.0)


@dataclass(frozen=True, kw_only=True)
class Offer:
    """A place for one device: at most one of its options is bought, or exactly one if it is required."""

    device: str
    technology: str
    options: tuple[Option, ...]
    required: bool = False

    @property
    def devices(self) -> list[Device]:
        """The products of its options, where they are of a technology."""
        return [option.product for option in self.options if isinstance(option.product, Device)]


def _not_given() -> Array:
    return np.zeros(0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Hours(Conditions):
    """The modeled days, one value per hour. `weights` holds how many days of the year each stands for."""

    weights: Array
    # All heat, and all power but that of the plant and the cars.
    heat_kw: Array
    electricity_kw: Array
    # Any series below is zero unless given.
    # The part of `heat_kw` that passes through a store of its own, at `Site.hot_water_flow_c`.
    hot_water_kw: Array = field(default_factory=_not_given)
    # The part of `electricity_kw` that is on the flats' own meters, and so comes from the grid.
    flats_kw: Array = field(default_factory=_not_given)
    # The flow that larger radiators would need.
    low_flow_c: Array = field(default_factory=_not_given)
    second_pv_kw_per_kwp: Array = field(default_factory=_not_given)
    # The cars' need of each day, spread evenly over its hours, and the share of them that is at home.
    car_kw: Array = field(default_factory=_not_given)
    cars_at_home: Array = field(default_factory=_not_given)

    def __post_init__(self) -> None:
        for name, series in vars(self).items():
            if not len(series):
                object.__setattr__(self, name, np.zeros(len(self.heat_kw)))
        # Where an envelope lowers the flow below theirs, larger radiators do not raise it again.
        object.__setattr__(self, "low_flow_c", np.minimum(self.low_flow_c, self.flow_c))

    @property
    def demand_kw(self) -> Mapping[Carrier, Array]:
        return {"heat": self.heat_kw, "hot_water": self.hot_water_kw, "power": self.electricity_kw}

    @property
    def hour_weights(self) -> Array:
        return np.repeat(self.weights, HOURS_PER_DAY)


@dataclass(frozen=True, eq=False, kw_only=True)
class Rates:
    """Levelized prices and emission factors. The fuels are those of the catalog, and `gas_chp`."""

    import_eur_kwh: Array
    export_pv_eur_kwh: Array
    export_chp_eur_kwh: Array
    fuel_eur_kwh: Mapping[str, float]
    chp_bonus_eur_kwh: float
    gas_meter_eur: float
    import_kg_kwh: float
    export_kg_kwh: float
    fuel_kg_kwh: Mapping[str, float]
    # Part of the annual cost; the prices above do not include it.
    co2_eur_kg: float = 0.0
    # Levelizes a product's upkeep per kWh.
    upkeep_level: float = 1.0
    # Off the import price, for what generators with their own meter draw from the grid.
    own_meter_discount_eur_kwh: float = 0.0
    # Paid on PV power that the owner supplies to tenants.
    tenant_bonus_eur_kwh: float = 0.0
    # The part of `export_chp_eur_kwh` that is a bonus.
    chp_export_bonus_eur_kwh: float = 0.0
    # Pairs of kWp and a share of `export_pv_eur_kwh`, which must not rise. The part of the new arrays up to
    # each size gets that share, and what is beyond the last gets the last.
    feed_in_tiers: tuple[tuple[float, float], ...] = ()

    def feed_in_share(self, array_kwp: Array | float) -> Any:
        """The share of `export_pv_eur_kwh` that is paid where the new arrays have this size."""
        if not self.feed_in_tiers:
            return np.ones_like(array_kwp, dtype=float)
        kwp, paid_kwp, below_kwp = np.maximum(array_kwp, 1e-9), 0.0, 0.0
        for up_to_kwp, share in (*self.feed_in_tiers[:-1], (np.inf, self.feed_in_tiers[-1][1])):
            paid_kwp += share * (np.clip(kwp, below_kwp, up_to_kwp) - below_kwp)
            below_kwp = up_to_kwp
        return paid_kwp / kwp

    def chp_bonus_for(self, option: Option) -> float:
        return self.chp_bonus_eur_kwh if option.chp_bonus_eur_kwh is None else option.chp_bonus_eur_kwh


@dataclass(frozen=True, kw_only=True)
class Site:
    """What a design must cover and fit, whichever days are modeled."""

    design_heat_load_kw: float
    design_outdoor_c: float
    design_brine_c: float
    design_flow_c: float
    roof_area_m2: float
    # The highest hour of the whole year, which the inverter must cover.
    peak_pv_kw_per_kwp: float
    second_roof_area_m2: float = 0.0
    second_peak_pv_kw_per_kwp: float = 0.0
    # With larger radiators.
    low_design_flow_c: float = 0.0
    # What a generator must supply to heat the hot water, and the least volume of its store.
    hot_water_flow_c: float = 0.0
    hot_water_store_m3: float = 0.0
    # The share of `Hours.flats_kw` whose tenants would buy the owner's power.
    tenant_share: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "low_design_flow_c", min(self.low_design_flow_c, self.design_flow_c))

    @property
    def design_conditions(self) -> Conditions:
        """The one dark hour at which the design heat load is due."""
        return Conditions(
            pv_kw_per_kwp=np.zeros(1),
            roof_irradiance_w_m2=np.zeros(1),
            outdoor_c=np.full(1, self.design_outdoor_c, dtype=float),
            brine_c=np.full(1, self.design_brine_c, dtype=float),
            flow_c=np.full(1, self.design_flow_c, dtype=float),
        )


@dataclass(frozen=True, kw_only=True)
class SizingRules:
    """The trade's rules for a plant; `model/sizing_rules.py` states them. By default none applies."""

    # Down to this, the load is met without a backup, and a heat pump with no boiler beside it meets it alone.
    bivalence_c: float | None = None
    # The most of the year's heat that such a heat pump may leave to a backup.
    most_backup_share: float = 1.0
    # The year's outdoor temperatures, as the means of equally long parts of their sorted list.
    outdoor_steps_c: tuple[float, ...] = ()
    # A new backup counts towards the design load only beside a heat pump that has no boiler.
    backup_needs_heat_pump: bool = False
    # The least volume of the buffer for a kW of a new generator, by its technology or its family.
    buffer_m3_per_kw: tuple[tuple[str, float], ...] = ()
    # Factors on the design load, and on what a heat pump must carry alone. A replay may raise them.
    load_margin: float = 1.0
    heat_pump_margin: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Rebate:
    """A grant on several purchases together: `rate` of their investment, and at most `most_eur`.

    The names are those of tallies; an option counts where its tally is not zero.
    """

    name: str
    rate: float
    most_eur: float
    # What a euro of it takes off the annual cost.
    recovery: float
    covers: str
    # It is paid only if something is bought for each of these, and nothing for `lost_with`.
    needs: tuple[str, ...] = ()
    lost_with: str = ""


@dataclass(frozen=True, kw_only=True)
class Objective:
    """The search minimizes cost_weight * annual cost + co2_eur_kg * CO2 + shortfall_eur_kwh * shortfall.

    The shortfall is `renewable_heat_share` * all heat made - renewable heat made.
    """

    cost_weight: float = 1.0
    co2_eur_kg: float = 0.0
    shortfall_eur_kwh: float = 0.0
    renewable_heat_share: float = 0.0

    def of(self, cost_eur: Any, co2_kg: Any, heat_made_kwh: Any = 0.0, renewable_heat_kwh: Any = 0.0) -> Any:
        shortfall_kwh = self.renewable_heat_share * heat_made_kwh - renewable_heat_kwh
        return self.cost_weight * cost_eur + self.co2_eur_kg * co2_kg + self.shortfall_eur_kwh * shortfall_kwh


@dataclass(frozen=True, eq=False, kw_only=True)
class EnvelopeRows:
    """Each array has a row for each envelope; those in kW have a column for each modeled hour."""

    # Per year, beyond the problem's constant.
    extra_cost_eur: Array
    # The heat that the building takes under a plain thermostat, and its limits with preheating.
    thermostat_kw: Array
    least_taken_kw: Array
    most_taken_kw: Array
    # The share of the heat in the mass that is left after an hour: freely, and while the room is held.
    retention: Array
    held_retention: Array
    # The heat that lifts the room to the top of the comfort band.
    most_rise_kw: Array
    flows_differ: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """What to buy and how to run it: a building's days, prices, offers and limits."""

    hours: Hours
    site: Site
    rates: Rates
    offers: tuple[Offer, ...]
    part_load: PartLoad = "cycling"
    # Stores run through the days in order, not each day in a circle.
    carry_storage: bool = False
    # With it, stores begin at these contents (by device) and end anywhere. The tank's upper layer is
    # given as "<device>.upper". It needs `carry_storage`. Tests hold the replay to the model with it.
    start_kwh: Mapping[str, float] | None = None
    heat_pump_tank_share: float = HEAT_PUMP_TANK_SHARE
    # Annual cost that no decision changes, such as a fixed envelope.
    constant_cost_eur: float = 0.0
    import_limit_kw: float = np.inf
    export_limit_kw: float = np.inf
    # The most PV power that may be sold, for each kWp of the new arrays. Today's arrays sell freely.
    export_kw_per_kwp: float = np.inf
    co2_limit_kg: float = np.inf
    renewable_heat_share: float = 0.0
    # With a price, heat may go unmet. The diagnosis uses it; it is not part of the cost.
    unmet_heat_eur_kwh: float | None = None
    objective: Objective = Objective()
    sizing_rules: SizingRules = SizingRules()
    rebates: tuple[Rebate, ...] = ()
    # The least that each of these tallies must add up to, over all that is bought.
    least_tallies: tuple[tuple[str, float], ...] = ()
    # Those among which class `optimized` chooses. `hours` then holds the least heat and flow of any.
    envelopes: EnvelopeRows | None = None

    def conditions_for(self, option: Option) -> Conditions:
        """The hours as this option meets them: on its roof, and with its radiators."""
        hours = self.hours
        if option.is_on_second_roof:
            return hours.with_flow(hours.flow_c, pv_kw_per_kwp=hours.second_pv_kw_per_kwp)
        return hours.with_flow(hours.low_flow_c) if "radiators" in option.fittings else hours

    def design_flow_for(self, option: Option) -> float:
        return self.site.low_design_flow_c if "radiators" in option.fittings else self.site.design_flow_c

    @property
    def hot_water_conditions(self) -> Conditions:
        """The hours as a device meets them while it heats the hot water."""
        return self.hours.with_flow(self.site.hot_water_flow_c)

    def content_before(self, content_kwh: Array, device: str) -> Array:
        """A store's content at the start of each hour, from that at its end."""
        if not self.carry_storage:
            return np.roll(content_kwh.reshape(-1, HOURS_PER_DAY), 1, axis=1).ravel()
        first_kwh = content_kwh[-1] if self.start_kwh is None else self.start_kwh.get(device, 0.0)
        return np.concatenate([[first_kwh], content_kwh[:-1]])
