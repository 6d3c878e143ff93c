"""Importing files of readings."""

from collections.abc import Iterable
from typing import BinaryIO

from pilotwatch import times
from pilotwatch.errors import InvalidInput
from pilotwatch.formats.accept import accept
from pilotwatch.formats.batch import Batch, ReadOptions
from pilotwatch.formats.json_readings import json_body, read_json
from pilotwatch.formats.tables import read_table
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.gateways.receipts import Receipt, add_to, parts_of
from pilotwatch.services.sites import get_site
from pilotwatch.store import sites, writing
from pilotwatch.store.sites import StoredSite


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
    stored = get_site(context, caller, site, "post")
    if (body := json_body(file)) is None:
        return _ingest(context, caller, stored, read_table(file, stored.file, options), dry_run)
    return _ingest(context, caller, stored, [read_json(body, stored.file, options)], dry_run)


def _ingest(context: Context, caller: Caller, site: StoredSite, batches: Iterable[Batch], dry_run: bool) -> Receipt:
    """Each batch is a transaction of its own, so a long file never holds up a gateway. Sending it again is safe."""
    receipt = Receipt(dry_run=dry_run)
    for unchecked in batches:
        batch = accept(unchecked, site.file, times.now())
        with context.database.transaction() as connection:
            ids = sites.ensure_series(connection, site, dict.fromkeys(part.series for part in batch.readings))
            parts = parts_of(site, batch, ids)
            writing.write(connection, site.id, parts, str(caller.name), receipt)
            if dry_run:
                connection.rollback()
        add_to(receipt, site, batch, parts)
    return receipt
