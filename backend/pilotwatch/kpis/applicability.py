"""What the site file alone tells: which KPIs apply, what the others lack, and the design figures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pilotwatch.grid.flow import MissingInput
from pilotwatch.grid.frame import Frame, GriddedSite
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.compared import COMPARED
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.engine import Bound, Row, bind, check_asset, evaluate
from pilotwatch.kpis.periods import Periods
from pilotwatch.site.model import Site

COLUMNS = ("kpi", "asset", "name", "applies", "note")


def _bare_frame(site: Site) -> Frame:
    """One empty step: enough to find inputs, which depend on the site file."""
    return GriddedSite(site, {}, {}).frame(0, site.step_length)


def applicability(site: Site, kpis: Sequence[Kpi] | None = None, asset: str | None = None) -> list[Row]:
    """For each KPI and whatever it could be about: whether it applies, and if not, what would unlock it."""
    check_asset(site, asset)
    frame, rows = _bare_frame(site), []
    for kpi in kpis or CATALOGUE.values():
        if asset is not None and not kpis and site.assets[asset].type not in kpi.assets:
            continue
        found = bind(replace(kpi, comparison_only=False), frame, asset)
        if kpi.group == "Totals" and kpi.assets and asset is None:  # any asset could have any of these roles
            found = {scope: bound for scope, bound in found.items() if isinstance(bound, Bound)} or {
                None: MissingInput(f"Needs a series with the role {kpi.id} on an asset.")
            }
        for scope, bound in found.items():
            needs = [*([] if isinstance(bound, Bound) else [str(bound)]), *_comparison_needs(kpi, site)]
            note = " ".join(dict.fromkeys(needs)) or None
            rows.append({"kpi": kpi.id, "asset": scope, "name": kpi.name, "applies": not needs, "note": note})
    return rows


def _comparison_needs(kpi: Kpi, site: Site) -> Iterator[str]:
    if kpi.id in COMPARED:
        try:
            COMPARED[kpi.id].formula(1.0, 0.0, site.economics)
        except MissingInput as reason:
            yield str(reason)
    if kpi.comparison_only and not (site.baseline and site.future):
        yield "Needs `baseline` and `future` in the site file."


def without_readings(site: Site, kpis: Sequence[Kpi] | None = None, asset: str | None = None) -> list[Row]:
    """The KPIs of design parameters alone. Their rows have no period."""
    check_asset(site, asset)
    design = [kpi for kpi in kpis or CATALOGUE.values() if kpi.is_design]
    rows = evaluate(_bare_frame(site), Periods.cut(site, 0, site.step_length, "total"), design, asset) if design else []
    return [row | {"from": None, "to": None} for row in rows if kpis or row["status"] != "missing_input"]
