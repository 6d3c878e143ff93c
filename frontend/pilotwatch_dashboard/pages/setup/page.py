"""Setting a site up: its files, its site file, its gateways and its people."""

from dash import dcc, html
from dash.development.base_component import Component

from pilotwatch.site.model import Site
from pilotwatch_dashboard.pages.setup import assigning, entering, forms, gateways, importing, people, removals, weather
from pilotwatch_dashboard.pages.setup.editors import EDITORS
from pilotwatch_dashboard.widgets import parts
from pilotwatch_dashboard.widgets.period import Period
from pilotwatch_dashboard.widgets.wiring import Query, Tab

SECTIONS = {
    "import": ("Import a file", importing.layout),
    "enter": ("Type in a reading", entering.layout),
    "weather": ("Weather", weather.layout),
    "gateways": ("Gateways and tokens", gateways.layout),
    **{name: (editor.title, forms.layout) for name, editor in EDITORS.items()},
    "people": ("People", people.layout),
    "history": ("History", forms.layout),
    "undo": ("Undo and delete", removals.layout),
    "yaml": ("YAML", forms.layout),
}


def layout(site: Site, period: Period, query: Query) -> list[Component]:
    section = query["section"] if query.get("section") in SECTIONS else "import"
    links = [
        dcc.Link(label, href=period.link(f"/setup/{name}"), className="current" if name == section else None)
        for name, (label, _) in SECTIONS.items()
    ]
    # The key makes React build a section afresh, so that no field keeps what was typed in another.
    body = html.Div(SECTIONS[section][1](site, section), key=f"{site.id}/{section}")
    return [html.Div([parts.nav(links, "sections", "Set-up"), body], className="with-sections")]


_WIRES = [assigning.unfold, forms.act, gateways.act, gateways.assign, people.act, removals.act, *importing.WIRES]
_WIRES += [*entering.WIRES, weather.act, weather.follow]
PAGE = Tab("/setup", "Set-up", layout, _WIRES, needs="edit", sections=SECTIONS, has_period=False)
