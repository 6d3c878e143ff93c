"""Which further meter would unlock the most KPIs."""

from dash import html
from dash.development.base_component import Component

from pilotwatch.kpis.headlines import KEY_KPIS
from pilotwatch.services.readers import kpis
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import words


def said(site: Site, most: int) -> list[Component]:
    lines: list[Component] = []
    for one in kpis.unlocking(context(), caller(), site.id)["results"][:most]:
        meters = " and ".join(words.role_name(role).lower().replace("pv", "PV") for role in one["roles"])
        meters += f" on {site.asset_name(one['asset'])}" if one["asset"] else ""
        names = [words.kpi_name(site, kpi, None) for kpi in sorted(one["kpis"], key=lambda kpi: kpi not in KEY_KPIS)]
        count = f"{len(names)} KPI{'s' * (len(names) > 1)}" + ("" if lines else ", the most")
        gain = f" would unlock {count}: {words.listed(names, 3)}."
        lines.append(html.P(["Metering ", html.Strong(meters), gain]))
    return lines
