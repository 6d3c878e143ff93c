"""The few KPIs that stand for a site."""

from collections.abc import Sequence
from typing import cast

from typing_extensions import TypedDict

from pilotwatch.kpis.catalogue import TOTALS
from pilotwatch.kpis.compared import COMPARED
from pilotwatch.kpis.definition import Kpi
from pilotwatch.kpis.own import catalogue_of
from pilotwatch.kpis.rows import AnyRow, JudgedRow, KpiRow, SomeRow, Status, Verdict, has_target, is_compared, value_of
from pilotwatch.notes import info, noted
from pilotwatch.site.economics import Target
from pilotwatch.site.model import Site

KEY_KPIS = (
    *("co2", "opex", "self_consumption", "self_sufficiency", "spf", "cop", "flexible_efficiency", "grid_import"),
    *(
        "peak_import",
        "energy_cost",
        "fuel",
        "district_heat",
        "pv_generation",
        "electricity_demand",
        "primary_energy_saving",
    ),
    *("simple_payback", "total_efficiency", "time_in_comfort"),
)

_TOO_SHORT = info("part_of_future", "The target is for more than this period.")
_TOO_SMALL_TO_SEE = 0.05  # % of the baseline


def verdict(row: AnyRow) -> Verdict:
    """`unclear` is a change that lies within its interval."""
    if not is_compared(row) or row["improved"] is None or row["future"] is None:
        return ""
    size = row["future"] - (COMPARED[row["kpi"]].break_even or 0) if row["kpi"] in COMPARED else row["change"]
    if not size or (row["change_percent"] is not None and abs(row["change_percent"]) < _TOO_SMALL_TO_SEE):
        return ""
    is_open = any(note["code"] == "open_interval" for note in row["notes"])  # and so has no half-width
    return "unclear" if is_open or abs(size) <= (row["uncertainty"] or 0) else "better" if row["improved"] else "worse"


def _says_something(row: AnyRow) -> bool:
    """Not so a self-sufficiency of 0 % on a site that generates nothing."""
    return value_of(row) is not None and bool(value_of(row) or row.get("baseline") or row["unit"] != "%")


def headlines(site: Site, rows: Sequence[SomeRow], count: int = 4) -> list[SomeRow]:
    """Every KPI with a target, and then others that have a value, one row each, up to `count`."""
    places = {name: place for place, name in enumerate(dict.fromkeys([*site.targets, *KEY_KPIS, *catalogue_of(site)]))}
    chosen: list[SomeRow] = []
    for row in sorted(rows, key=lambda row: (places[row["kpi"]], row["asset"] is not None)):
        is_new = _says_something(row) and all(row["kpi"] != other["kpi"] for other in chosen)
        if row.get("target") or (is_new and len(chosen) < count):
            chosen.append(row)
    return chosen


def key_rows(site: Site, rows: Sequence[SomeRow]) -> list[SomeRow]:
    """The headlines, and the site's own and the other key KPIs that have a value."""
    first = headlines(site, rows)
    keys = [*site.kpis, *KEY_KPIS]
    others = [row for row in rows if row["kpi"] in keys and _says_something(row) and row not in first]
    return first + sorted(others, key=lambda row: keys.index(row["kpi"]))


def meets(target: Target, kpi: Kpi, value: float | None, status: Status) -> bool | None:
    """As measured. A target on an amount or a change is judged only against the baseline."""
    if value is None or status != "ok" or kpi.is_amount:
        return None
    if (target.min is not None and value < target.min - 1e-9) or (target.max is not None and value > target.max + 1e-9):
        return False
    return True if (target.min_change_percent, target.max_change_percent) == (None, None) else None


def with_targets(site: Site, rows: Sequence[KpiRow]) -> list[KpiRow | JudgedRow]:
    judged, known = [], catalogue_of(site)
    for row in rows:
        if (target := site.targets.get(row["kpi"])) is not None:
            met = meets(target, known[row["kpi"]], row["value"], row["status"])
            row = JudgedRow(**row, target=target.model_dump(exclude_none=True), target_met=met)
        judged.append(row)
    return judged


def undecided(row: AnyRow) -> AnyRow:
    """For a period that is too short to meet or miss a target."""
    if not has_target(row):
        return row
    notes = [note for note in row["notes"] if note["code"] not in ("part_of_future", "close_call")]
    return cast("AnyRow", {**row, "target_met": None, **noted([_TOO_SHORT], None, notes)})


class Standing(TypedDict):
    """`kpis` are the ids of all that apply."""

    lowest_coverage: float | None
    targets: int
    targets_met: int
    targets_missed: int
    headlines: list[AnyRow]
    kpis: list[str]


def standing(site: Site, rows: Sequence[AnyRow]) -> Standing:
    totals = [row["coverage"] for row in rows if row["kpi"] in TOTALS]
    verdicts = [_is_met(kpi, rows) for kpi in site.targets]
    return {
        "lowest_coverage": min(totals, default=None),
        "targets": len(verdicts),
        "targets_met": verdicts.count(True),
        "targets_missed": verdicts.count(False),
        "headlines": headlines(site, rows),
        "kpis": list(dict.fromkeys(row["kpi"] for row in rows)),
    }


def _is_met(kpi: str, rows: Sequence[AnyRow]) -> bool | None:
    """A target holds for the site and for each asset that has the KPI. One that misses it decides."""
    verdicts = {row["target_met"] for row in rows if row["kpi"] == kpi and has_target(row)}
    return False if False in verdicts else True if True in verdicts else None
