"""The three kinds of device: converters, stores and sources.

A technology is a subclass of one of the forms here, in a module of `technologies`. It states facts and
no equations. The model, the replay and the audit each work out from these facts what a device can do.

    Converter   Generator     fuel or power -> heat, and perhaps power
                DcConverter   direct current -> power
                Charger       power -> the cars' daily need
    Store       RatedStore    holds one carrier, with limits and losses on the way in and out
                LayeredStore  holds heat in two layers of water, or hot water in one
    Source                    weather -> one carrier

A `Fitting` is bought like a device, but has no flow: it changes what other devices can do.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Literal, NamedTuple, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from .calendar import Array
from .carriers import GAS_TARIFFS, RENEWABLE_FUELS, SERIES, AnyCarrier, Conditions, FuelTariff
from .products import Product


class Look(NamedTuple):
    """How the report names and draws a device."""

    label: str
    color: str
    # Within a list in running text, where that is not just the label in lower case.
    brief: str = ""


@dataclass(frozen=True, kw_only=True)
class Facts:
    """What holds for all products of a technology."""

    # The technology's name, and that of its catalog table.
    table: str
    # Other names that the table may have in a user's catalog.
    aliases: tuple[str, ...] = ()
    look: Look
    # For the values of `Device.family`.
    family_looks: Mapping[str, Look] = field(default_factory=dict)
    # Its place when a design is told. What heats comes first.
    rank: int = 50
    # Nearly every design has one, so a summary leaves it out.
    is_auxiliary: bool = False
    # A summary tells it after other generators, even where it is the largest.
    is_backup: bool = False
    # What it makes or stores.
    carrier: AnyCarrier
    # The column that people mean by its size.
    size_column: str
    size_unit: str
    # Further columns that add up over the units bought.
    ratings: tuple[str, ...] = ()
    # Every building that makes its own heat has one.
    is_required: bool = False
    # Its heat is not hot enough for a tank's upper layer.
    is_lukewarm: bool = False
    # It keeps its minimum load even where other devices may cycle within the hour.
    is_always_switched: bool = False
    # `tariffs.chp_bonus_eur_kwh` is paid on the power that it makes.
    earns_chp_bonus: bool = False


class Device(Product):
    """A product that takes part in a building's hourly balances."""

    facts: ClassVar[Facts]

    @property
    def size(self) -> float:
        """The size of one unit, in `facts.size_unit`."""
        return float(getattr(self, self.facts.size_column))

    @property
    def family(self) -> str:
        """What sets it apart within its table, such as a boiler's fuel."""
        return ""

    @property
    def look(self) -> Look:
        return self.facts.family_looks.get(self.family, self.facts.look)

    @property
    def series(self) -> tuple[str, ...]:
        """The `Conditions` that its performance follows. Typical days are chosen to match these."""
        return ()

    @property
    def burns(self) -> FuelTariff | None:
        return None

    @property
    def burns_gas(self) -> bool:
        return self.burns in GAS_TARIFFS

    @property
    def is_renewable(self) -> bool:
        """Whether its heat counts towards `limits.renewable_heat_share`."""
        return self.burns in RENEWABLE_FUELS


# By technology. One with no entry is not on offer.
Catalog = Mapping[str, tuple[Device, ...]]


class Converter(Device):
    """Turns fuel or one carrier into another."""


class Generator(Converter):
    """Makes heat on demand, so it counts towards the design load. As it stands here, it takes nothing.

    It makes hot water as it would make heat at the flow temperature which that needs.
    """

    heat_kw: float = Field(gt=0, description="Rated heat output")
    min_load: float = Field(ge=0, le=1, description="Lowest output while running, as a fraction")
    variable_eur_kwh: float = Field(default=0.0, ge=0, description="Upkeep per kWh of heat")

    @property
    def fuel_per_heat(self) -> float:
        """The kWh as billed of what it `burns`, for each kWh of heat."""
        return 0.0

    def output_share(self, conditions: Conditions) -> Array:
        """Its full output in each hour, as a multiple of `heat_kw`."""
        return np.ones_like(conditions.flow_c)

    def power_per_heat(self, conditions: Conditions) -> Array:
        """Power that it gives to the building in each hour; negative for power that it draws."""
        return np.zeros_like(conditions.flow_c)


