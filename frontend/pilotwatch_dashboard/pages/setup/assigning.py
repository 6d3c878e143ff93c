"""Proposed series as a form, and the confirmed form as a change to the site file."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, MATCH, Input, Output, State, html
from dash.development.base_component import Component

from pilotwatch.errors import Conflict, InvalidInput
from pilotwatch.formats.proposals import Proposal
from pilotwatch.formats.tables.cells import is_nameless
from pilotwatch.formats.time_text import plain
from pilotwatch.formats.unit_text import split_unit
from pilotwatch.services import sites
from pilotwatch.services.leaders.proposals import Proposals
from pilotwatch.site.model import Site
from pilotwatch.site.roles import ROLES
from pilotwatch_dashboard.pages.setup import history, wording
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, parts, words
from pilotwatch_dashboard.widgets.wiring import in_browser

Answers = Mapping[str, str | None]  # about one column, by what was asked
Keys = dict[str, str]  # of the series, by their columns

ANSWERS = State({"column": ALL, "asks": ALL}, "value")

_SKIP, _NEW, _NO_ROLE = "skip", "new", "none"
_HEAT_PUMP = "heat_pump"  # the asset that is added when a column needs one
_HEAT_PUMP_ROLES = ("electricity_in", "thermal_out", "auxiliary", "backup", "supply_temperature", "return_temperature")
_UNITS = ["kWh", "Wh", "MWh", "kW", "W", "MW", "m3", "l", "degC", "degF", "%", "W/m2"]


def _roles(site: Site) -> dict[str, str]:
    options = {_NO_ROLE: "No role: in no KPI"} | {key: r.label for key, r in ROLES.items() if r.scope == "site"}
    for key in site.assets:
        name = site.asset_name(key)
        options |= {words.pack(role, key): f"{name}: {r.label}" for role, r in ROLES.items() if r.scope == "asset"}
    if _HEAT_PUMP not in site.assets and not _heat_pumps(site):
        options |= {words.pack(role, _HEAT_PUMP): f"Heat pump: {ROLES[role].label}" for role in _HEAT_PUMP_ROLES}
    return options


def _heat_pumps(site: Site) -> list[str]:
    return [key for key, asset in site.assets.items() if asset.type == "heat_pump"]


def _proposed_role(site: Site, role: str | None, options: Mapping[str, str]) -> str | None:
    if role is None or ROLES[role].scope == "site":
        return role
    owners = _heat_pumps(site) or [_HEAT_PUMP]
    return words.pack(role, owners[0]) if len(owners) == 1 and words.pack(role, owners[0]) in options else None


def form(site: Site, columns: Sequence[Proposal]) -> Component:
    roles = _roles(site)
    return html.Div([_column(site, place, one, len(columns) == 1, roles) for place, one in enumerate(columns)])


def _column(site: Site, place: int, column: Proposal, is_alone: bool, roles: Mapping[str, str]) -> Component:
    def asks(name: str) -> dict[str, Any]:
        return {"column": place, "asks": name}

    # The reader takes a column that a series names, so such a column can be moved but not left out.
    targets = ({} if column["series"] else {_SKIP: "Leave out"}) | {_NEW: "A new series"}
    targets |= {f"with:{column['joins']}": f"Together with {column['joins']}"} if column["joins"] else {}
    metered = words.series_names(site, [key for key, series in site.series.items() if not series.formula])
    targets |= {f"series:{key}": f"Series {name}" for key, name in metered.items()}
    target = _NEW if column["role"] or (is_alone and not site.series) else _SKIP
    target = f"with:{column['joins']}" if column["joins"] else target
    target = f"series:{column['series']}" if column["series"] else target
    blank, unasked = {"placeholder": "Choose"}, {"placeholder": "Not needed"}
    proposed = [
        controls.choice(asks("role"), "Role", roles, _proposed_role(site, column["role"], roles), **blank),
        controls.choice(asks("kind"), "Kind", wording.KINDS, column["kind"], **blank),
        dmc.Autocomplete(id=asks("unit"), label="Unit", value=column["unit"] or "", data=_UNITS, **blank),
        controls.text(asks("interval"), "Interval", column["interval"], placeholder="15min"),
        controls.choice(
            asks("stamp"),
            "A time marks the",
            wording.STAMPS,
            column["stamp"],
            **(unasked if column["kind"] in ("counter", "sample", "state") else blank),
        ),
        controls.choice(asks("use"), "Use", wording.USES, column["use"], clearable=True, placeholder="Any"),
    ]
    samples = ", ".join(f"{value:.10g}" for value in column["samples"])
    about = f"Starts {samples} · ranges from {column['lowest']:.10g} to {column['highest']:.10g}"
    head = [html.Div([html.H3(column["name"]), parts.dim(about)])]
    why = [parts.dim(words.sentence("; ".join(column["reasons"])))] if column["reasons"] else []
    twin: list[Component] = []  # this doubt stays in sight when the column is left out
    details = [html.Div(proposed, className="proposed"), *why]
    for note in (note for note in column["notes"] if note["severity"] == "doubt"):
        (twin if note["code"] == "twin" else details).append(
            html.P(f"⚠\u00a0{words.sentence(note['text'])}", className="doubt")
        )
    return html.Div(
        [
            html.Div([*head, controls.choice(asks("target"), "Goes into", targets, target)], className="head"),
            *twin,
            html.Div(details, id={"column": place, "part": "details"}, hidden=target != _NEW),
        ],
        className="column",
    )


def _free_key(name: str, role: str | None, taken: Mapping[str, Any]) -> str:
    """One that a formula can use."""
    base = role or re.sub(r"[^a-z0-9]+", "_", plain(split_unit(name)[0]).lower()).strip("_")[:40]
    base = base if base[:1].isalpha() else f"series_{base}".rstrip("_")
    return words.free_name(base, "_", taken)


def _series(name: str, answers: Answers) -> dict[str, Any]:
    role, asset = words.unpack(answers.get("role"))
    needed = ["role", "kind", "interval"] + ["stamp"] * (answers.get("kind") in ("interval", "mean"))
    needed += ["unit"] * (role in ROLES and ROLES[role].quantity.unit is not None)
    if missing := [key for key in needed if not answers.get(key)]:
        asked = ["what a time marks" if key == "stamp" else f"the {key}" for key in missing]
        raise InvalidInput(f"for {name!r}, choose {' and '.join(asked)}")
    series = {key: str(answers[key]).strip() for key in (*needed, "unit") if answers.get(key) and key != "role"}
    if role not in ROLES:
        return series
    use = answers.get("use") if ROLES[role].takes_use else None
    return {key: value for key, value in {"role": role, "asset": asset, "use": use}.items() if value} | series


def _assign(
    document: dict[str, Any], columns: Sequence[Proposal], answers: Mapping[int, Answers], keeps_names: bool
) -> Keys:
    """Changes the document, and returns each column's series."""
    declared = document.setdefault("series", {})
    keys: Keys = {}
    faults: list[str] = []
    for place, column in enumerate(columns):
        name, (target, _, other) = column["name"], str(answers[place].get("target")).partition(":")
        if target == "series" and other in declared:
            keys[name] = other
        elif target == "with" and other in keys:
            keys[name] = keys[other]
        elif target == "with" and not faults:
            faults.append(f"{name!r} goes together with {other!r}, which is left out")
        elif target == _NEW:
            try:
                series = _series(name, answers[place])
            except InvalidInput as error:
                faults.append(str(error))
                continue
            stem = "_".join(series[key] for key in ("asset", "role", "use") if key in series)
            taken = {one["name"]: None for one in columns if one is not column} | declared
            taken |= {alias: None for one in declared.values() for alias in one.get("aliases", [])}
            keys[name] = name if keeps_names and not stem else _free_key(name, stem, taken)
            declared[keys[name]] = series
            if series.get("asset") == _HEAT_PUMP:
                document.setdefault("assets", {}).setdefault(_HEAT_PUMP, {"type": "heat_pump", "name": "Heat pump"})
    if faults or not keys:
        raise InvalidInput("\n".join(faults) or "everything is left out; choose what at least one goes into")
    return keys


