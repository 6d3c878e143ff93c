"""KPIs by day, week, month or year: several of one site, or the same of several sites."""

from collections.abc import Sequence
from functools import partial

from dash import html
from dash.development.base_component import Component

from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.headlines import KEY_KPIS
from pilotwatch.kpis.own import catalogue_of, select_for
from pilotwatch.kpis.periods import By
from pilotwatch.kpis.rows import AnyRow, is_compared, value_of
from pilotwatch.services import sites
from pilotwatch.services.readers import kpis
from pilotwatch.services.readers.figures import figures
from pilotwatch.site.model import Site
from pilotwatch.wording.figures import Figures, bounds
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, definitions, downloads, logbook_marks, notes, panels, parts, words
from pilotwatch_dashboard.widgets.period import Period, closer
from pilotwatch_dashboard.widgets.trend import Strip, marks, trend
from pilotwatch_dashboard.widgets.wiring import Query, Tab, callback, draws, drills, in_address

_CONTROLS = {"kpi": "trend-kpi", "by": "trend-by", "sites": "trend-sites"}
_PERIODS: dict[str, By] = {"day": "day", "week": "week", "month": "month", "year": "year"}
_MOST_KPIS, _MOST_SITES = 4, 5

Found = list[tuple[Site, Sequence[AnyRow]]]


def layout(site: Site, period: Period, query: Query) -> list[Component]:
    options = _options(site)
    if not options:
        return [parts.empty("No KPI applies yet", "KPIs need a series that has a role.", parts.next_step(site))]
    first = next(
        choice for kpi in (*site.targets, *KEY_KPIS, "") for choice in options if kpi in ("", words.unpack(choice)[0])
    )
    others = {key: other.title for key, other in _others(site).items()}
    choices = [
        controls.several(
            "trend-kpi", "KPIs", options, controls.named(query.get("kpi"), options) or [first], _MOST_KPIS
        ),
        html.Div(
            controls.several(
                "trend-sites", "Beside other sites", others, controls.named(query.get("sites"), others), _MOST_SITES
            ),
            hidden=not others,
        ),
        controls.switch("trend-by", "By", {by: by.title() for by in _PERIODS}, query.get("by", period.by)),
    ]
    return [panels.panel("trend", None, *choices, displayModeBar=False), html.Div(id="trend-definition")]


def _options(site: Site) -> dict[str, str]:
    return words.kpi_names(site, kpis.choices(context(), caller(), site.id)["kpis"])


def _others(site: Site) -> dict[str, Site]:
    return {one.file.id: one.file for one in sites.list_sites(context(), caller()) if one.file.id != site.id}


def _rows(period: Period, choice: str, by: By, others: Sequence[Site]) -> Found:
    """Several sites are as measured, on their own local dates. Another site's assets stand for the one chosen."""
    kpi, asset = words.unpack(choice)
    window = period.window | {"against": "none"} if others else period.compared
    found = [(period.site, figures(period.context, caller(), period.site, ids=[kpi], asset=asset, by=by, **window))]
    for other in (one for one in others if kpi in catalogue_of(one)):
        rows = figures(context().settled, caller(), other, ids=[kpi], by=by, **window)
        found.append((other, [row for row in rows if asset or row["asset"] is None]))
    return [(site, [row for row in rows if site is not period.site or row["asset"] == asset]) for site, rows in found]


def _chosen(period: Period, choices: list[str], by: str, other_ids: list[str]) -> tuple[By, dict[str, Found]]:
    known = _others(period.site) if other_ids else {}
    others, cut = [known[key] for key in other_ids[:_MOST_SITES] if key in known], _PERIODS.get(by, period.by)
    return cut, {choice: _rows(period, choice, cut, others) for choice in choices[:_MOST_KPIS]}


def _strips(period: Period, choice: str, by: By, found: Found) -> list[Strip]:
    """One for each unit, since sites may differ in currency."""
    (name, asset), site = words.unpack(choice), period.site
    by_unit: dict[str, dict[str, list[AnyRow]]] = {}
    whose: dict[str, Site] = {}
    for one, rows in found:
        for row in rows:
            line = one.title + (f" · {one.asset_name(row['asset'])}" if row["asset"] else "")
            line += f" ({one.id})" * (whose.setdefault(line, one) is not one)
            whose[line] = one
            by_unit.setdefault(row["unit"], {}).setdefault(line, []).append(row)
    target = site.targets[name].model_dump(exclude_none=True) if name in site.targets and len(found) == 1 else None
    title, is_amount = words.kpi_name(site, name, asset if len(found) == 1 else None), catalogue_of(site)[name].additive
    return [Strip(title, lines, is_amount, target, partial(_closer, whose, by)) for lines in by_unit.values()]