class DcConverter(Converter):
    """Turns the direct current of sources into power. It must cover their highest output of the year."""

    dc_kw: float = Field(gt=0, description="Highest DC input")
    efficiency: float = Field(gt=0, le=1, description="AC output per DC input")


class Charger(Converter):
    """Gives the cars what they need each day, in the hours in which they are at home."""

    charge_kw: float = Field(gt=0, description="Highest charging power")


class Store(Device):
    """Carries one carrier from hour to hour. Both of its forms have the column `loss_per_hour`."""

    # Capacity for one unit of `facts.size_unit`.
    kwh_per_size: ClassVar[float] = 1.0


class RatedStore(Store):
    """Never charges and discharges in the same hour."""

    capacity_kwh: float = Field(gt=0, description="Usable capacity")
    charge_kw: float = Field(gt=0, description="Highest charging power")
    discharge_kw: float = Field(gt=0, description="Highest discharging power")
    efficiency: float = Field(gt=0, le=1, description="Efficiency each way")
    loss_per_hour: float = Field(ge=0, lt=1, description="Share of the content lost each hour")


class LayeredStore(Store):
    """Water that takes and gives heat at any rate. Lukewarm heat reaches only its lower layer."""

    # 4.18 kJ/(kg K) over a spread of 40 K.
    kwh_per_size = 4.18 * 40 / 3.6

    volume_m3: float = Field(gt=0, description="Water volume")
    loss_per_hour: float = Field(ge=0, lt=1, description="Share of the content lost each hour")


class Source(Device):
    """Gives what the weather allows, or less. It is bought in whole units, which share the roof."""

    area_m2: float = Field(gt=0, description="Roof area of one unit")

    @property
    def is_renewable(self) -> bool:
        return True

    def yield_kw_per_size(self, conditions: Conditions) -> Array:
        """The most that it gives in each hour, for one unit of `facts.size_unit`."""
        raise NotImplementedError


Role = Literal["radiators", "own_meter", "tenant_power", "pipes", "gas_connection", "oil_tank_removal"]


class Fitting(Device):
    """Has no flow of its own."""

    @property
    def role(self) -> Role:
        """What it does for the other devices.

        With `radiators`, lukewarm generators get a lower flow, and with `own_meter` a tariff of their own.
        With `tenant_power`, the owner's power reaches the flats. `pipes`, `gas_connection` and
        `oil_tank_removal` are site works, without which some generators cannot be bought.
        """
        raise NotImplementedError

    @model_validator(mode="after")
    def _has_known_role(self) -> Self:
        """The model would take any other for a fitting that does nothing, and never buy it."""
        if self.role not in get_args(Role):
            raise TypeError(f"{type(self).__name__}: {self.role!r} is none of {', '.join(get_args(Role))}.")
        return self


# The carriers that each form can make or store.
FORMS: Mapping[type[Device], tuple[AnyCarrier, ...]] = {
    Generator: ("heat",),
    DcConverter: ("power",),
    RatedStore: ("heat", "power"),
    Charger: ("power",),
    LayeredStore: ("heat", "hot_water"),
    Source: ("heat", "dc_power"),
    Fitting: ("heat", "power"),
}


def form_of(row_class: type[Product]) -> type[Device]:
    """The form that a technology's class derives from."""
    for form in FORMS:
        if issubclass(row_class, form):
            return form
    raise TypeError(f"{row_class.__name__} is none of {', '.join(form.__name__ for form in FORMS)}.")


def makes_heat(product: Product) -> bool:
    """Whether it is a generator or a source of heat; a store only passes heat on."""
    return isinstance(product, Generator | Source) and product.facts.carrier == "heat"


def gives_power(product: Product) -> bool:
    """Whether it makes power that could be sold."""
    if isinstance(product, Generator):
        any_hour = Conditions(**dict.fromkeys(SERIES, np.zeros(1)))
        return bool(product.power_per_heat(any_hour)[0] > 0)
    return isinstance(product, Source) and not makes_heat(product)
