"""Prices and factors, step by step."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, get_args

import numpy as np

from pilotwatch.balance.default_factors import DEFAULT_FACTORS
from pilotwatch.balance.succession import any_active
from pilotwatch.grid.flow import Flow, chosen, times, total
from pilotwatch.grid.frame import Frame
from pilotwatch.notes import MissingInput, Note, caution, doubt, info
from pilotwatch.site import units
from pilotwatch.site.carriers import Carrier, Dated, FactorName, FromSeries, Hours, TimeOfUse, Weekday
from pilotwatch.site.consistency import FACTOR_UNITS
from pilotwatch.site.model import Site
from pilotwatch.times import Floats, Mask, wall_clock

_ELECTRICITY_ROLES = {"price": "import_price", "export_price": "export_price", "co2": "carbon_intensity"}
_AS_DELIVERED: dict[str, FactorName] = {
    "export_pe_nonrenewable": "pe_nonrenewable",
    "export_pe_renewable": "pe_renewable",
}
_MOST_KG_PER_KWH = 3
_LARGE_CURRENCIES, _MOST_PER_KWH = ("EUR", "CHF", "GBP", "USD"), 3  # a price is seldom above this for long
_UNITS = FACTOR_UNITS | dict.fromkeys(("ghg", "nox", "so2", "pm25"), "kg/kWh") | {"renewable_share": "%"}
_FUTURES_FACTOR = partial(
    info, "futures_factor", "It has the future's {factor} for {carrier}, so a change in that is no saving."
)
_OWN_FACTOR = partial(
    caution, "own_factor", "It has its own period's {factor} for {carrier}, so a change in that is part of the result."
)


def factor(frame: Frame, carrier: str, name: FactorName) -> Flow:
    """A carrier's price or factor per kWh. For electricity, a series in the matching role comes first."""
    site = frame.site
    role, keys, stated = _sources(site, carrier, name)
    measured = _doubted(site, name, frame.joined(keys), "the unit of {series}", series=keys) if keys else None
    if stated is None:
        return measured or _unstated(frame, carrier, name, role)
    flow = _doubted(site, name, over_time(frame, stated, _UNITS.get(name)), "{path}", path=f"carriers.{carrier}.{name}")
    return chosen(any_active(frame, keys), measured, flow) if measured else flow


def _sources(site: Site, carrier: str, name: FactorName) -> tuple[str | None, list[str], Any]:
    """The role that could give a factor, the series in that role, and what the carrier states."""
    role = _ELECTRICITY_ROLES.get(name) if carrier == "electricity" else None
    keys = [key for key, series in site.series.items() if role and series.role == role]
    return role, keys, getattr(site.carriers.get(carrier, Carrier()), name)


def applied(frame: Frame, carrier: str, name: FactorName) -> Flow:
    """Where a factor may differ between the periods, a baseline says whose it has."""
    flow, (_, keys, stated) = factor(frame.priced_by or frame, carrier, name), _sources(frame.site, carrier, name)
    if frame.scenario != "baseline" or not (keys or isinstance(stated, list | FromSeries)):
        return flow
    note = _FUTURES_FACTOR if frame.priced_by else _OWN_FACTOR
    return flow.noting(note(factor=name, carrier=carrier))


def _doubted(site: Site, name: FactorName, flow: Flow, what: str, **about: Any) -> Flow:
    """With a note on the usual slips of unit."""
    highest, slip = np.nanmax(flow.values, initial=0), None
    is_price = name in ("price", "export_price") and site.money in _LARGE_CURRENCIES
    if name in ("co2", "ghg") and highest > _MOST_KG_PER_KWH:
        slip = "kg per kWh, and looks like grams"
    elif name == "renewable_share" and not (highest == 0 or 1 < highest <= 100):
        slip = "%, from 0 to 100"
    elif is_price and 2 * np.count_nonzero(flow.values > _MOST_PER_KWH) > np.count_nonzero(~np.isnan(flow.values)):
        slip = f"{site.money} per kWh, and looks like cents, or a price per MWh"
    return flow.noting(doubt("unit_slip", f"Check {what}: it is in {slip}.", **about)) if slip else flow


def _unstated(frame: Frame, carrier: str, name: FactorName, role: str | None) -> Flow:
    path = f"carriers.{carrier}.{name}"
    if name in _AS_DELIVERED:
        return factor(frame, carrier, _AS_DELIVERED[name])
    if name == "pe_renewable":
        return frame.constant(0.0).noting(caution("counts_as_zero", "{path} is not given, and counts as 0.", path=path))
    if default := DEFAULT_FACTORS.get(carrier, {}).get(name):
        wording = "Uses the default {default.value:g} for {path} ({default.source})."
        return frame.constant(default.value).noting(caution("default_factor", wording, default=default, path=path))
    raise MissingInput.setting(f"{path}, or a series with the role {role}" if role else path)


def weighted(frame: Frame, energies: Mapping[str, Flow], name: FactorName) -> Flow:
    """The sum of each carrier's energy × its factor. Where nothing is used, the factor needn't be known."""
    parts, reasons = [frame.constant(0.0)], list[Note]()
    for carrier, energy in energies.items():
        try:
            weight = applied(frame, carrier, name)
            parts.append(times(energy, weight))
        except MissingInput as reason:
            reasons += reason.notes
    if reasons:
        raise MissingInput(*reasons)
    return total(parts)


def over_time(frame: Frame, stated: float | TimeOfUse | FromSeries | list[Dated], unit: str | None = None) -> Flow:
    """A value in any of the forms that a factor takes. A series is converted to `unit`."""
    if isinstance(stated, FromSeries):
        flow, own = frame.series[stated.series], frame.site.series[stated.series].grid_unit
        if not (own and unit):
            return flow
        if not (units.is_known(own) and units.compatible(own, unit)):
            raise MissingInput.setting(f"the series {frame.site.series_name(stated.series)} in {unit}, not {own}")
        return replace(flow, values=units.conversion(own, unit)(flow.values))
    if isinstance(stated, TimeOfUse):
        return Flow.of(_time_of_use(frame, stated))
    if not isinstance(stated, list):
        return frame.constant(stated)
    values = np.full(len(frame.times), np.nan)
    for entry in sorted(stated, key=lambda entry: frame.site.instant(entry.start)):
        since = frame.times >= frame.site.instant(entry.start)
        values[since] = over_time(frame, entry.value).values[since]
    return Flow.of(values)


def _time_of_use(frame: Frame, tariff: TimeOfUse) -> Floats:
    """Of periods that overlap, the later one counts."""
    values = np.full(len(frame.times), tariff.default)
    for period, inside in zip(tariff.periods, during(frame, tariff.periods), strict=True):
        values[inside] = period.value
    return values


def during(frame: Frame, periods: Sequence[Hours]) -> list[Mask]:
    """For each period, the steps that start in it. Days and months are those of the step itself."""
    clock = wall_clock(frame.times, frame.site.timezone)
    minute, masks = np.asarray(clock.hour * 60 + clock.minute), []
    for period in periods:
        start, end = _minutes(period.start), _minutes(period.end)
        inside = (minute >= start) & (minute < end) if start < end else (minute >= start) | (minute < end)
        if period.days:
            inside &= np.isin(clock.day_of_week, [get_args(Weekday).index(day) for day in period.days])
        if period.months:
            inside &= np.isin(clock.month, period.months)
        masks.append(inside)
    return masks


def _minutes(clock_time: str) -> int:
    hours, minutes = clock_time.split(":")
    return int(hours) * 60 + int(minutes)