def _remember(declared: dict[str, Any], columns: Sequence[Proposal], keys: Keys) -> None:
    """As aliases, so that the next file needs no questions. A column's number says nothing about the next file."""
    owned = {alias for series in declared.values() for alias in series.get("aliases", [])} | set(declared)
    for column in columns:
        name = column["name"]
        if name in keys and not column["series"] and name not in owned and not is_nameless(name):
            declared[keys[name]].setdefault("aliases", []).append(name)


def confirm(
    site_id: str, proposal: Proposals, states: Sequence[dict[str, Any]], keeps_names: bool = False
) -> tuple[Site, Keys]:
    """Saves the confirmed series. Returns the site, and each column's series."""
    stored = sites.get_site(context(), caller(), site_id, "edit")
    if stored.version != proposal["site_version"]:
        raise Conflict(history.who_was_first(stored.file))
    columns, document = proposal["columns"], stored.file.document()
    answers: dict[int, dict[str, Any]] = {place: {} for place in range(len(columns))}
    for state in states:
        answers[state["id"]["column"]][state["id"]["asks"]] = state.get("value")
    keys = _assign(document, columns, answers, keeps_names)
    _remember(document["series"], columns, keys)
    return sites.save_site(context(), caller(), site_id, document, replaces_version=stored.version).file, keys


unfold = in_browser(
    f"target => target !== '{_NEW}'",
    Output({"column": MATCH, "part": "details"}, "hidden"),
    on=[Input({"column": MATCH, "asks": "target"}, "value")],
)