def _closer(whose: dict[str, Site], by: By, line: str, row: AnyRow) -> str:
    """From a year to its months, to their days, and to a day's readings."""
    period = closer(row["from"] or "", by)
    if by != "day":
        return parts.address("", **period)
    return parts.address(f"/sites/{whose[line].id}/series", kpi=words.pack(row["kpi"], row["asset"]), **period)


def _about(strip: Strip, kpi: Kpi, is_alone: bool) -> list[Component]:
    """Its highest and lowest are links, so the keyboard can drill down too."""
    rows = [(line, row) for line, its in strip.lines.items() for row in its]
    known = sorted((one for one in rows if value_of(one[1]) is not None), key=lambda one: value_of(one[1]) or 0)
    name = "" if is_alone else f"{strip.title}: "
    if not known:
        return parts.notices(name + (notes.plainly(rows[0][1]["notes"]) or "There are no readings for this."))
    if not known[0][1]["from"]:
        return parts.notices(f"{name}By design: {Figures(known[0][1]).value}.")
    said: list[parts.Content] = [name]
    for word, (line, row) in (("Highest", known[-1]), ("Lowest", known[0]))[: len(known)]:
        when = words.period(row) + f", {line}" * (len(strip.lines) > 1)
        said += [
            f"{word} {Figures(row).value}: ",
            html.A(when, href=strip.address and strip.address(line, row), className="within"),
            ". ",
        ]
    if amounts := {key: bound for key, bound in (strip.target or {}).items() if kpi.additive and "percent" not in key}:
        said.append(f"The target of {bounds(amounts, rows[0][1]['unit'])} is for a year or the whole future. ")
    if empty := [line for line in strip.lines if all(line != other for other, _ in known)]:
        said.append(f"No value: {', '.join(empty)}. ")
    if all(is_compared(row) and row["baseline"] is None for _, row in rows):
        said.append("There is nothing to compare it with, so it stands alone.")
    first, shared = notes.shared([row for _, row in known])
    folded = html.Details([html.Summary("How it is made"), parts.dim(shared)], className="dim", hidden=not shared)
    return [html.P(said), *parts.notices(first, kind="warning"), folded]


@draws(*panels.outputs("trend"), "trend-card.style", on=_CONTROLS.values())
def chart(site: Site, period: Period, choices: list[str], wanted: str, other_ids: list[str]) -> panels.Shown:
    if period.data and not period.has_data:
        return *panels.shown(None, None, parts.no_readings(period.name)), {}
    by, found = _chosen(period, choices or [], wanted, other_ids or [])
    strips = [(strip, choice) for choice, its in found.items() for strip in _strips(period, choice, by, its)]
    if not strips:
        return *panels.shown(
            None, None, parts.notice("There are no readings for this yet." if found else "Choose a KPI.")
        ), {}
    about = [
        one
        for strip, choice in strips
        for one in _about(strip, catalogue_of(site)[words.unpack(choice)[0]], len(strips) == 1)
    ]
    drawn = [strip for strip, _ in strips]
    said = f"{marks(drawn)} Click a period to look closer." + " Several sites are shown as measured." * bool(other_ids)
    figure = logbook_marks.marked(trend(drawn, by), site, period.span)
    csv = downloads.address(period, "trends", kpi=",".join(found), by=by, sites=",".join(other_ids or []) or None)
    return *panels.shown(figure, csv, *about, parts.dim(said)), {"--strips": len(drawn)}


def _table(period: Period, query: Query) -> Found:
    choices, others = controls.named(query.get("kpi"), _options(period.site)), query.get("sites", "").split(",")
    return [one for found in _chosen(period, choices, query.get("by", ""), others)[1].values() for one in found]


@callback("trend-definition", on=["trend-kpi"], site="view")
def definition(site: Site, choices: list[str]) -> list[Component]:
    chosen = select_for(site, [words.unpack(choice)[0] for choice in (choices or [])[:_MOST_KPIS]])
    return [html.Div([html.H2(kpi.name), *definitions.definition(kpi)], className="card") for kpi in chosen]


_WIRES = [chart, definition, drills("trend"), downloads.route("trends", _table), in_address(_CONTROLS)]
PAGE = Tab("/trends", "Trends", layout, _WIRES, compares=True)
