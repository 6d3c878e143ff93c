"""Proposed series as a form, and the confirmed form as a change to the site file."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, MATCH, Input, Output, State, html
from dash.development.base_component import Component

from pilotwatch.errors import Conflict
from pilotwatch.formats.proposals.accepting import (
    HEAT_PUMP,
    NETTED,
    NEW,
    NO_ROLE,
    SKIP,
    Choice,
    accept,
    as_proposed,
    heat_pumps,
)
from pilotwatch.formats.proposals.draft import Proposal
from pilotwatch.notes import NoteRow
from pilotwatch.services import sites
from pilotwatch.services.leaders.proposals import Proposals
from pilotwatch.site.model import Site
from pilotwatch.site.roles import ROLES
from pilotwatch_dashboard.pages.setup import history, wording
from pilotwatch_dashboard.pages.setup.sketch import sketch
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, parts, words
from pilotwatch_dashboard.widgets.wiring import in_browser

ANSWERS = State({"column": ALL, "asks": ALL}, "value")

_HEAT_PUMP_ROLES = ("electricity_in", "thermal_out", "auxiliary", "backup", "supply_temperature", "return_temperature")
_ABOUT_TARGET = (
    "twin",
    "counted",
    "fills_gaps",
    "takes_turns",
    "part_of_what",
    "patchy_part",
    "two_ways",
    "negative_grid",
    "counts_down",
)
_UNITS = ["kWh", "Wh", "MWh", "kW", "W", "MW", "m3", "l", "degC", "degF", "%", "W/m2"]


def _roles(site: Site, has_phases: bool) -> dict[str, str]:
    options = {NO_ROLE: "No role: in no KPI"} | {key: r.label for key, r in ROLES.items() if r.scope == "site"}
    if has_phases:
        options |= dict(zip(NETTED, ("Grid phase in, netted", "Grid phase out, netted"), strict=True))
    for key in site.assets:
        name = site.asset_name(key)
        options |= {words.pack(role, key): f"{name}: {r.label}" for role, r in ROLES.items() if r.scope == "asset"}
    if HEAT_PUMP not in site.assets and heat_pumps(site) == [HEAT_PUMP]:
        options |= {words.pack(role, HEAT_PUMP): f"Heat pump: {ROLES[role].label}" for role in _HEAT_PUMP_ROLES}
    return options


def form(site: Site, columns: Sequence[Proposal]) -> Component:
    roles = _roles(site, any(column["is_phase"] for column in columns))
    return html.Div([_column(site, place, one, len(columns) == 1, roles) for place, one in enumerate(columns)])


def _column(site: Site, place: int, column: Proposal, is_alone: bool, roles: Mapping[str, str]) -> Component:
    def asks(name: str) -> dict[str, Any]:
        return {"column": place, "asks": name}

    def marks(name: str) -> dict[str, Any]:
        return {"placeholder": "Choose", "className": "guessed" if name in column["guessed"] else None}

    choice = as_proposed(site, column, is_alone)
    # The reader takes a column that a series names, so such a column can be moved but not left out.
    targets = ({} if column["series"] else {SKIP: "Leave out"}) | {NEW: "A new series"}
    targets |= {f"with:{column['joins']}": f"Together with {column['joins']}"} if column["joins"] else {}
    metered = words.series_names(site, [key for key, series in site.series.items() if not series.formula])
    targets |= {f"series:{key}": f"Series {name}" for key, name in metered.items()}
    stamp = "Not needed" if choice.kind in ("counter", "sample", "state") else "Choose"
    proposed = [
        controls.choice(
            asks("role"), "Role", roles, choice.role and words.pack(choice.role, choice.asset), **marks("role")
        ),
        controls.choice(asks("kind"), "Kind", wording.KINDS, choice.kind, **marks("kind")),
        dmc.Autocomplete(id=asks("unit"), label="Unit", value=choice.unit or "", data=_UNITS, **marks("unit")),
        controls.text(asks("interval"), "Interval", choice.interval, placeholder="15min"),
        controls.choice(asks("stamp"), "A time marks the", wording.STAMPS, choice.stamp, placeholder=stamp),
        controls.choice(asks("scale"), "Sign", {"1": "As written", "-1": "Reversed"}, str(choice.scale)),
        controls.choice(asks("use"), "Use", wording.USES, choice.use, clearable=True, placeholder="Any"),
    ]
    samples = ", ".join(f"{value:.10g}" for value in column["samples"])
    about = f"Starts {samples} · ranges from {column['lowest']:.10g} to {column['highest']:.10g}"
    head = [html.Div([html.H3(column["name"]), parts.dim(about)]), sketch(column)]
    # What says whether the column counts stays in view when its details are folded away.
    outside = [note for note in column["notes"] if note["code"] in _ABOUT_TARGET]
    implied = html.P(["As proposed: ", html.Strong(column["implies"])]) if column["implies"] else None
    details = [
        html.Div(proposed, className="proposed"),
        implied,
        *_said([n for n in column["notes"] if n not in outside]),
    ]
    target = controls.choice(asks("target"), "Goes into", targets, choice.target, placeholder="Choose")
    return html.Div(
        [
            html.Div([*head, target], className="head"),
            *([] if column["series"] else _said(outside)),
            html.Div(details, id={"column": place, "part": "details"}, hidden=choice.target != NEW),
        ],
        className="column",
    )


def _said(notes: Sequence[NoteRow]) -> list[Component]:
    reasons = "; ".join(note["text"] for note in notes if note["severity"] == "info")
    doubts = [f"⚠\u00a0{words.sentence(note['text'])}" for note in notes if note["severity"] != "info"]
    lines: list[Component] = [parts.dim(words.sentence(reasons))] if reasons else []
    return [*lines, *(html.P(one, className="doubt") for one in doubts)]


def _choice(answers: Mapping[str, str | None]) -> Choice:
    role, asset = words.unpack(answers.get("role"))
    use, kind, unit, interval, stamp = (
        str(answers.get(key) or "").strip() for key in ("use", "kind", "unit", "interval", "stamp")
    )
    scale = -1 if answers.get("scale") == "-1" else 1
    return Choice(
        str(answers.get("target") or ""), answers.get("role") and role, asset, use, kind, unit, interval, stamp, scale
    )


def confirm(
    site_id: str, proposal: Proposals, states: Sequence[dict[str, Any]], keeps_names: bool = False
) -> tuple[Site, dict[str, str]]:
    """Saves the confirmed series. Returns the site, and each column's series."""
    stored = sites.get_site(context(), caller(), site_id, "edit")
    if stored.version != proposal["site_version"]:
        raise Conflict(history.who_was_first(stored.file))
    answers: list[dict[str, Any]] = [{} for _ in proposal["columns"]]
    for state in states:
        answers[state["id"]["column"]][state["id"]["asks"]] = state.get("value")
    document, keys = accept(stored.file, proposal["columns"], list(map(_choice, answers)), keeps_names)
    return sites.save_site(context(), caller(), site_id, document, replaces_version=stored.version).file, keys


unfold = in_browser(
    f"target => target !== '{NEW}'",
    Output({"column": MATCH, "part": "details"}, "hidden"),
    on=[Input({"column": MATCH, "asks": "target"}, "value")],
)
