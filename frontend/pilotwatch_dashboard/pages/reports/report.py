"""The printable report, live or from a snapshot. It reads the report's document, never the site or the catalogue."""

import json
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

import flask
from werkzeug import Response

from pilotwatch.errors import NotSignedIn, PilotwatchError
from pilotwatch.kpis.rows import AnyRow, is_doubtful, part_of
from pilotwatch.services.readers import report, snapshots
from pilotwatch_dashboard.visitor import caller, context, server_address
from pilotwatch_dashboard.widgets import figures, flow_diagram, non_routine, notes, parts, sensitivity, words
from pilotwatch_dashboard.widgets.plain_page import plain_page

pages = flask.Blueprint("report", __name__)


@pages.get("/sites/<site>/report")
def live(site: str) -> str:
    window = {name: flask.request.args.get(name) or None for name in ("from", "to")}
    content = report.report(context(), caller(), site, start=window["from"], end=window["to"])
    return render(content, None, lambda table: parts.csv_address(site, "report", table=table, **window))


@pages.get("/sites/<site>/snapshots/<key>")
def frozen(site: str, key: str) -> str:
    snapshot = snapshots.get_snapshot(context(), caller(), site, key)
    cited: snapshots.FrozenReport = {**snapshot, "link": server_address() + snapshot["link"]}
    return render(snapshot["content"], cited, lambda table: parts.csv_address(site, f"snapshots/{key}", table=table))


@pages.errorhandler(PilotwatchError)
def refused(error: PilotwatchError) -> Response:
    if isinstance(error, NotSignedIn):
        return flask.redirect(parts.address("/sign-in", next=flask.request.full_path.rstrip("?")))
    return plain_page("No report", error)


def render(content: report.Report, snapshot: snapshots.Snapshot | None, csv: Callable[[str], str]) -> str:
    site, definitions = content["site_file"], content["definitions"]

    def named(section: str, key: str) -> str:
        return str(site.get(section, {}).get(key, {}).get("name") or key)

    def name(row: AnyRow) -> str:
        return definitions[row["kpi"]]["name"] + (f" · {named('assets', part)}" if (part := part_of(row)) else "")

    def grouped(rows: Sequence[AnyRow]) -> list[tuple[str, list[AnyRow]]]:
        return [(group, list(its)) for group, its in groupby(rows, key=lambda row: definitions[row["kpi"]]["group"])]

    def chosen(rows: Sequence[AnyRow]) -> list[AnyRow]:
        wanted = content.get("key_kpis")
        return [row for row in rows if is_full or not wanted or row["kpi"] in wanted]

    is_full = flask.request.args.get("kpis") == "all"
    same_period = any((row["from"], row["to"]) == (content["from"], content["to"]) for row in content["comparison"][:1])
    compared, measured = chosen(content["comparison"]), [] if same_period else chosen(content["kpis"])
    window = {edge: flask.request.args.get(edge) for edge in ("from", "to")}
    footnotes = list(dict.fromkeys(row["note"] for row in (*compared, *measured) if row["note"]))
    return flask.render_template(
        "report.html",
        report=content,
        site=site,
        snapshot=snapshot,
        title=site.get("name") or site["id"],
        compared=grouped(compared),
        measured=grouped(measured),
        notes=footnotes,
        defined=[definitions[kpi] for kpi in dict.fromkeys(row["kpi"] for row in (*compared, *measured))],
        is_full=is_full,
        other=parts.address(flask.request.path, **window, kpis=None if is_full else "all"),
        charts=_charts(content, name),
        name=name,
        value_of=words.shown_value,
        is_doubtful=is_doubtful,
        named=named,
        at_first_sight=notes.at_first_sight,
        words=words,
        non_routine=non_routine,
        csv=csv,
        sensitivity=sensitivity,
    )


def _charts(content: report.Report, name: Callable[[AnyRow], str]) -> list[dict[str, Any]]:
    charts = []
    flows, curve = content["flows"], content["curve"]
    if len(flows["links"]) >= 3:
        about = f"Energy flows, over the {words.coverage(flows['coverage'])} of the period in which all are known."
        charts.append((f"{about} {flows['note'] or ''}", flow_diagram.sankey(flows["links"], font_size=10), 380))
    for _, members in groupby(content["monthly"], key=lambda row: (row["kpi"], row["asset"])):
        rows = list(members)
        as_bars = content["definitions"][rows[0]["kpi"]].get("additive", False)
        caption = f"{name(rows[0])} by month. {figures.marks(rows, as_bars)}".strip()
        charts.append((caption, figures.trend(rows, name(rows[0]), "month", as_bars), 250))
    if curve:
        load = curve["figures"]
        about = (
            f"Duration curve: peak {words.quantity(load['peak'], 'kW')}, base load "
            f"{words.quantity(load['base_load'], 'kW')}, {words.quantity(load['full_load_hours'], 'h')} at full load, "
            f"coverage {words.coverage(load['coverage'])}."
        )
        charts.append((about, figures.duration({"Measured": curve}, curve["name"]), 280))
    return [{"caption": caption, "figure": json.dumps(figure), "height": height} for caption, figure, height in charts]
