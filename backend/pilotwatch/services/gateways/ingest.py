"""Taking readings in."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import BinaryIO

from typing_extensions import TypedDict

from pilotwatch import limits, times
from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats.accept import accept
from pilotwatch.formats.batch import Batch, ReadOptions, RowError, Understood
from pilotwatch.formats.home_assistant import Entities
from pilotwatch.formats.json_readings import read_json
from pilotwatch.formats.line_protocol import read_line_protocol
from pilotwatch.formats.tables import read_table
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.sites import get_site
from pilotwatch.store import sites, writing
from pilotwatch.store.sites import StoredSite


class Received(TypedDict):
    readings: int
    first: str
    last: str


@dataclass
class Receipt(writing.Counts):
    """In a dry run, the counts say what would happen."""

    rejected: int = 0
    ignored_columns: list[str] = field(default_factory=list)
    errors: list[RowError] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    series: dict[str, Received] = field(default_factory=dict)
    unassigned: list[str] = field(default_factory=list)
    dry_run: bool = False
    understood: Understood = field(default_factory=Understood)

    @property
    def accepted(self) -> int:
        return self.stored + self.updated + self.unchanged

    @property
    def refusal(self) -> str | None:
        """Why nothing could be used. A body with only empty cells is not refused."""
        if self.accepted:
            return None
        if self.errors:
            first = self.errors[0]
            return f"none of the readings can be used; row {first.row}: {first.message}"
        columns = self.understood.get("columns", [])
        if self.ignored_columns and not any(column.get("series") for column in columns):
            return (
                f"no column belongs to a series of this site: {', '.join(map(repr, self.ignored_columns[:10]))}; "
                "use series=KEY or map=KEY=COLUMN, or list the column under a series' `aliases`"
            )
        return None


def column_map(pairs: Iterable[str]) -> dict[str, str]:
    """From the KEY=COLUMN options."""
    columns: dict[str, str] = {}
    for pair in pairs:
        key, _, column = pair.partition("=")
        if not key or not column:
            raise InvalidInput(f"map takes KEY=COLUMN, such as pv=Generation_kW, and not {pair[:60]!r}")
        if columns.setdefault(key, column) != column:
            raise InvalidInput(f"map gives the series {key[:60]!r} two columns; make each a series of its own")
    return columns


def ingest_file(
    context: Context, caller: Caller, site: str, file: BinaryIO, options: ReadOptions, *, dry_run: bool = False
) -> Receipt:
    """JSON or a table, told by its first characters: curl and many gateways send one content type for everything."""
    stored = get_site(context, caller, site, "post")
    head = file.read(4096).replace(b"\x00", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    file.seek(0)
    if not re.match(rb"\{|\[\s*[][{]", head):
        return _ingest(context, caller, stored, read_table(file, stored.file, options), dry_run)
    body = file.read(limits.BATCH_BYTES + 1)
    if len(body) > limits.BATCH_BYTES:
        raise TooLarge(f"the JSON is larger than {limits.BATCH_BYTES // limits.MIB} MiB; send it in parts, or as CSV")
    return _ingest(context, caller, stored, [read_json(body, stored.file, options)], dry_run)


def ingest_lines(context: Context, caller: Caller, site: str, body: bytes, precision: str) -> Receipt:
    stored = get_site(context, caller, site, "post")
    if b"entity_id=" in body:
        batch = _read_entities(context, stored, body, precision)
    else:
        batch = read_line_protocol(body, stored.file, precision, times.now())
    return _ingest(context, caller, stored, [batch], False)


def _read_entities(context: Context, site: StoredSite, body: bytes, precision: str) -> Batch:
    """Home Assistant's series are named by what the site already has."""
    with context.database.transaction() as connection:
        names, owners = sites.series_ids(connection, site.id), sites.name_owners(connection, site.id)
    entities = Entities(site.file, names, dict(owners))
    batch = read_line_protocol(body, site.file, precision, times.now(), entities)
    if changed := dict(entities.owners.items() - owners.items()):
        with context.database.transaction() as connection:
            sites.save_name_owners(connection, site.id, changed)
    return batch


def _ingest(context: Context, caller: Caller, site: StoredSite, batches: Iterable[Batch], dry_run: bool) -> Receipt:
    """Each batch is a transaction of its own, so a long file never holds up a gateway. Sending it again is safe."""
    receipt = Receipt(dry_run=dry_run)
    for unchecked in batches:
        batch = accept(unchecked, site.file, times.now())
        with context.database.transaction() as connection:
            ids = sites.ensure_series(connection, site, dict.fromkeys(part.series for part in batch.readings))
            parts = _parts(site, batch, ids)
            writing.write(connection, site.id, parts, str(caller.name), receipt)
            if dry_run:
                connection.rollback()
        _add(receipt, site, batch, parts)
    return receipt


def _parts(site: StoredSite, batch: Batch, ids: dict[str, int]) -> list[writing.Part]:
    parts = []
    for readings in batch.readings:
        declared = site.file.series.get(readings.series)
        if readings.series in ids:
            parts.append(writing.Part(ids[readings.series], readings, declared.unit if declared else None))
            continue
        for row in readings.rows.tolist():
            batch.reject(row, readings.series, f"this site already has {limits.SERIES_PER_SITE} series, the limit")
    return parts


def _add(receipt: Receipt, site: StoredSite, batch: Batch, parts: list[writing.Part]) -> None:
    receipt.rejected += batch.rejected
    receipt.errors = (receipt.errors + batch.errors)[: limits.LISTED_ERRORS]
    receipt.warnings = list(dict.fromkeys(receipt.warnings + batch.warnings))[: limits.LISTED_ERRORS]
    receipt.ignored_columns = list(dict.fromkeys(receipt.ignored_columns + batch.ignored_columns))
    receipt.understood = receipt.understood or batch.understood
    written = cache(times.utc)
    for part in parts:
        name, first, last = part.readings.series, written(part.extent.first), written(part.extent.last)
        seen = receipt.series.setdefault(name, {"readings": 0, "first": first, "last": last})
        seen["readings"] += len(part.readings.times)
        seen["first"], seen["last"] = min(seen["first"], first), max(seen["last"], last)
    receipt.unassigned = [name for name in receipt.series if name not in site.file.series]
