"""The catalogue as users see it: for the API, the dashboard and docs/kpis.md."""

from itertools import groupby
from typing import Any

from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.inputs import MEANINGS

COLUMNS = (
    *("id", "name", "group", "description", "unit", "formula", "inputs", "optional_inputs"),
    *("asset_types", "use", "better", "variation", "sources", "departure"),
)

_INTRODUCTION = """\
# KPIs

Generated from the definitions by `python -m pilotwatch.kpis.reference > docs/kpis.md`.

Sums run over the steps in which all of a KPI's inputs exist. An input in brackets is zero on a site that has no such
thing. ⚠ marks where we depart from the printed formula. [Results](results.md) explains coverage, status and how a
site's flows are found.

The sources are HYSTORE D1.2, HYBUILD D1.3, TRI-HP D1.2, the IEA EBC Annex 67 flexibility tool and the IEA EBC
Annex 54 report.
"""


def describe(kpi: Kpi) -> dict[str, Any]:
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
    }


def _row(kpi: Kpi) -> str:
    facts = describe(kpi)
    inputs = [f"`{name}`" for name in facts["inputs"]] + [f"(`{name}`)" for name in facts["optional_inputs"]]
    cells = (
        f"`{kpi.id}`",
        f"**{kpi.name}**, {facts['unit']}. {kpi.description}" + (f" ⚠ {kpi.departure}" if kpi.departure else ""),
        f"${kpi.formula}$".replace("|", r"\vert "),
        ", ".join(inputs) + (f"; use {kpi.use}" if kpi.use else ""),
        kpi.variation.formula,
        ", ".join(kpi.sources),
    )
    return f"| {' | '.join(cells)} |"


def markdown() -> str:
    lines = [_INTRODUCTION]
    for group, members in groupby(CATALOGUE.values(), key=lambda kpi: kpi.group):
        lines += [f"## {group}", ""]
        if group == "Totals":
            lines += [
                "Each of these roles is a KPI, its total: " + ", ".join(f"`{kpi.id}`" for kpi in members) + ".",
                "",
            ]
        else:
            lines += [
                "| id | Meaning | Formula | Inputs | Variation | Sources |",
                "|---" * 6 + "|",
                *map(_row, members),
                "",
            ]
    lines += ["## Inputs that are not roles", "", "| Input | Meaning |", "|---|---|"]
    return "\n".join([*lines, *(f"| `{name}` | {meaning} |" for name, meaning in MEANINGS.items())])


if __name__ == "__main__":
    print(markdown())
