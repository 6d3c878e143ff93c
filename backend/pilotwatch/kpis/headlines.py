"""The few KPIs that stand for a site."""

from collections.abc import Sequence

from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.compared import COMPARED
from pilotwatch.kpis.rows import AnyRow, JudgedRow, KpiRow, SomeRow, Verdict, is_compared, value_of
from pilotwatch.site.model import Site

KEY_KPIS = (
    *("co2", "opex", "self_consumption", "self_sufficiency", "spf", "cop", "flexible_efficiency", "grid_import"),
    *("peak_import", "fuel", "district_heat", "pv_generation", "electricity_demand", "primary_energy_saving"),
    *("simple_payback", "total_efficiency", "time_in_comfort"),
)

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
    places = {name: place for place, name in enumerate(dict.fromkeys([*site.targets, *KEY_KPIS, *CATALOGUE]))}
    chosen: list[SomeRow] = []
    for row in sorted(rows, key=lambda row: (places[row["kpi"]], row["asset"] is not None)):
        is_new = _says_something(row) and all(row["kpi"] != other["kpi"] for other in chosen)
        if row.get("target") or (is_new and len(chosen) < count):
            chosen.append(row)
    return chosen


def key_rows(site: Site, rows: Sequence[SomeRow]) -> list[SomeRow]:
    """The headlines, and the other key KPIs that have a value."""
    first = headlines(site, rows)
    others = [row for row in rows if row["kpi"] in KEY_KPIS and _says_something(row) and row not in first]
    return first + sorted(others, key=lambda row: KEY_KPIS.index(row["kpi"]))


def with_targets(site: Site, rows: Sequence[KpiRow]) -> list[KpiRow | JudgedRow]:
    """Measured rows against their targets. One on an amount or a change is judged only in a comparison."""
    judged = []
    for row in rows:
        if (target := site.targets.get(row["kpi"])) is not None:
            value, met = row["value"], None
            if value is not None and row["status"] == "ok" and not CATALOGUE[row["kpi"]].additive:
                low, high = target.min, target.max
                met = (low is None or value >= low - 1e-9) and (high is None or value <= high + 1e-9)
                if met and (target.min_change_percent, target.max_change_percent) != (None, None):
                    met = None
            row = JudgedRow(**row, target=target.model_dump(exclude_none=True), target_met=met)
        judged.append(row)
    return judged
