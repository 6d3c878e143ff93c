"""The saving and the evidence for it: its running total, the weather model, and the cash flow to payback."""

from collections.abc import Sequence
from typing import Any, cast, get_args

from dash import Dash, Input, Output, State, html
from dash.development.base_component import Component

from pilotwatch import times
from pilotwatch.baselines.pairing import NoPeriods, default_method
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.periods import By
from pilotwatch.services import sites
from pilotwatch.services.readers import comparison
from pilotwatch.site.model import Site
from pilotwatch.site.periods import UNDATED, Method
from pilotwatch_dashboard.pages.savings import figures
from pilotwatch_dashboard.visitor import caller, context
from pilotwatch_dashboard.widgets import kpi_table, parts, words
from pilotwatch_dashboard.widgets.parts import Query, Row

TAB = (40, "/savings", "Savings")

_AMOUNTS = (
    *("final_energy", "primary_energy_nonrenewable", "co2", "energy_cost"),
    *("grid_import", "fuel", "district_heat", "district_cooling", "electricity_demand", "system_electricity"),
    *("space_heating", "hot_water", "space_cooling", "water"),
)
_HEADLINES = ("primary_energy_saving", "co2_saving", "npv", "discounted_payback", "daily_energy_reduction")
_LONG = 3 * 366  # days, from which the running total goes by the week


def layout(site: Site, query: Query) -> list[Component]:
    try:
        rows = comparison.comparison(context(), caller(), site.id)["results"]
    except NoPeriods:
        advice = "A saving needs a baseline and a future period, which a leader of the site sets."
        return [parts.empty("Nothing to compare yet", advice, parts.next_step(site, "periods", "Set the periods"))]
    applying = {row["kpi"] for row in rows}
    amounts = {name: CATALOGUE[name].name for name in _AMOUNTS if name in applying or not applying & set(_AMOUNTS)}
    controls = [
        parts.select("savings-method", "Baseline", _methods(site), query.get("method")),
        parts.select("savings-kpi", "Saving of", amounts, query.get("kpi")),
    ]
    return [
        html.Div(controls, className="controls savings-controls"),
        html.Div(id="savings-summary"),
        _card("cumulative", "Saved so far"),
        _card("signature", "Energy signature", parts.select("savings-series", "Meter", {"": ""}, None)),
        html.Div(id="savings-models"),
        _card("cash", "Discounted cash flow"),
    ]


def _methods(site: Site) -> dict[str, str]:
    """The site's own first."""
    own = default_method(site)
    has_dates = site.baseline is not None and site.baseline.dates is not None
    others = [name for name in get_args(Method) if name != own and (has_dates or name in UNDATED)]
    if not any(series.scenario for series in site.series.values()):
        others = [name for name in others if name != "simulated"]
    return {own: f"{words.METHOD_NAMES[own]} (the site's own)"} | {name: words.METHOD_NAMES[name] for name in others}


def _card(name: str, title: str, *controls: Component) -> Component:
    head = html.Div([html.H2(title), *controls, parts.download(f"{name}-csv")], className="controls")
    chart = html.Div(parts.graph(f"{name}-graph"), id=f"{name}-chart")
    return html.Section([head, html.Div(id=f"{name}-words"), chart], id=f"{name}-card", className="card savings")


def _outputs(name: str) -> list[Output]:
    wanted = {"graph": "figure", "chart": "hidden", "words": "children", "csv": "href"}
    return [Output(f"{name}-{part}", attribute) for part, attribute in wanted.items()]


def _site_and_method(site_id: str, choice: str) -> tuple[Site, Method | None]:
    """None for the site's own method, whose results are stored."""
    site = sites.get_site(context(), caller(), site_id).file
    return site, cast(Method, choice) if choice in _methods(site) and choice != default_method(site) else None


def summary(choice: str, _: int, site_id: str) -> list[Component]:
    site, method = _site_and_method(site_id, choice)
    answer = comparison.comparison(context(), caller(), site_id, ids=_HEADLINES, method=method, with_models=True)
    shown = [row for row in answer["results"] if row["future"] is not None][:4]
    return [
        html.P(words.METHODS[method or default_method(site)], className="dim"),
        html.Div(kpi_table.figures_of(site, shown, opens=method is None), className="card", hidden=not shown),
        *(parts.notice(warning, "warning") for warning in answer["warnings"]),
    ]


def running_total(choice: str, kpi: str, _: int, site_id: str) -> tuple[Any, ...]:
    site, method = _site_and_method(site_id, choice)
    start = site.instant(site.future.start) if site.future else 0
    end = site.instant(site.future.end) if site.future and site.future.end else times.now()
    by: By = "week" if end - start > _LONG * times.DAY else "day"
    rows = comparison.cumulative_saving(context(), caller(), site_id, kpi=kpi, by=by, method=method)["results"]
    address = parts.csv_address(site_id, "comparison/cumulative", kpi=kpi, by=by, method=method)
    known = [row for row in rows if row["cumulative"] is not None]
    if not known:
        return {}, True, [parts.notice(rows[0]["note"] if rows else "The future has no readings yet.")], address
    (whole,) = comparison.comparison(context(), caller(), site_id, ids=[kpi], method=method)["results"]
    lines = [html.P(_saved(whole), className="finding"), html.P(whole["note"], className="dim")]
    return figures.cumulative(rows, CATALOGUE[kpi].name), False, lines, address


