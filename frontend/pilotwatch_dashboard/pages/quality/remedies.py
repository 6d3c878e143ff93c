"""Where a series' set-up contradicts its data, and the change that a leader can make with one click."""

from dash import html
from dash.development.base_component import Component

from pilotwatch.errors import Conflict
from pilotwatch.services import sites
from pilotwatch.services.readers import quality
from pilotwatch.site.model import Site
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, parts
from pilotwatch_dashboard.widgets.wiring import acts


def layout() -> list[Component]:
    return [html.Div(id="remedy-message"), html.Div(id="remedies")]


def card(site: Site, answer: quality.Quality) -> Component | None:
    rows = [
        controls.row(
            site.series_name(one["series"]),
            found["why"].replace("`", ""),
            *(_buttons(one["series"], found, answer["site_version"]) if caller().may("edit", site) else ()),
        )
        for one in answer["series"]
        for found in one["contradictions"]
    ]
    intro = "Figures that rest on these series are marked as doubtful."
    return controls.card("The set-up contradicts the data", intro, controls.rows(rows, "")) if rows else None


def _buttons(series: str, found: quality.ContradictionRow, version: int) -> list[Component]:
    """Each names the version that it was offered for, so that a second click can't turn a sign back."""
    on = f"{version}:{series}"
    confirm = controls.button("remedy", "confirm", "It is right as it is", on)
    if found["key"] is None:
        return [confirm]
    return [controls.button("remedy", "mend", f"Set {_change(found)}", on, primary=True), confirm]


def _change(found: quality.ContradictionRow) -> str:
    value = found["value"]
    return f"{found['key']} to {value if isinstance(value, str) else format(value, 'g')}"


@acts("remedy", state=[], site="edit")
def act(site: Site, action: str, on: str) -> Component:
    version, _, key = on.partition(":")
    stored = sites.get_site(context(), caller(), site.id, "edit")
    offered = quality.data_quality(context(), caller(), site.id, series=[key])["series"][0]["contradictions"]
    if str(stored.version) != version or not offered:
        raise Conflict("the site file or the readings have changed meanwhile; wait for the results to follow")
    (found,), document = offered, stored.file.document()
    mends = action == "mend" and found["key"]
    document["series"][key] |= {found["key"]: found["value"]} if mends else {"confirmed": True}
    saved = sites.save_site(context(), caller(), site.id, document, replaces_version=stored.version)
    done = f"set {_change(found)}" if mends else "confirmed"
    return parts.notice(f"{site.series_name(key)}: {done}. Saved as version {saved.version}; the history can undo it.")
