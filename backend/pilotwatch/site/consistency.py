"""Checks that span several sections of a site file."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

import numpy as np

from pilotwatch.errors import InvalidInput
from pilotwatch.site import units
from pilotwatch.site.carriers import FromSeries
from pilotwatch.site.fields import Range, suggestion
from pilotwatch.site.formula import parse_formula
from pilotwatch.site.model import Site
from pilotwatch.site.roles import CARBON, POWER, PRICE
from pilotwatch.site.series import Series
from pilotwatch.times import to_datetime

FACTOR_UNITS = {"price": PRICE.unit, "export_price": PRICE.unit, "co2": CARBON.unit}


def problems(site: Site) -> list[str]:
    found = [*_step(site), *_periods(site), *_baseline(site), *_aliases(site), *_factors(site), *_zones(site)]
    spans = enumerate(entry.span(site.timezone) for entry in site.logbook)
    found += [f"logbook.{place}: `to` must be after `from`" for place, (start, end) in spans if start >= end]
    if site.weather.fetch and site.location is None:
        found.append("weather: fetching it needs the site's `location`, with its latitude and longitude")
    for key, series in site.series.items():
        found += [f"series.{key}: {problem}" for problem in _series(site, series)]
    return found or list(_cycles(site))


def _step(site: Site) -> Iterator[str]:
    for day in ("2025-01-01", "2025-07-01"):
        if site.instant(day) % site.step_length:
            offset = to_datetime(site.instant(day), site.timezone).strftime("%z")
            yield f"step: {site.step} steps don't meet local midnight at UTC{offset}; use 15min"
            return


def _periods(site: Site) -> Iterator[str]:
    ranges: dict[str, Range] = {f"events.{place}": event for place, event in enumerate(site.events)}
    for key, series in site.series.items():
        ranges |= {f"series.{key}.exclude.{place}": part for place, part in enumerate(series.exclude)}
    bounds = {path: (part.start, part.end) for path, part in ranges.items()}
    if site.baseline and site.baseline.dates:
        bounds["baseline"] = site.baseline.dates
    for name in ("exclude", "adjustments") if site.baseline else ():
        declared = enumerate(getattr(site.baseline, name))
        bounds |= {f"baseline.{name}.{place}": (one.start, one.end) for place, one in declared if one.end}
    if site.future and site.future.end:
        bounds["future"] = (site.future.start, site.future.end)
    for path, (start, end) in bounds.items():
        if site.instant(start) >= site.instant(end):
            yield f"{path}: `to` must be after `from`, and is itself not included"


def _baseline(site: Site) -> Iterator[str]:
    if site.baseline is None:
        return
    for key in site.baseline.drivers:
        if (series := site.series.get(key)) is None:
            yield f"baseline.drivers: unknown series {key!r}; {suggestion(key, site.series)}"
        elif not series.is_gridded:
            yield f"baseline.drivers: the series {key!r} needs a kind"
        elif not series.can_drive:
            yield f"baseline.drivers: the models have {key!r} already, as the {series.role}"
    meters = [key for key, series in site.series.items() if series.is_meter]
    for name in ("exclude", "adjustments"):
        for place, one in enumerate(getattr(site.baseline, name)):
            path = f"baseline.{name}.{place}.series"
            if one.series is not None and one.series not in meters:
                yield f"{path}: {one.series!r} is no meter of energy or water; {suggestion(one.series, meters)}"
            elif one.series is None and name == "adjustments" and len(meters) != 1:
                yield f"{path}: name the meter that the amount belongs to; {suggestion('', meters)}"


def _aliases(site: Site) -> Iterator[str]:
    owners = {key: key for key in site.series}
    for key, series in site.series.items():
        for alias in series.aliases:
            if owners.setdefault(alias, key) != key:
                yield f"series.{key}: the alias {alias!r} already names the series {owners[alias]!r}"


def _factors(site: Site) -> Iterator[str]:
    for carrier, factors in site.carriers.items():
        for name, factor in factors:
            if not isinstance(factor, FromSeries):
                continue
            path, series = f"carriers.{carrier}.{name}", site.series.get(factor.series)
            wanted = FACTOR_UNITS.get(name)
            if series is None:
                yield f"{path}: unknown series {factor.series!r}; {suggestion(factor.series, site.series)}"
            elif not series.is_gridded:
                yield f"{path}: the series {factor.series!r} needs a kind"
            elif wanted and series.grid_unit and not _converts(series.grid_unit, wanted):
                yield f"{path}: the series {factor.series!r} is in {series.unit}, which is not {wanted}"


def _zones(site: Site) -> Iterator[str]:
    zones = [name for name, asset in site.assets.items() if asset.type == "zone"]
    for name in site.flexibility.ramping.zones if site.flexibility.ramping else ():
        if name not in zones:
            yield f"flexibility.ramping.zones: {name!r} is no asset of type zone; {suggestion(name, zones)}"


def _converts(unit: str, wanted: str) -> bool:
    return units.is_known(unit) and units.compatible(unit, wanted)


def _series(site: Site, series: Series) -> Iterator[str]:
    if series.asset is not None and series.asset not in site.assets:
        yield f"unknown asset {series.asset!r}; declare it under `assets` ({suggestion(series.asset, site.assets)})"
    if series.active_from and series.active_until:
        first, last = site.instant(series.active_from), site.instant(series.active_until)
        if first >= last:
            yield "active_until must be after active_from"
    currency = units.currency_of(series.unit or "")
    if series.role and series.quantity.unit and currency not in (None, site.money):
        yield f"its unit is in {currency} and the site's currency is {site.money}"
    if series.needs_heating_value:
        yield from _heating_value(site, series)
    if series.formula:
        yield from _formula(site, series, series.formula)


def _heating_value(site: Site, series: Series) -> Iterator[str]:
    name, flow = site.carrier_of(series), series.rate_unit or ""
    carrier = site.carriers.get(name)
    if carrier is None or carrier.heating_value is None:
        yield f"fuel in {series.unit} needs carriers.{name}.heating_value, in kWh per m3, l, kg or t"
    elif carrier.heating_value_per is None and not (series.unit or "").startswith(("m3", "m³", "m^3")):
        yield f"fuel in {series.unit} needs carriers.{name}.heating_value_per: m3, l, kg or t"
    elif not units.compatible(flow, f"{carrier.heating_value_per or 'm3'}/h"):
        yield f"the heating value of {name} is per {carrier.heating_value_per}, and this meter is in {series.unit}"


def _formula(site: Site, series: Series, text: str) -> Iterator[str]:
    try:
        formula = parse_formula(text)
        if formula.hows:
            raise InvalidInput("total(), mean() and peak() are for the formulas under `kpis`")
        for key in formula.inputs:
            if key not in site.series:
                raise InvalidInput(f"the formula names no known series in {key!r}; {suggestion(key, site.series)}")
            if not site.series[key].is_gridded:
                raise InvalidInput(f"the formula uses {key!r}, which needs a kind")
        values = np.random.default_rng(0).uniform(1, 50, (len(formula.inputs), 20))
        trial = {key: (row, site.series[key].grid_unit) for key, row in zip(formula.inputs, values, strict=True)}
        formula.evaluate(trial, series.grid_unit)
        if series.grid_unit and (units.has_own_zero(series.grid_unit) or series.quantity == POWER):
            formula.check_temperatures(trial, series.grid_unit)
    except InvalidInput as error:
        yield str(error)


def _cycles(site: Site) -> Iterator[str]:
    uses = {key: parse_formula(series.formula).inputs for key, series in site.series.items() if series.formula}
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        yield f"series: these formulas form a cycle: {' → '.join(error.args[1])}"
