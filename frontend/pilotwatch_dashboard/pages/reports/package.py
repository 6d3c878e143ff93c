"""The card that makes a site's data package."""

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from pilotwatch.formats.package.licences import LICENCES
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller
from pilotwatch_dashboard.widgets import controls, parts
from pilotwatch_dashboard.widgets.wiring import callback

_ABOUT = (
    "One zip for a repository such as Zenodo, or for another Pilotwatch: the site file, readings, steps, KPIs, "
    "definitions, a licence and a README. Years of readings take a minute or so."
)
_NO_READINGS = "Without the raw readings, no Pilotwatch can import it. Its steps still show when energy was used."
_NO_LOCATION = (
    "The location, the description and unassigned series are left out, and the figures are computed without the "
    "location. Names and the time zone stay: read site.yaml before you publish it."
)


def card(site: Site) -> Component:
    may_grant = caller().may("edit", site)
    licences = {str(key): licence.title for key, licence in LICENCES.items() if may_grant or key == "none"}
    choices = [
        controls.select("package-licence", "Licence", licences, None, disabled=not may_grant),
        dmc.Checkbox(id="package-readings", label="With the raw readings", checked=True, mb=8),
        dmc.Checkbox(id="package-location", label="With the location", checked=True, mb=8),
        parts.download("package-link", "Download the package"),
    ]
    return parts.card(
        "Data package", parts.dim(_ABOUT), parts.bar(*choices, kind="left"), html.Div(id="package-message")
    )


@callback(
    "package-link.href",
    "package-message",
    on=["package-licence", "package-readings.checked", "package-location.checked"],
    site="view",
)
def link(site: Site, licence: str, readings: bool, location: bool) -> tuple[str, list[Component]]:
    left_out = {name: "false" for name, is_in in (("readings", readings), ("location", location)) if not is_in}
    address = parts.address(f"/api/v1/sites/{site.id}/package", licence=licence, **left_out)
    return address, parts.notices(None if readings else _NO_READINGS, None if location else _NO_LOCATION)
