"""The catalogue as users see it: for the API, the dashboard and docs/kpis.md."""

from itertools import groupby
from typing import Literal, NotRequired

from typing_extensions import TypedDict

from pilotwatch.balance.default_factors import DEFAULT_FACTORS
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.frameworks import codes_of, frameworks_of
from pilotwatch.kpis.inputs import MEANINGS


class Definition(TypedDict):
    """`formula` is LaTeX, but a project's own is as written. Only a report says whether it is `additive`."""

    id: str
    name: str
    group: str
    description: str
    unit: str
    formula: str
    inputs: list[str]
    optional_inputs: list[str]
    asset_types: list[str]
    use: str | None
    better: Literal["higher", "lower"] | None
    variation: str
    sources: list[str]
    departure: str | None
    frameworks: list[str]
    codes: list[str]
    site: bool
    design: bool
    comparison_only: bool
    additive: NotRequired[bool]


_INTRODUCTION = """\
# KPIs

Generated from the definitions by `python -m pilotwatch.kpis.reference > docs/kpis.md`.

Sums run over the steps in which all of a KPI's inputs exist. An input in brackets is zero on a site that has no such
thing. ⚠ marks where we depart from the printed formula. [Results](results.md) explains coverage and status, and
[the balance](balance.md) how a site's flows are found.

The sources are HYSTORE D1.2, HYBUILD D1.3, TRI-HP D1.2, the IEA EBC Annex 67 flexibility tool and the IEA EBC
Annex 54 report. [Assets](assets.md) lists the roles, design parameters and factors that the inputs name.

| To get | Ask `/api/v1` for |
|---|---|
| The KPIs of a framework | `/kpis?framework=HYSTORE`, or the same on `/sites/{site}/kpis` and `/comparison` |
| A KPI by its code | `/kpis?code=EN 2.1`, likewise |
| What would unlock each KPI | `/sites/{site}/catalogue?applies=false` |
| HYSTORE's tables 5 to 7, row by row | `/sites/{site}/frameworks/hystore?format=xlsx` |

A KPI of design parameters alone has a value without readings. Figures that have no formula, such as waste, materials,
market size, or whether a store can be partly charged, go under `parameters.declared`.
"""
_KPI_HEAD = "| id | Meaning | Formula | Inputs | Variation | Sources |\n|---|---|---|---|---|---|"
_FACTORS_HEAD = """\
## Default factors

These apply to a carrier of this name that doesn't state the factor, and the note says so. Prices and
the grid's CO₂ have no default.

| Carrier | Factor | Value per kWh | Source |
|---|---|---|---|"""
_INPUTS_HEAD = "## Inputs that are not roles or parameters\n\n| Input | Meaning |\n|---|---|"


def describe(kpi: Kpi) -> Definition:
    return {
        "id": kpi.id,
        "name": kpi.name,
        "group": kpi.group,
        "description": kpi.description,
        "unit": kpi.unit.replace("{money}", "currency"),
        "formula": kpi.formula,
        "inputs": [name for name, form in kpi.inputs.items() if not form.optional],
        "optional_inputs": [name for name, form in kpi.inputs.items() if form.optional],
        "asset_types": list(kpi.assets),
        "use": kpi.use,
        "better": kpi.better,
        "variation": kpi.variation.formula,
        "sources": list(kpi.sources),
        "departure": kpi.departure,
        "frameworks": frameworks_of(kpi),
        "codes": codes_of(kpi),
        "site": kpi.site_too or not kpi.assets,
        "design": kpi.is_design,
        "comparison_only": kpi.comparison_only,
    }


def _scope(kpi: Kpi) -> str:
    return f"; for {', '.join(['the site'] * kpi.site_too + list(kpi.assets))}" if kpi.assets else ""


def _row(kpi: Kpi) -> str:
    facts = describe(kpi)
    inputs = [f"`{name}`" for name in facts["inputs"]] + [f"(`{name}`)" for name in facts["optional_inputs"]]
    cells = (
        f"`{kpi.id}`",
        f"**{kpi.name}**, {facts['unit']}. {kpi.description}" + (f" ⚠ {kpi.departure}" if kpi.departure else ""),
        f"${kpi.formula}$".replace("|", r"\vert "),
        ", ".join(inputs) + (f"; use {kpi.use}" if kpi.use else "") + _scope(kpi),
        kpi.variation.formula,
        ", ".join(kpi.sources),
    )
    return f"| {' | '.join(cells)} |"


def markdown() -> str:
    lines = [_INTRODUCTION]
    for group, members in groupby(CATALOGUE.values(), key=lambda kpi: kpi.group):
        lines += [f"## {group}", ""]
        if group == "Totals":
            ids = ", ".join(f"`{kpi.id}`" for kpi in members)
            lines += [f"Each of these roles is a KPI, its total: {ids}.", ""]
        else:
            lines += [_KPI_HEAD, *map(_row, members), ""]
    lines.append(_FACTORS_HEAD)
    for carrier, factors in DEFAULT_FACTORS.items():
        lines += [f"| `{carrier}` | `{name}` | {one.value:g} | {one.source} |" for name, one in factors.items()]
    inputs = [f"| `{name}` | {meaning} |" for name, meaning in sorted(MEANINGS.items())]
    return "\n".join([*lines, "", _INPUTS_HEAD, *inputs])


if __name__ == "__main__":
    print(markdown())
