"""HYSTORE's tables 5 to 7, filled in for one site."""

from collections.abc import Iterator, Sequence

from typing_extensions import TypedDict

from pilotwatch.balance import assets
from pilotwatch.baselines.pairing import NoPeriods
from pilotwatch.kpis.applicability import applicability
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.kpis.hystore import LINES, Line
from pilotwatch.kpis.rows import AnyRow, Status, is_compared, status_of, value_of
from pilotwatch.notes import MissingInput, Note, NoteRow, caution, noted
from pilotwatch.rows import NO_SPAN, OpenSpan, Results
from pilotwatch.services import sites
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.readers import comparison, kpis
from pilotwatch.site.model import Site
from pilotwatch.site.periods import AnyMethod

_NO_READINGS = caution("no_readings", "There are no readings for this yet.")


class _Printed(TypedDict):
    table: int
    code: str
    name: str
    kpi: str


class _Figure(TypedDict):
    asset: str | None
    value: float | None
    unit: str | None


class HystoreRow(_Printed, _Figure, OpenSpan):
    coverage: float | None
    method: AnyMethod | None
    status: Status
    note: str | None
    notes: list[NoteRow]


def hystore_tables(context: Context, caller: Caller, site: str) -> Results[HystoreRow]:
    """A row for each KPI and asset of each printed row. Plain figures are those of the future period."""
    file = sites.get_site(context, caller, site).file
    cells = [
        (line, kpi, line.figure != "value" or CATALOGUE[kpi].comparison_only) for line in LINES for kpi in line.kpis
    ]
    compared_ids, plain_ids = ([kpi for _, kpi, of_both in cells if of_both == wanted] for wanted in (True, False))
    try:
        compared, why = comparison.comparison(context, caller, site, ids=compared_ids)["results"], _NO_READINGS
    except NoPeriods:
        compared, why = [], caution("no_comparison", "Needs `baseline` and `future` periods in the site file.")
    start, end = (file.future.start if file.future else None), (compared[0]["to"] if compared else None)
    plain = kpis.kpis(context, caller, site, start=start, end=end, ids=plain_ids)
    rows: list[HystoreRow] = []
    for line, kpi, of_both in cells:
        found = [row for row in (compared if of_both else plain["results"]) if row["kpi"] == kpi]
        rows += _rows(file, line, kpi, found, why if of_both else _NO_READINGS)
    return {"site": site, "site_version": plain["site_version"], "pending": plain["pending"], "results": rows}


def _rows(site: Site, line: Line, kpi: str, found: Sequence[AnyRow], why_none: Note) -> Iterator[HystoreRow]:
    said = noted([why_none], site)
    if line.storage:
        stores = [
            name for name in assets.of_type(site, ["thermal_storage"]) if site.assets[name].storage in line.storage
        ]
        lacks = [
            note for row in applicability(site, [CATALOGUE[kpi]]) if row["asset"] in stores for note in row["notes"]
        ]
        if not stores:
            said = noted(
                MissingInput.asset(f"an asset of type thermal_storage with storage: {line.storage[0]}").notes, site
            )
        elif found and lacks:
            said = noted((), site, lacks)
        found = [row for row in found if row["asset"] in stores]
    head = _Printed(table=line.table, code=line.code, name=line.name, kpi=kpi)
    if not found:
        empty = _Figure(asset=None, value=None, unit=None)
        yield {**head, **empty, **NO_SPAN, "coverage": None, "method": None, "status": "missing_input", **said}
    for row in found:
        value, unit, status = value_of(row), row["unit"], row["status"]
        if is_compared(row) and line.figure != "value":
            value, unit = row[line.figure], row["variation_unit"] if line.figure == "variation" else unit
        if value is not None:  # the other side of the comparison may be what is missing
            own = [
                note
                for note in row["notes"]
                if line.figure == "variation" or note["side"] in (None, line.figure.replace("value", "future"))
            ]
            status = status_of(row["coverage"], (note["severity"] for note in own))
        elif status != "missing_input":
            status = "undefined"
        figure = _Figure(asset=row["asset"], value=value, unit=unit)
        span = OpenSpan({"from": row["from"], "to": row["to"]})
        method, said = row["method"] if is_compared(row) else None, noted((), site, row["notes"])
        yield {**head, **figure, **span, "coverage": row["coverage"], "method": method, "status": status, **said}
