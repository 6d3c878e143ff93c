"""What the site file alone tells: which KPIs apply, what the others lack, and the design figures."""

from collections.abc import Sequence
from dataclasses import replace

from pilotwatch.grid.frame import Frame, GriddedSite
from pilotwatch.kpis.compared import lacking
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import Bound, bind, check_asset, evaluate
from pilotwatch.kpis.own import catalogue_of
from pilotwatch.kpis.periods import Periods
from pilotwatch.kpis.rows import About, KpiRow
from pilotwatch.notes import MissingInput, NoteRow, noted
from pilotwatch.site.model import Site


class Applicability(About):
    name: str
    applies: bool
    note: str | None
    notes: list[NoteRow]


def _bare_frame(site: Site) -> Frame:
    """One empty step: enough to find inputs, which depend on the site file."""
    return GriddedSite(site, {}, {}).frame(0, site.step_length)


def applicability(site: Site, kpis: Sequence[Kpi] | None = None, asset: str | None = None) -> list[Applicability]:
    """For each KPI and whatever it could be about: whether it applies, and if not, what would unlock it."""
    check_asset(site, asset)
    frame, rows = _bare_frame(site), list[Applicability]()
    for kpi in kpis or catalogue_of(site).values():
        if asset is not None and not kpis and site.assets[asset].type not in kpi.assets:
            continue
        found = bind(replace(kpi, comparison_only=False), frame, asset)
        if kpi.group == "Totals" and kpi.assets and asset is None:  # any asset could have any of these roles
            found = {scope: bound for scope, bound in found.items() if isinstance(bound, Bound)} or {
                None: MissingInput.role(f"{kpi.id} on an asset")
            }
        no_periods = kpi.comparison_only and not (site.baseline and site.future)
        others = [
            lacking(kpi, site.economics),
            no_periods and MissingInput.setting("`baseline` and `future` in the site file"),
        ]
        for scope, bound in found.items():
            needs = MissingInput.all(one for one in (bound, *others) if isinstance(one, MissingInput)).notes
            rows.append({"kpi": kpi.id, "asset": scope, "name": kpi.name, "applies": not needs, **noted(needs, site)})
    return rows


def without_readings(site: Site, kpis: Sequence[Kpi] | None = None, asset: str | None = None) -> list[KpiRow]:
    """The KPIs of design parameters alone. Their rows have no period."""
    check_asset(site, asset)
    design = [kpi for kpi in kpis or catalogue_of(site).values() if kpi.is_design]
    rows = evaluate(_bare_frame(site), Periods.cut(site, 0, site.step_length, "total"), design, asset) if design else []
    return [row | {"from": None, "to": None} for row in rows if kpis or row["status"] != "missing_input"]
