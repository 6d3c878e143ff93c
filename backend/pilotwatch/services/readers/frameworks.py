"""HYSTORE's tables 5 to 7, filled in for one site."""

from collections.abc import Iterator

from pilotwatch.balance import assets
from pilotwatch.errors import InvalidInput
from pilotwatch.kpis.applicability import applicability
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.engine import LOW_COVERAGE, Row
from pilotwatch.kpis.hystore import LINES, Line
from pilotwatch.services import sites
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.readers import comparison, kpis
from pilotwatch.services.readers.views import Answer
from pilotwatch.site.model import Site

_FIGURE = ("asset", "value", "unit", "from", "to", "coverage", "method", "status", "note")
COLUMNS = ("table", "code", "name", "kpi", *_FIGURE)


def hystore_tables(context: Context, caller: Caller, site: str) -> Answer:
    """A row for each KPI and asset of each printed row. Plain figures are those of the future period."""
    file = sites.get_site(context, caller, site).file
    known = [(line, kpi) for line in LINES for kpi in line.kpis if kpi in CATALOGUE]
    compared_ids = [kpi for line, kpi in known if _is_compared(line, kpi)]
    plain_ids = [kpi for line, kpi in known if not _is_compared(line, kpi)]

    try:
        compared, no_comparison = comparison.comparison(context, caller, site, ids=compared_ids)["results"], None
    except InvalidInput as reason:
        compared, no_comparison = [], f"{str(reason)[:1].upper()}{str(reason)[1:]}."
    start, end = (file.future.start if file.future else None), (compared[0]["to"] if compared else None)
    plain = kpis.kpis(context, caller, site, start=start, end=end, ids=plain_ids)

    rows = []
    for line in LINES:
        for kpi in line.kpis:
            is_compared = kpi in CATALOGUE and _is_compared(line, kpi)
            found = [row for row in (compared if is_compared else plain["results"]) if row["kpi"] == kpi]
            why = (no_comparison if is_compared else None) or "There are no readings for this yet."
            head = dict.fromkeys(COLUMNS) | {"table": line.table, "code": line.code, "name": line.name, "kpi": kpi}
            rows += [head | cells for cells in _cells(file, line, kpi, found, why)]
    return plain | {"results": rows}


def _is_compared(line: Line, kpi: str) -> bool:
    return line.figure != "value" or CATALOGUE[kpi].comparison_only


def _cells(site: Site, line: Line, kpi: str, found: list[Row], why_none: str) -> Iterator[Row]:
    if kpi not in CATALOGUE:
        found, why_none = [], f"The catalogue has no KPI {kpi}."
    elif line.storage:
        thermal = assets.of_type(site, ["thermal_storage"])
        stores = [name for name in thermal if site.assets[name].storage in line.storage]
        if not stores:
            why_none = f"Needs an asset of type thermal_storage with storage: {line.storage[0]}."
        elif found:
            reasons = applicability(site, [CATALOGUE[kpi]])
            why_none = " ".join(row["note"] for row in reasons if row["asset"] in stores and row["note"]) or why_none
        found = [row for row in found if row["asset"] in stores]
    if not found:
        yield {"status": "missing_input", "note": why_none}
    for row in found:
        column = "future" if line.figure == "value" and "future" in row else line.figure
        cells = {name: row.get(name) for name in _FIGURE} | {"value": row[column]}
        if column == "variation":
            cells["unit"] = row["variation_unit"]
        if cells["value"] is not None:  # the other side of the comparison may be what is missing
            cells["status"] = "ok" if row["coverage"] is None or row["coverage"] >= LOW_COVERAGE else "low_coverage"
        elif row["status"] in ("ok", "low_coverage"):
            cells["status"] = "undefined"
        yield cells
