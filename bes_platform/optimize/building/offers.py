"""What a building may buy or keep."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations

from ...study.kinds import (
    Catalog,
    Charger,
    DcConverter,
    Device,
    Fitting,
    Generator,
    LayeredStore,
    Source,
    gives_power,
)
from ...study.settings.money import Economics
from ...study.settings.plant import PlantRules
from ...study.technologies.district_heat import DistrictHeatStation
from ...study.technologies.heat_pumps import HeatPump
from ...study.technologies.registry import TECHNOLOGIES, Technology, technologies_of
from ..model.sizing_rules import is_heat_pump
from ..problem import Offer, Option
from . import fitting_offers
from .existing_heater import STAYS_WITH_HEATER, existing_offer
from .heat_sources import must_take_district_heat, obstacles
from .hybrid_offers import least_changeover_tallies, with_shared_changeover
from .pricing import priced
from .roof_offers import kept_pv_offers, most_units, roof_planes
from .site_work_offers import Tallies, least_site_work_tallies, with_site_works
from .sizes import needed_kw, up_to_size
from .station_offers import least_station_tallies, with_station_terms
from .task import BuildingTask

REQUIRED = tuple(name for name, row_class in TECHNOLOGIES.items() if row_class.facts.is_required)
# These are on offer only where a building has a use for them.
FITTED = (*technologies_of(Fitting, Charger), *technologies_of(Device, carrier="hot_water"))
# What counts as the need of a buffer, for each kW of the building's load. Assumed.
USUAL_BUFFER_L_KW = 30.0
ARRAYS = technologies_of(Source, carrier="dc_power")


@lru_cache(maxsize=2)
def catalog_offers(task: BuildingTask) -> tuple[Offer, ...]:
    """All that the building's columns and the study's rules allow. Cached, as a design asks several times."""
    heater = existing_offer(task)
    offers = [*_new_offers(task, heater), *filter(None, [heater]), *kept_pv_offers(task)]
    devices = [device for offer in offers for device in offer.devices]
    if fitting_offers.has_hot_water_store(task):
        offers.append(fitting_offers.hot_water_offer(task, heater))
    if task.demand.car_kwh_day:
        offers.append(fitting_offers.wallbox_offer(task))
    if any(map(gives_power, {type(device): device for device in devices}.values())):
        offers += fitting_offers.tenant_power_offers(task)
    has_heat_pump = any(is_heat_pump(option) for offer in offers for option in offer.options)
    if has_heat_pump and (fittings := list(fitting_offers.heat_pump_fittings(task))):
        roles = [fitting.options[0].role for fitting in fittings]
        offers = [*(_with_each_fitting(offer, roles) for offer in offers), *fittings]
    offers = with_site_works(task, with_station_terms(task, offers))
    return tuple(with_shared_changeover(offers, task.settings.economics))


def least_tallies(offers: Sequence[Offer]) -> Tallies:
    """The conditions that go with `catalog_offers`."""
    keeps_store = any(x.tally(STAYS_WITH_HEATER) < 0 for offer in offers for x in offer.options[-1:])
    return (
        ((STAYS_WITH_HEATER, 0.0),) * keeps_store
        + least_station_tallies(offers)
        + least_site_work_tallies(offers)
        + least_changeover_tallies(offers)
    )


def site_offers(
    catalog: Catalog,
    economics: Economics,
    roof_area_m2: float,
    *,
    gas_available: bool = True,
    required: tuple[Technology, ...] = REQUIRED,
    forbidden: tuple[Technology, ...] = (),
) -> tuple[Offer, ...]:
    """The offers for any site. A required technology with no product stays as an empty, infeasible offer."""
    offers = []
    for technology in TECHNOLOGIES:
        products = () if technology in forbidden else catalog.get(technology, ())
        choices = (
            _option(product, roof_area_m2) for product in products if gas_available or not product.burns_gas
        )
        options = priced((option for option in choices if option.max_units >= 1), technology, economics)
        if options or technology in required:
            offers.append(
                Offer(
                    device=technology, technology=technology, options=options, required=technology in required
                )
            )
    return tuple(offers)


def _option(product: Device, roof_area_m2: float) -> Option:
    return Option(
        product=product, max_units=most_units(product, roof_area_m2) if isinstance(product, Source) else 1.0
    )


def _new_offers(task: BuildingTask, heater: Offer | None) -> Iterator[Offer]:
    """One for each technology, and one more for each array on the second roof."""
    settings, (first, second) = task.settings, roof_planes(task)
    catalog = {name: tuple(allowed_products(task, name)) for name in task.catalog if name not in FITTED}
    required = [name for name in settings.devices.forced if name not in FITTED]
    required += REQUIRED * settings.plant.buffer_required
    if must_take_district_heat(task.building, settings) and heater is None:
        required.append(DistrictHeatStation.facts.table)
    yield from site_offers(catalog, settings.economics, first.free_m2, required=tuple(required))
    arrays = {name: catalog.get(name, ()) for name in ARRAYS}
    for offer in site_offers(arrays, settings.economics, second.free_m2, required=()):
        options = tuple(replace(option, is_on_second_roof=True) for option in offer.options)
        yield replace(offer, device=f"second_{offer.device}", options=options)


def allowed_products(task: BuildingTask, technology: Technology) -> Sequence[Device]:
    """Those of the catalog that the building may get, with the limits that the study gives them."""
    rules, row_class = task.settings.plant, TECHNOLOGIES[technology]
    products = [
        _with_limits(product, rules)
        for product in task.catalog.get(technology, ())
        if not obstacles(product, task)
    ]
    if rules.most_oversizing is None:
        return products
    if issubclass(row_class, Generator):
        return up_to_size(products, needed_kw(task.demand), rules.most_oversizing)
    if issubclass(row_class, LayeredStore):
        usual_l = rules.most_oversizing * USUAL_BUFFER_L_KW * needed_kw(task.demand)
        return up_to_size(products, max(usual_l, _largest_needed_buffer_l(task)) / 1000, 1.0)
    if issubclass(row_class, DcConverter):
        return up_to_size(products, most_dc_kw(task), rules.most_oversizing)
    return products


def most_dc_kw(task: BuildingTask) -> float:
    """The peak of new arrays that fill the roof with the catalog's densest modules."""
    modules = (each for name in ARRAYS for each in task.catalog.get(name, ()) if isinstance(each, Source))
    kwp_m2 = max((module.size / module.area_m2 for module in modules), default=0.0)
    return sum(plane.free_m2 * kwp_m2 * plane.peak_kw_per_kwp for plane in roof_planes(task))


def _largest_needed_buffer_l(task: BuildingTask) -> float:
    """Of the generators on offer. Those beyond the need count only if they are their family's first."""
    l_kw, need_kw, most_l = task.settings.plant.buffer_l_kw, needed_kw(task.demand), 0.0
    for technology in technologies_of(Generator):
        products = allowed_products(task, technology)
        for each in up_to_size(products, need_kw, 1.0):
            most_l = max(most_l, each.size * l_kw.get(each.family, l_kw.get(technology, 0.0)))
    return most_l


def _with_limits(product: Device, rules: PlantRules) -> Device:
    if not isinstance(product, HeatPump) or rules.heat_pump_limits == "stated":
        return product
    limits = rules.heat_pump_limits_of(product.highest_flow_c, product.lowest_source_c)
    return product.model_copy(update=limits)


def _with_each_fitting(offer: Offer, roles: Sequence[str]) -> Offer:
    """A heat pump once for each combination of the fittings."""
    if not any(map(is_heat_pump, offer.options)):
        return offer
    sets = [frozenset(some) for count in range(len(roles) + 1) for some in combinations(roles, count)]
    return replace(offer, options=tuple(replace(x, fittings=some) for x in offer.options for some in sets))
