"""Findings with their evidence, what was checked, and the e-mail that the visitor wants."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from pilotwatch.findings.checks import PlantCheck
from pilotwatch.rows import Span
from pilotwatch.services.watch import findings, subscriptions
from pilotwatch.site.model import Site
from pilotwatch.wording import findings as wording
from pilotwatch_dashboard.pages.findings.figures import evidence
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, logbook_marks, notes, panels, parts, words
from pilotwatch_dashboard.widgets.period import Period, between
from pilotwatch_dashboard.widgets.wiring import Query, Tab, acts, draws

_TOPICS = {"findings": "New findings", "silent": "Silent meters", "digest": "A digest on Mondays"}
_MOST = 12


def layout(site: Site, period: Period, query: Query) -> list[Component]:
    return [html.Div(id="finding-message"), html.Div(id="findings"), dcc.Store(id="finding-acts"), *_mail(site)]


@draws("findings", on=["finding-acts.data"], again="settled")
def listing(site: Site, period: Period, _: object) -> list[Component]:
    window: dict[str, Any] = {"start": period.start, "end": period.end}
    answer = findings.list_findings(context(), caller(), site.id, **window)
    found = sorted(answer["findings"], key=lambda one: (one["state"] != "open", bool(one["acknowledged_at"])))
    cards = [_card(period, one) for one in found[:_MOST]]
    if not found:
        cards = [parts.empty("No finding in this period", "Below is what was checked, and what could not be.")]
    elif len(found) > _MOST:
        cards.append(parts.notice(f"{len(found) - _MOST} more are in the download, or in a shorter period."))
    download = parts.download("findings-csv", href=period.csv("findings", window))
    return [*cards, parts.card("What is checked", _checks(site, answer["checks"]), beside=[download])]


def _card(period: Period, finding: findings.Listed) -> Component:
    site, seen = period.site, finding["acknowledged_at"]
    state = "Acknowledged" if seen else "⚠ Open" if finding["state"] == "open" else "Over"
    days = between(finding["from"][:10], finding["to"][:10])
    actions = [parts.link("See the asset", period.link("/assets", asset=finding["asset"], **days))] * bool(
        finding["asset"]
    )
    if finding["kpi"]:
        readings = period.link("/series", kpi=words.pack(finding["kpi"], finding["asset"]), **days)
        actions.append(parts.link("See the readings", readings))
    if caller().may("edit", site):
        action = ("reopen", "Take back") if seen else ("acknowledge", "Acknowledge")
        actions.append(controls.button("finding", *action, finding["id"]))
    shown: Span = {"from": finding["evidence"][0]["day"], "to": finding["evidence"][-1]["day"]}
    return parts.card(
        finding["title"],
        html.P([html.B(state, className="worse" if "Open" in state else "dim"), f" · {wording.when(finding)}"]),
        html.P(wording.figures(finding)),
        parts.dim(finding["text"]),
        panels.graph(
            f"finding-{finding['id']}", logbook_marks.marked(evidence(finding), site, shown), displayModeBar=False
        ),
        parts.buttons(*actions),
        kind="finding",
    )


def _checks(site: Site, checks: list[PlantCheck]) -> Component:
    rows = [
        controls.row(
            " · ".join(filter(None, [one["name"], one["asset"] and site.asset_name(one["asset"])])),
            f"✓ {one['days_judged']:,} days judged"
            if one["days_judged"]
            else f"Not checked. {notes.plainly(one['notes'])}",
        )
        for one in sorted(checks, key=lambda one: not one["days_judged"])
    ]
    return controls.rows(rows, "Nothing yet: the site has no readings.")


@acts("finding", "finding-acts.data", state=[], site="edit")
def act(site: Site, action: str, on: str) -> tuple[str, None]:
    findings.acknowledge(context(), caller(), site.id, on, undo=action == "reopen")
    return f"{action} {on}", None


def _mail(site: Site) -> list[Component]:
    if not subscriptions.may_subscribe(caller(), site.id):
        return []
    boxes = dmc.Group([dmc.Checkbox(label=label, value=topic) for topic, label in _TOPICS.items()])
    topics = dmc.CheckboxGroup(boxes, id="mail-topics", value=subscriptions.chosen(context(), caller(), site.id))
    unset = (
        None if context().settings.smtp_url else parts.notice("This server has no mail server yet, so none is sent.")
    )
    form = controls.inline("mail", topics, controls.button("mail", "save", "Save", primary=True))
    return [controls.card("E-mail", f"What {caller().name} gets about this site.", unset, form)]


@acts("mail", state=["mail-topics"], site="view")
def subscribe(site: Site, _action: str, _on: str, topics: list[str] | None) -> Component:
    subscriptions.choose(context(), caller(), site.id, topics if isinstance(topics, list) else [])
    return parts.notice("Saved.")


PAGE = Tab("/findings", "Findings", layout, [listing, act, subscribe])
