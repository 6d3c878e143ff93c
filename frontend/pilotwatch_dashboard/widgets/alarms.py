"""What is wrong with a site's data, each with the page that helps."""

from dash import dcc

from pilotwatch.services.readers.status import SiteStatus
from pilotwatch_dashboard.widgets import parts, words
from pilotwatch_dashboard.widgets.period import Period


def of_data(period: Period, state: SiteStatus) -> list[list[parts.Content]]:
    site, quality = period.site, dcc.Link("See the data quality", href=period.link("/quality"))
    said: list[list[parts.Content]] = [[f"{warning} ", quality] for warning in state["warnings"]]
    if silent := [site.series_name(key) for key in state["silent"]]:
        said.insert(0, [f"Silent: {words.listed(silent)}. Check the meter and its gateway."])
    if state["unassigned"]:
        text = f"Stored, and not yet in the site file: {words.listed(state['unassigned'])}. "
        said.append([text, parts.setup_link(site, "gateways", "Assign them")])
    return said
