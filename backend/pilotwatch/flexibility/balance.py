"""The table of Annex 67's worksheet: both loads weighted by the signal and added up, and the savings between them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from pilotwatch.flexibility.record import Record, figure
from pilotwatch.flexibility.rows import BalanceStep, BalanceSummary, rows_of
from pilotwatch.formats.export import Rows
from pilotwatch.grid.flow import Flow
from pilotwatch.grid.frame import Frame
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.engine import evaluate
from pilotwatch.kpis.periods import Periods
from pilotwatch.rows import columns
from pilotwatch.site.model import Site
from pilotwatch.times import HOUR, Floats, Instants, iso

ROLES = {"reference": "reference_load", "load": "flexible_load", "signal": "penalty"}

_INDICATORS = ("flexible_efficiency", "shifted_load", "flexibility_factor", "flexibility_capacity_index")


def plain_site(timezone: str, step: str, **settings: object) -> Site:
    """A site with nothing but the worksheet's three series. Its step may be any fixed length."""
    series = {key: {"role": role, "kind": "mean", "unit": "kW"} for key, role in ROLES.items()}
    del series["signal"]["unit"]
    site = Site.model_validate({"id": "worksheet", "timezone": timezone, "series": series})
    return site.model_copy(update={"step": step, **settings})


def plain_frame(site: Site, times: Instants, columns: dict[str, Floats]) -> Frame:
    active = dict.fromkeys(ROLES, np.ones(len(times), dtype=bool))
    return Frame(site, times, {key: Flow.of(columns[key]) for key in ROLES}, {}, active)


@dataclass(frozen=True)
class Balance:
    timezone: str
    times: Instants
    columns: dict[str, Floats]
    summary: BalanceSummary

    def rows(self, points: int | None = None) -> Iterator[BalanceStep]:
        """Every step, or about `points` of them among which are the peaks, the troughs and the gaps."""
        places = self._thinned(points) if points and len(self.times) > points else np.arange(len(self.times))
        times = (iso(time, self.timezone) for time in self.times[places].tolist())
        return rows_of(BalanceStep, time=times, **{name: values[places] for name, values in self.columns.items()})

    def _thinned(self, points: int) -> Instants:
        count = len(self.times)
        size = -(-count * 2 * len(ROLES) // points)
        starts = np.arange(0, count, size)
        kept = [np.array([0, count - 1])]
        for name in ROLES:
            values = np.pad(self.columns[name], (0, -count % size), mode="edge").reshape(-1, size)
            low, high = np.nan_to_num(values, nan=np.inf), np.nan_to_num(values, nan=-np.inf)
            kept += [starts + low.argmin(axis=1), starts + high.argmax(axis=1)]
            kept.append((starts + np.isnan(values).argmax(axis=1))[np.isnan(values).any(axis=1)])
        return np.unique(np.concatenate(kept))


def with_units(summary: BalanceSummary, rows: Iterable[BalanceStep]) -> tuple[tuple[str, ...], Rows]:
    """The columns and rows of a download."""
    units = {name: summary[name] for name in ("unit", "signal_unit", "weighted_unit")}
    return (*columns(BalanceStep), *units), ({**row, **units} for row in rows)


def weighted_unit(signal_unit: str, load_unit: str = "kW") -> str:
    """Of an energy times the signal: EUR for a price in EUR/kWh."""
    per_area = load_unit.removeprefix("kW")
    if signal_unit.endswith("/kWh"):
        return signal_unit.removesuffix("/kWh") + per_area
    return f"{signal_unit or 'signal'} × kWh{per_area}"


def balance(record: Record, times: Instants, columns: dict[str, Floats], origin: int) -> Balance:
    """Weighted columns are running totals to the end of each step, over the steps that have all three series.

    `hours` count from `origin`.
    """
    site = plain_site(record.site.timezone, record.site.step, flexibility=record.site.flexibility)
    reference, load, signal = (columns[name] for name in ROLES)
    known = ~np.isnan(reference + load + signal)

    def running(power: Floats) -> Floats:
        return np.where(known, np.cumsum(np.where(known, power * signal, 0)) * record.step_hours, np.nan)

    shown = {name: columns[name] for name in ROLES} | {"hours": (times - origin) / HOUR}
    shown |= {"reference_weighted": running(reference), "load_weighted": running(load)}
    shown["savings"] = running(reference - load)
    results, unit = [], record.signal_unit
    if len(times):
        periods = Periods(site, np.array([times[0], times[-1] + site.step_length]))
        results = evaluate(plain_frame(site, times, columns), periods, [CATALOGUE[i] for i in _INDICATORS])
    saved = figure(shown["savings"][known][-1]) if known.any() else None
    summary = BalanceSummary(
        savings=saved, results=results, unit="kW", signal_unit=unit, weighted_unit=weighted_unit(unit)
    )
    return Balance(site.timezone, times, shown, summary)
