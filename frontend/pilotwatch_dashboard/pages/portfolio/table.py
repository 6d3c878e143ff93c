"""A site as a line of the table. assets/sites.js draws and sorts the lines: Dash takes seconds over a hundred."""

from typing import Any

from pilotwatch.kpis.rows import LOW_COVERAGE, is_doubtful, part_of
from pilotwatch.services.readers.portfolio import Health
from pilotwatch.site.model import Site
from pilotwatch.wording.figures import Figures
from pilotwatch_dashboard.widgets import words


def faults(row: Health) -> list[str]:
    """Of its data, the worst first."""
    lowest, silent = row["lowest_coverage"], len(row["silent"])
    return [
        *[f"{silent} silent meter{'s' * (silent > 1)}"] * bool(silent),
        *["doubtful figures"] * any(map(is_doubtful, row["headlines"])),
        *["an energy balance is off"] * bool(row["warnings"]),
        *([f"coverage down to {words.coverage(lowest)}"] if lowest is not None and lowest < LOW_COVERAGE else []),
    ]


def _is_out_of_date(row: Health) -> bool:
    return bool(row["error"] or (row["stale_since"] and row["from"]))


def urgency(row: Health) -> int:
    """What is being lost now comes before what is merely amiss."""
    return 100 * _is_out_of_date(row) + 20 * bool(row["silent"]) + 2 * len(faults(row)) + bool(row["targets_missed"])


def _cell(text: str, order: object, style: str = "", **more: object) -> dict[str, Any]:
    return {"text": text, "order": order, "style": style, **more}


def line(site: Site, row: Health) -> dict[str, dict[str, Any]]:
    """Each column's cell, with what it is sorted by."""
    problems = ["results are out of date"] * _is_out_of_date(row) + faults(row)
    state = (
        f"⚠ {words.sentence(', '.join(problems))[:-1]}" if problems else "✓ Fine" if row["from"] else "No results yet"
    )
    last, missed, first = row["last_reading"], row["targets_missed"], next(iter(row["headlines"]), None)
    targets = f"✗ {missed} of {row['targets']} missed" if missed else f"{row['targets_met']} of {row['targets']} met"
    name = first and words.kpi_name(site, first["kpi"], part_of(first))
    main = first and Figures(first).value + f" {words.DOUBTFUL}" * is_doubtful(first)
    return {
        "Site": _cell(site.title, site.title.casefold(), href=f"/sites/{site.id}", small="simulated" * site.simulated),
        "Data": _cell(state, -urgency(row), "low" if problems else "better" if row["from"] else "dim"),
        "Last reading": _cell(words.ago(last, site.timezone).removeprefix("on ") if last else words.NONE, last),
        "Targets": _cell(targets, -missed, "worse" * bool(missed)) if row["targets"] else _cell(words.NONE, None),
        "Coverage": _cell(words.coverage(row["lowest_coverage"]), row["lowest_coverage"]),
        "Main figure": _cell(main or words.NONE, name, small=name),
    }