def _saved(row: Row) -> list[Component | str]:
    if row["change"] is None:
        return []
    amount = f"{words.quantity(abs(row['change']), row['unit'])} {words.margin(row['uncertainty'], row['unit'])}"
    share = "" if row["change_percent"] is None else f" ({words.quantity(abs(row['change_percent']), '%')})"
    return [
        html.Strong(f"{amount.strip()} {'more' if row['change'] > 0 else 'less'}"),
        f"{share} than the baseline, {words.period(row['from'], row['to'])}. ",
        f"Coverage {words.coverage(row['coverage'])}.",
    ]


def signature(choice: str, series: str | None, _: int, site_id: str) -> tuple[Any, ...]:
    site, method = _site_and_method(site_id, choice)
    if (method or default_method(site)) != "weather_adjusted":
        return {}, True, [], None, True, [], None, []
    answer = comparison.energy_signature(context(), caller(), site_id)
    models = {model["series"]: model for model in answer["models"]}
    if not models:
        return {}, True, [], None, True, [], None, []
    series = series if series in models else next(iter(models))
    points = [point for point in answer["points"] if point["series"] == series]
    figure = figures.signature(points, _meter_name(site, models[series]), models[series])
    about = f"Each point is a {models[series]['resolution']}. The saving is how far the future lies below the model."
    address = parts.csv_address(site_id, "comparison/signature", series=series)
    options = [{"value": name, "label": _meter_name(site, model)} for name, model in models.items()]
    return (
        figure,
        False,
        html.P(about, className="dim"),
        address,
        False,
        options,
        series,
        _models(site, answer["models"]),
    )


def _meter_name(site: Site, model: Row) -> str:
    declared = site.series.get(model["series"])
    return declared.name if declared and declared.name else str(model["series"])


def _models(site: Site, models: Sequence[Row]) -> list[Component]:
    head, lines = ["Model", "Fitted to", "R²", "CV(RMSE)", "Bias", "Autocorrelation"], []
    for model in models:
        points = [model[key] for key in ("heating_change_point", "cooling_change_point") if model[key] is not None]
        about = model["model"] + "".join(f", change at {point:g} °C" for point in dict.fromkeys(points))
        about += f"; {model['day_types']}" + ("; irradiance" if model["irradiance"] else "")
        cells = [
            f"{model['observations']:,} {model['resolution']}s",
            words.NONE if model["r2"] is None else f"{model['r2']:.2f}",
            words.quantity(model["cv_rmse"], "%"),
            words.quantity(model["bias"], "%", signed=True),
            f"{model['autocorrelation']:.2f}",
        ]
        name = html.Th([_meter_name(site, model), html.Small(words.sentence(about))], scope="row")
        lines.append(html.Tr([name, *parts.cells(head[1:], cells)]))
    csv = parts.download("models-csv", href=parts.csv_address(site.id, "comparison/models"))
    return [
        html.Div([html.H2("How well the models fit"), csv], className="controls savings"),
        parts.table(head, [html.Tbody(lines)], "The weather models", stacks=True),
    ]


def cash_flow(choice: str, _: int, site_id: str) -> tuple[Any, ...]:
    _site, method = _site_and_method(site_id, choice)
    answer = comparison.cash_flow(context(), caller(), site_id, method=method)
    years, payback = answer["years"], answer["payback"]
    if not years:
        return {}, True, [parts.notice(answer["note"])], None
    verdict = "It doesn't pay back within its lifetime." if payback is None else f"It pays back in {payback:.1f} years."
    value = html.Strong(figures.running_total(years[-1]))
    finding = html.P([f"{verdict} Its net present value is ", value, "."], className="finding")
    address = parts.csv_address(site_id, "comparison/cash-flow", method=method)
    return figures.cash_flow(years, payback), False, [finding, html.P(answer["note"], className="dim")], address


def register(app: Dash) -> None:
    method, common = Input("savings-method", "value"), (Input("revision", "data"), State("site", "data"))
    app.callback(Output("savings-summary", "children"), method, *common)(summary)
    app.callback(*_outputs("cumulative"), method, Input("savings-kpi", "value"), *common)(running_total)
    app.callback(
        *_outputs("signature"),
        Output("signature-card", "hidden"),
        Output("savings-series", "data"),
        Output("savings-series", "value"),
        Output("savings-models", "children"),
        method,
        Input("savings-series", "value"),
        *common,
    )(signature)
    app.callback(*_outputs("cash"), method, *common)(cash_flow)
    parts.keep_in_address(app, {"method": "savings-method", "kpi": "savings-kpi"})
