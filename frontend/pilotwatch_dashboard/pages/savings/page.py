"""The saving and the evidence for it: its running total, the weather model, and the cash flow to payback."""

from collections.abc import Sequence
from typing import Any, cast, get_args

from dash import html
from dash.development.base_component import Component

from pilotwatch import times
from pilotwatch.baselines.model import ModelRow
from pilotwatch.baselines.pairing import NoPeriods, default_method
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.periods import By
from pilotwatch.kpis.rows import ComparisonRow
from pilotwatch.services.readers import comparison
from pilotwatch.site.model import Site
from pilotwatch.site.periods import UNDATED, Method
from pilotwatch.wording.figures import Figures
from pilotwatch_dashboard.pages.savings import assumptions, events, figures, provable
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import controls, kpi_table, logbook_marks, panels, parts, words
from pilotwatch_dashboard.widgets.period import Period
from pilotwatch_dashboard.widgets.wiring import Query, Tab, draws, in_address

_AMOUNTS = (
    *("final_energy", "primary_energy_nonrenewable", "co2", "energy_cost"),
    *("grid_import", "fuel", "district_heat", "district_cooling", "electricity_demand", "system_electricity"),
    *("space_heating", "hot_water", "space_cooling", "water"),
)
_HEADLINES = ("primary_energy_saving", "co2_saving", "npv", "discounted_payback", "daily_energy_reduction")
_LONG = 3 * 366 * times.DAY  # from which the running total goes by the week


def layout(site: Site, period: Period, query: Query) -> list[Component]:
    try:
        rows = comparison.comparison(context().settled, caller(), site.id)["results"]
    except NoPeriods:
        rows = []
        if site.baseline is None or site.baseline.dates is None:
            advice = "A saving needs a baseline and a future period, which a leader of the site sets."
            return [parts.empty("Nothing to compare yet", advice, parts.next_step(site, "periods", "Set the periods"))]
    applying = {row["kpi"] for row in rows}
    amounts = {name: CATALOGUE[name].name for name in _AMOUNTS if name in applying or not applying & set(_AMOUNTS)}
    method = controls.select("savings-method", "Baseline", _methods(site), query.get("method"))
    kpi = controls.select("savings-kpi", "Saving of", amounts, query.get("kpi"))
    saving = [
        parts.bar(method, kpi, kind="left", hidden=site.future is None),
        html.Div(id="savings-summary"),
        panels.panel("cumulative", "Saved so far"),
    ]
    evidence = [
        *events.layout(site),
        panels.panel("signature", "Energy signature", controls.select("savings-series", "Meter", {"": ""}, None)),
        html.Div(id="savings-models"),
        panels.panel("cash", ["Discounted cash flow ", html.Small("from the whole future", className="dim")]),
        html.Div(id="savings-assumptions"),
    ]
    ahead = html.Div(id="savings-provable")
    return [*saving, *evidence, ahead] if rows else [ahead, *saving, *evidence]


def _methods(site: Site) -> dict[str, str]:
    """The site's own first."""
    own = default_method(site)
    has_dates = site.baseline is not None and site.baseline.dates is not None
    others = [name for name in get_args(Method) if name != own and (has_dates or name in UNDATED)]
    if not any(series.scenario for series in site.series.values()):
        others = [name for name in others if name != "simulated"]
    return {own: f"{words.METHOD_NAMES[own]} (the site's own)"} | {name: words.METHOD_NAMES[name] for name in others}


def _method(site: Site, choice: str) -> Method | None:
    """None for the site's own method, whose results are stored."""
    return cast(Method, choice) if choice in _methods(site) and choice != default_method(site) else None


@draws("savings-summary", on=["savings-method"], again="settled")
def summary(site: Site, period: Period, choice: str) -> list[Component]:
    if site.future is None:
        advice = ["The saving itself needs a future period. ", parts.setup_link(site, "periods", "Set the periods")]
        return [parts.dim(advice), *_warnings_ahead(site)]
    method = _method(site, choice)
    ids = [kpi for kpi in _HEADLINES if period.is_usual or not CATALOGUE[kpi].appraises]
    answer = comparison.comparison(context().settled, caller(), site.id, ids=ids, method=method, **period.window)
    shown = [row for row in answer["results"] if row["future"] is not None][:4]
    return [
        parts.dim(words.METHODS[method or default_method(site)]),
        html.Div(
            kpi_table.figures_of(site, period.query | {"against": "baseline"}, shown, opens=method is None),
            className="card",
            hidden=not shown,
        ),
        *(parts.notices(*answer["warnings"], kind="warning") if answer["results"] else _warnings_ahead(site)),
    ]


def _warnings_ahead(site: Site) -> list[Component]:
    """Before the future has readings: a weak baseline can still be mended."""
    if site.baseline is None or site.baseline.dates is None:
        return []
    return parts.notices(*comparison.weather_models(context().settled, caller(), site.id)["warnings"], kind="warning")


