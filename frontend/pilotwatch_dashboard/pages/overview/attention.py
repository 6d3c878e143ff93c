"""The short list of what needs attention."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from dash import dcc, html
from dash.development.base_component import Component

from pilotwatch.baselines.pairing import NoPeriods
from pilotwatch.kpis.catalogue import TOTALS
from pilotwatch.kpis.headlines import key_rows
from pilotwatch.kpis.rows import LOW_COVERAGE, AnyRow, has_target, is_doubtful, part_of
from pilotwatch.services.readers import comparison
from pilotwatch.services.readers.status import SiteStatus
from pilotwatch.services.watch import findings
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import alarms, kpi_table, parts, words
from pilotwatch_dashboard.widgets.period import Period


def card(period: Period, state: SiteStatus, rows: Sequence[AnyRow]) -> Component | None:
    items = [
        *alarms.of_data(period, state),
        *_of_plant(period, rows),
        *_of_figures(period, rows),
        *_of_baseline(period),
    ]
    if not items:
        fine = html.P(
            "✓ No meter is silent, no finding is open, and this period's figures raise no doubt.", className="better"
        )
        return parts.card("Nothing needs attention", fine) if rows else None
    return parts.card("Needs attention", html.Ul([html.Li(item) for item in items], className="attention"))


def _of_plant(period: Period, rows: Sequence[AnyRow]) -> Iterator[parts.Content]:
    missed = {row["kpi"] for row in rows if has_target(row) and row["target_met"] is False}
    for one in findings.unattended(context(), caller(), period.site.id):
        if one["code"] != "target_off_track" or one["kpi"] not in missed:
            yield dcc.Link(one["title"], href=f"/sites/{period.site.id}/findings")


def _of_figures(period: Period, rows: Sequence[AnyRow]) -> Iterator[parts.Content]:
    site = period.site

    def link(row: AnyRow) -> Component:
        name = words.kpi_name(site, row["kpi"], part_of(row))
        return dcc.Link(name, href=kpi_table.trend_address(site, period.query, row))

    for row in kpi_table.tiles_of([row for row in rows if has_target(row) and row["target_met"] is False]):
        yield [link(row), " misses its target."]
    if doubtful := [row for row in key_rows(site, rows) if is_doubtful(row)]:
        address = period.link(explain=words.pack(doubtful[0]["kpi"], part_of(doubtful[0])))
        names = list(dict.fromkeys(words.kpi_name(site, row["kpi"], None) for row in doubtful))
        yield [f"Doubtful: {words.listed(names, 3)}. ", html.A("See why", href=address, className="figure")]
    totals = [row for row in rows if row["kpi"] in TOTALS and row["coverage"] < LOW_COVERAGE]
    if lowest := min(totals, key=lambda row: row["coverage"], default=None):
        gaps = dcc.Link("See the gaps", href=period.link("/quality"))
        yield [link(lowest), f" covers only {words.coverage(lowest['coverage'])} of this period. ", gaps]


def _of_baseline(period: Period) -> Iterator[parts.Content]:
    warnings = []
    with suppress(NoPeriods):
        if period.against == "baseline":
            warnings = comparison.baseline_warnings(context().settled, caller(), period.site.id)
    if warnings:
        title = html.Summary(f"{len(warnings)} caution{'s' * (len(warnings) > 1)} about the baseline")
        yield html.Details([title, *map(parts.dim, warnings)], id="cautions")
