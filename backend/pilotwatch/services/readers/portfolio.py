"""Several sites side by side, each as it last settled: computing them all on request would take minutes."""

from collections.abc import Sequence
from contextlib import suppress

from typing_extensions import TypedDict

from pilotwatch.baselines.pairing import NoPeriods
from pilotwatch.errors import InvalidInput
from pilotwatch.kpis.catalogue import CATALOGUE, select
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.headlines import Standing, standing
from pilotwatch.kpis.own import catalogue_of, select_for
from pilotwatch.kpis.periods import By
from pilotwatch.kpis.rows import About, AnyRow, ComparisonRow, KpiRow, Status, is_compared, value_of
from pilotwatch.notes import NoteRow, noted
from pilotwatch.rows import OpenSpan, Results, tidy
from pilotwatch.services import sites
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.readers import comparison, kpis, status
from pilotwatch.site.model import Site
from pilotwatch.site.periods import AnyMethod, Earlier
from pilotwatch.store import results
from pilotwatch.store import sites as store


class _Named(TypedDict):
    site: str
    name: str


class _Versioned(_Named):
    site_version: int


class Health(_Versioned, OpenSpan):
    last_reading: str | None
    lowest_coverage: float | None
    silent: list[str]
    warnings: list[str]
    pending: int
    unsettled: int
    stale_since: str | None
    error: str | None
    targets: int
    targets_met: int
    targets_missed: int
    headlines: list[AnyRow]
    kpis: list[str]


class SiteKpi(KpiRow):
    site: str
    site_version: int


class SiteComparison(ComparisonRow):
    site: str
    site_version: int


class Benchmark(_Named, About, OpenSpan):
    value: float | None
    unit: str
    floor_area: float | None
    value_per_m2: float | None
    coverage: float
    estimated: float
    status: Status
    note: str | None
    notes: list[NoteRow]
    method: AnyMethod | None
    site_version: int


def portfolio(context: Context, caller: Caller) -> list[Health]:
    """Each site's status and health, with its headline KPIs and the ids of all that apply, as they last settled."""
    with context.database.transaction(snapshot=True) as connection:
        listed = [site for site in store.every(connection, archived=False) if caller.may("view", site.file)]
        states, standings = status.of_sites(connection, listed), results.of_all_sites(connection, "standing")
    return [
        _health(site.file, state, *standings.get(site.id, [standing(site.file, [])]))
        for site, state in zip(listed, states, strict=True)
    ]


def _health(site: Site, state: status.SiteStatus, stands: Standing) -> Health:
    return {
        "site": site.id,
        "name": site.title,
        "site_version": state["site_version"],
        "from": state["from"],
        "to": state["to"],
        "last_reading": state["last_reading"],
        "silent": state["silent"],
        "warnings": state["warnings"],
        "pending": state["pending"] + state["unsettled"],
        "unsettled": state["unsettled"],
        "stale_since": state["stale_since"],
        "error": state["error"],
        **stands,
    }


def known_kpis(context: Context, caller: Caller) -> dict[str, Kpi]:
    return _known([stored.file for stored in sites.list_sites(context, caller)])


def _known(files: Sequence[Site]) -> dict[str, Kpi]:
    """Where several sites define one id, the last one's stands for them."""
    return {key: catalogue_of(site)[key] for site in files for key in site.kpis} | CATALOGUE


def _asked(context: Context, caller: Caller, names: Sequence[str]) -> list[tuple[Site, list[str]]]:
    """Each site with those of the KPIs that it knows. One that knows none of them is left out."""
    files = [stored.file for stored in sites.list_sites(context, caller)]
    ids = [kpi.id for kpi in select(names, _known(files))]
    every = [(site, [key for key in ids if key in CATALOGUE or key in site.kpis]) for site in files]
    return [(site, its) for site, its in every if its or not ids]


def every_kpi(
    context: Context,
    caller: Caller,
    *,
    start: str | None = None,
    end: str | None = None,
    by: By = "total",
    ids: Sequence[str] = (),
) -> list[SiteKpi]:
    """Dates are each site's local ones."""
    every = _asked(context, caller, ids)
    answers = [kpis.kpis(context.settled, caller, one.id, start=start, end=end, by=by, ids=its) for one, its in every]
    return [
        {**row, "site": one["site"], "site_version": one["site_version"]} for one in answers for row in one["results"]
    ]


def every_comparison(
    context: Context,
    caller: Caller,
    *,
    by: By = "total",
    ids: Sequence[str] = (),
    start: str | None = None,
    end: str | None = None,
    against: Earlier | None = None,
) -> list[SiteComparison]:
    """Sites without periods to compare have no rows."""
    rows: list[SiteComparison] = []
    for site, its in _asked(context, caller, ids):
        with suppress(NoPeriods):
            one = comparison.comparison(
                context.settled, caller, site.id, by=by, ids=its, start=start, end=end, against=against
            )
            rows += [{**row, "site": one["site"], "site_version": one["site_version"]} for row in one["results"]]
    return rows


def grows_with_area(kpi: Kpi) -> bool:
    """An amount or a power, and not a share, a ratio or what is already per m²."""
    return kpi.unit in ("kWh", "kW", "kg", "m3", "{money}", "kWh/year", "kg/year", "{money}/year")


def benchmark(context: Context, caller: Caller, *, kpi: str, year: int | None = None) -> list[Benchmark]:
    """One KPI over a whole year at each site, so that amounts compare: a calendar year, or its last 12 months.

    A KPI that is itself a comparison covers the site's future.
    """
    if year is not None and kpi in CATALOGUE and CATALOGUE[kpi].comparison_only:
        raise InvalidInput(f"{kpi} covers each site's future period, so it takes no year")
    found: list[Benchmark] = []
    for site, its in _asked(context, caller, [kpi]):
        (chosen,) = select_for(site, its)
        if (answer := _year(context.settled, caller, site, chosen, year)) is None:
            continue
        for row in answer["results"]:
            area, value = site.floor_area, value_of(row)
            per_m2 = tidy(value / area) if area and value is not None and grows_with_area(chosen) else None
            found.append(
                {
                    "site": site.id,
                    "name": site.title,
                    "kpi": row["kpi"],
                    "asset": row["asset"],
                    "from": row["from"],
                    "to": row["to"],
                    "value": value,
                    "unit": row["unit"],
                    "floor_area": area,
                    "value_per_m2": per_m2,
                    "coverage": row["coverage"],
                    "estimated": row["estimated"],
                    "status": row["status"],
                    **noted((), site, row["notes"]),
                    "method": row["method"] if is_compared(row) else None,
                    "site_version": answer["site_version"],
                }
            )
    return found


def _year(
    context: Context, caller: Caller, site: Site, kpi: Kpi, year: int | None
) -> comparison.Comparison | Results[KpiRow] | None:
    if kpi.comparison_only:
        with suppress(NoPeriods):
            return comparison.comparison(context, caller, site.id, ids=[kpi.id])
        return None
    if year is None:
        return kpis.of_last_year(context, caller, site.id, kpi)
    return kpis.kpis(context, caller, site.id, start=f"{year}-01-01", end=f"{year + 1}-01-01", ids=[kpi.id])