@draws(*panels.outputs("cumulative"), on=["savings-method", "savings-kpi"], again="settled")
def running_total(site: Site, period: Period, choice: str, kpi: str) -> panels.Shown:
    if site.future is None:
        return panels.HIDDEN
    by: By = "week" if period.length > _LONG else "day"
    asked: dict[str, Any] = period.window | {"method": _method(site, choice)}
    rows = comparison.cumulative_saving(context().settled, caller(), site.id, kpi=kpi, by=by, **asked)["results"]
    address = period.csv("comparison/cumulative", asked, kpi=kpi, by=by)
    if all(row["cumulative"] is None for row in rows):
        why = rows[0]["note"] if rows else "The future has no readings in this period."
        return panels.shown(None, address, *parts.notices(why))
    (whole,) = comparison.comparison(context().settled, caller(), site.id, ids=[kpi], **asked)["results"]
    lines = [html.P(_saved(whole), className="finding"), parts.dim(whole["note"])]
    figure = logbook_marks.marked(figures.cumulative(rows, CATALOGUE[kpi].name), site, whole)
    return panels.shown(figure, address, *lines)


def _saved(row: ComparisonRow) -> list[Component | str]:
    if row["change"] is None:
        return []
    said = Figures(row)
    amount, share = f"{said.change.lstrip('+−')} {said.margin}", said.percent and f" ({said.percent.lstrip('+−')})"
    return [
        html.Strong(f"{amount.strip()} {'more' if row['change'] > 0 else 'less'}"),
        f"{share} than the baseline, {words.period(row)}. ",
        _proof(row),
        f"Coverage {words.coverage(row['coverage'])}.",
    ]


def _proof(row: ComparisonRow) -> str:
    if row["uncertainty"] is None:
        return "It has no interval. "
    proven = "not proven" if abs(row["change"] or 0) <= row["uncertainty"] else "proven"
    of_model = words.margin(row["model_uncertainty"], row["unit"], row["baseline"])
    return f"The change is {proven} at 90 %" + (f"; the model's error alone is {of_model}. " if of_model else ". ")


_METERS = ("savings-series.data", "savings-series.value", "savings-models")


@draws(*panels.outputs("signature"), *_METERS, on=["savings-method", "savings-series"], again="settled")
def signature(site: Site, period: Period, choice: str, series: str | None) -> panels.Shown:
    is_modelled = site.future is None or (_method(site, choice) or default_method(site)) == "weather_adjusted"
    answer = comparison.energy_signature(context().settled, caller(), site.id, **period.window) if is_modelled else None
    if not answer or not answer["models"]:
        return *panels.HIDDEN, [], None, []
    models = {model["series"]: model for model in answer["models"]}
    series = series if series and series in models else next(iter(models))
    points = [point for point in answer["points"] if point["series"] == series]
    figure = figures.signature(points, site.series_name(series), models[series])
    about = f"Each point is a {models[series]['resolution']}. The saving is how far the future lies below the model."
    address = period.csv("comparison/signature", series=series)
    options = controls.options({key: site.series_name(key) for key in models})
    return *panels.shown(figure, address, parts.dim(about)), options, series, _models(site, answer["models"])


def _models(site: Site, models: Sequence[ModelRow]) -> Component:
    head, lines = ["Model", "Fitted to", "R²", "CV(RMSE)", "Bias", "Autocorrelation", "Drift a year"], []
    for model in models:
        points = [one for one in (model["heating_change_point"], model["cooling_change_point"]) if one is not None]
        about = model["model"] + "".join(f", change at {point:g} °C" for point in dict.fromkeys(points))
        about += f"; {model['day_types']}" + ("; irradiance" if model["irradiance"] else "")
        about += "".join(f"; {site.series_name(key)}" for key in model["drivers"])
        cells = [
            f"{model['observations']:,} {model['resolution']}s",
            words.NONE if model["r2"] is None else f"{model['r2']:.2f}",
            words.quantity(model["cv_rmse"], "%"),
            words.quantity(model["bias"], "%", signed=True),
            words.NONE if model["autocorrelation"] is None else f"{model['autocorrelation']:.2f}",
            f"±\u00a0{words.quantity(model['drift'], '%')}",
        ]
        lines.append([[site.series_name(model["series"]), html.Small(words.sentence(about))], *cells])
    csv = parts.download("models-csv", href=parts.csv_address(site.id, "comparison/models"))
    table, drift = parts.table(head, lines, "The weather models"), parts.dim(words.DRIFT[models[0]["drift_source"]])
    return parts.card("How well the models fit", table, drift, beside=[csv])


@draws(*panels.outputs("cash"), on=["savings-method"], again="settled")
def cash_flow(site: Site, _: Period, choice: str) -> panels.Shown:
    if site.future is None:
        return panels.HIDDEN
    method = _method(site, choice)
    answer = comparison.cash_flow(context().settled, caller(), site.id, method=method)
    years, payback = answer["years"], answer["payback"]
    if not years:
        return panels.shown(None, None, *parts.notices(answer["note"]))
    verdict = "It doesn't pay back within its lifetime." if payback is None else f"It pays back in {payback:.1f} years."
    value = html.Strong(words.quantity(words.roughly(years[-1]["cumulative"]), years[-1]["unit"]))
    finding = html.P([f"{verdict} Its net present value is about ", value, "."], className="finding")
    address = parts.csv_address(site.id, "comparison/cash-flow", method=method)
    return panels.shown(figures.cash_flow(years, payback), address, finding, parts.dim(answer["note"]))


@draws("savings-assumptions", on=["savings-method"], again="settled")
def sensitivity(site: Site, _: Period, choice: str) -> list[Component]:
    return assumptions.card(site.id, _method(site, choice)) if site.future else []


_KEPT = in_address({"method": "savings-method", "kpi": "savings-kpi"})
PAGE = Tab(
    "/savings",
    "Savings",
    layout,
    [summary, running_total, events.chart, events.act, signature, cash_flow, sensitivity, provable.card, _KEPT],
)
