"""A KPI's definition, as the pages explain it."""

from dash import dcc, html
from dash.development.base_component import Component

from pilotwatch.kpis.definition import OWN, Kpi
from pilotwatch.kpis.inputs import MEANINGS
from pilotwatch_dashboard.widgets import parts, words


def formula(kpi: Kpi) -> Component:
    if kpi.group == OWN:  # its text is a user's
        return html.Div([html.P(kpi.description), html.Code(kpi.formula)], className="formula")
    return dcc.Markdown(f"{kpi.description}\n\n$\\displaystyle {kpi.formula}$", mathjax=True, className="formula")


def sources(kpi: Kpi) -> dict[str, str | None]:
    return {"Source": ", ".join(kpi.sources), "Unlike the source": kpi.departure}


def definition(kpi: Kpi) -> list[Component]:
    inputs = [_input(name, form.optional) for name, form in kpi.inputs.items()]
    facts = {
        "Inputs": [html.Ul(inputs, className="inputs")] if inputs else None,
        "Variation": None if kpi.comparison_only else kpi.variation.formula,
    }
    return [formula(kpi), parts.terms(facts | sources(kpi))]


def _input(name: str, is_optional: bool) -> Component:
    meaning = f": {MEANINGS[name].replace('`', '')}" if name in MEANINGS else ""
    return html.Li(words.role_name(name) + " (if there is any)" * is_optional + meaning)
