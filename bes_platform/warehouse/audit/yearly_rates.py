"""Prices and emission factors of each year under review, read from the rule tables a second time."""

from functools import cache
from typing import Any

import numpy as np

from ...study.calendar import Array
from ...study.rules.rows import FeedInRate, PathPoint
from ...study.settings import Settings


class YearlyRates:
    """`energy` is a fuel's tariff, `district_heat`, and `electricity` for prices or `grid` for emissions."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.law = settings, settings.rules.law
        self.age = np.arange(settings.economics.years)
        self.years = self.law.day.year + 1 + self.age
        self.worth = (1 + settings.economics.interest_rate) ** -(self.age + 1.0)
        # They are asked for again for every building.
        self.path, self.figure = cache(self._path), cache(self._figure)
        self._paths = {point.path for point in self.law.rule_set.all(PathPoint)}

    def level(self, yearly: Array) -> float:
        return float(yearly @ self.worth / self.worth.sum())

    def rising(self, kind: str) -> Array:
        return (1 + getattr(self.settings.economics.escalation, kind)) ** self.age

    def _figure(self, name: str, otherwise: float = 0.0) -> Array:
        return np.array([self.law.in_year(year).figure(name, otherwise) for year in self.years.tolist()])

    def _path(self, name: str) -> Array:
        rules = self.settings.rules
        points = {
            point.year: getattr(point, rules.outlooks.get(name, rules.outlook)) * (1 + point.vat_rate)
            for point in self.law.rule_set.all(PathPoint)
            if point.path == name
        } or {0: 0.0}
        return np.interp(self.years, sorted(points), [points[year] for year in sorted(points)])

    def price_part(self, name: str) -> Array:
        return self.path(name) * self.rising("general") * self.settings.rules.price_factors.get(name, 1.0)

    def is_ruled(self, key: str) -> bool:
        return self.settings.rules.apply and key not in self.settings.rules.own_keys

    def co2_eur_kwh(self, energy: str) -> Array:
        return self.path(f"{energy}_priced_kg_kwh") * self.price_part("co2_eur_t") / 1000

    def delivery_eur_kwh(self, energy: str) -> Array:
        return self.price_part(f"{energy}_grid_fee_eur_kwh") + self.price_part(f"{energy}_tax_eur_kwh")

    def bio_eur_kwh(self, energy: str) -> Array:
        """The price of the bio fuel alone, without its delivery."""
        fuel = energy.removesuffix("_chp")
        fossil_eur_kwh = self.eur_kwh(energy) - self.delivery_eur_kwh(fuel)
        return np.maximum(self.price_part(f"{fuel}_bio_eur_kwh"), fossil_eur_kwh)

    def has_bio(self, energy: str) -> bool:
        return f"{energy.removesuffix('_chp')}_bio_eur_kwh" in self._paths

    def eur_kwh(self, energy: str, bio_share: Array | None = None) -> Array:
        tariffs, fuel = self.settings.tariffs, energy.removesuffix("_chp")
        if bio_share is not None:
            green_eur_kwh = self.bio_eur_kwh(energy) + self.delivery_eur_kwh(fuel)
            return self.eur_kwh(energy) + bio_share * (green_eur_kwh - self.eur_kwh(energy))
        kind, name = "electricity" if energy == "electricity" else "fuel", f"{fuel}_eur_kwh"
        if energy != fuel and tariffs.gas_chp_eur_kwh is not None:
            return tariffs.gas_chp_eur_kwh * self.rising(kind)
        if not self.is_ruled(f"tariffs.{name}") or name not in self._paths:
            return getattr(tariffs, name) * self.rising(kind)
        bill = self.path(name) * self.rising("general") + self.delivery_eur_kwh(fuel) + self.co2_eur_kwh(fuel)
        bill *= self.settings.rules.price_factors.get(name, 1.0)
        return bill if self.is_ruled(f"economics.escalation.{kind}") else bill[0] * self.rising(kind)

    def bio_share(self, tariff: str, from_year: float | None, hybrid_dwellings: float | None) -> Array:
        """Each year's share of bio fuel for a burner whose duty starts in `from_year`."""
        due = self.figure("bio_duty_share") * (self.years >= (from_year or np.inf)) * self.has_bio(tariff)
        if hybrid_dwellings is None:
            return due
        is_large = hybrid_dwellings >= self.figure("hybrid_proof_dwellings", np.inf)
        return np.clip(due - np.where(is_large, self.figure("hybrid_credit_share"), 1.0), 0.0, 1.0)

    def burner_eur_kwh(self, device: Any) -> Array:
        """Each year's price of fuel for a row of a devices table, with its facts."""
        share = self.bio_share(device.tariff, device.bio_duty_from_year, device.hybrid_dwellings)
        return self.eur_kwh(device.tariff, share)

    def kg_kwh(self, energy: str, bio_share: Array | float = 0.0) -> Array:
        fuel = energy.removesuffix("_chp")
        name = f"{fuel}_kg_kwh"
        fossil = np.full(len(self.years), getattr(self.settings.emissions, name))
        if self.is_ruled(f"emissions.{name}") and name in self._paths:
            fossil = self.path(name) * self.settings.rules.price_factors.get(name, 1.0)
        return fossil + bio_share * (self.path(f"{fuel}_bio_kg_kwh") - fossil)

    def feed_in_eur_kwh(self, peak_kw: float, column: str = "surplus_eur_kwh") -> Array:
        """Each year's pay for PV power, on the smallest plants' terms. Their last rate has no upper end."""
        is_bonus = column == "tenant_eur_kwh"
        if not is_bonus and not self.is_ruled("tariffs.feed_in_pv_eur_kwh"):
            return self.settings.tariffs.feed_in_pv_eur_kwh * self.rising("feed_in")
        market = self.price_part("pv_market_eur_kwh") * (not is_bonus)
        rows = [row for row in self.law.rows(FeedInRate) if row.plants_from_kwp == 0]
        if not rows:
            return market
        rows.sort(key=lambda row: row.share_up_to_kwp)
        peak_kw = max(peak_kw, 1e-9)
        shares_kwp = np.diff([0.0, *(min(row.share_up_to_kwp, peak_kw) for row in rows[:-1]), peak_kw])
        paid = shares_kwp @ [getattr(row, column) for row in rows] / peak_kw + market * rows[0].is_on_top
        return np.where(self.age < rows[0].paid_years, paid, market)
