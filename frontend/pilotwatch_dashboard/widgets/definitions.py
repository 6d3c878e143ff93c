"""A KPI's definition, as the pages explain it."""

from dash import dcc, html
from dash.development.base_component import Component

from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.inputs import MEANINGS


def explanation(kpi: Kpi) -> list[Component]:
    inputs = [_input(name, form.optional) for name, form in kpi.inputs.items()]
    facts: dict[str, Component | str | None] = {
        "Inputs": html.Ul(inputs, className="inputs") if inputs else None,
        "Variation": None if kpi.comparison_only else kpi.variation.formula,
        "Source": ", ".join(kpi.sources),
        "Unlike the source": kpi.departure,
    }
    terms = [part for term, fact in facts.items() if fact not in (None, "") for part in (html.Dt(term), html.Dd(fact))]
    formula = dcc.Markdown(f"{kpi.description}\n\n$\\displaystyle {kpi.formula}$", mathjax=True, className="formula")
    return [formula, html.Dl(terms, className="definition")]


def _input(name: str, is_optional: bool) -> Component:
    meaning = f": {MEANINGS[name].replace('`', '')}" if name in MEANINGS else ""
    return html.Li([html.Code(name), " (if there is any)" * is_optional + meaning])
