"""Importing files of readings."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import BinaryIO

from sqlalchemy import Connection

from pilotwatch import times
from pilotwatch.errors import Conflict, Gone, InvalidInput
from pilotwatch.formats.accept import accept
from pilotwatch.formats.batch import Batch, ReadOptions
from pilotwatch.formats.json_readings import json_body, read_json
from pilotwatch.formats.tables import read_table
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.gateways.receipts import Receipt, add_to, parts_of
from pilotwatch.services.sites import get_site
from pilotwatch.store import imports, sites, writing
from pilotwatch.store.database import Lock, lock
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
    context: Context,
    caller: Caller,
    site: str,
    file: BinaryIO,
    options: ReadOptions,
    *,
    dry_run: bool = False,
    filename: str | None = None,
) -> Receipt:
    stored, body = get_site(context, caller, site, "post"), json_body(file)
    batches = read_table(file, stored.file, options) if body is None else [read_json(body, stored.file, options)]
    return import_batches(context, caller, stored, batches, filename=filename, dry_run=dry_run)


def import_batches(
    context: Context,
    caller: Caller,
    site: StoredSite,
    batches: Iterable[Batch],
    *,
    filename: str | None,
    dry_run: bool = False,
) -> Receipt:
    """Each batch is a transaction of its own, so a long file never holds up a gateway. Sending it again is safe."""
    running = _Import(context, site, str(caller.name), filename, Receipt(dry_run=dry_run))
    try:
        for batch in batches:
            running.store(accept(batch, site.file, times.now()))
    except (InvalidInput, Conflict) as error:
        if running.receipt.import_id:
            error.args = (f"{error}. What came before is stored as import {running.receipt.import_id}",)
        raise
    running.finish()
    return running.receipt


@dataclass
class _Import:
    """Its record begins with its first reading, and commits with each batch."""

    context: Context
    site: StoredSite
    by: str
    filename: str | None
    receipt: Receipt
    ids: dict[str, int] = field(default_factory=dict)

    def store(self, batch: Batch) -> None:
        receipt = self.receipt
        with self.context.database.transaction() as connection:
            sites.hold(connection, self.site, shared=True)
            parts = parts_of(self.site, batch, self._series(connection, batch))
            add_to(receipt, self.site, batch, parts)
            lock(connection, Lock.SERIES, (part.series_id for part in parts))
            if parts and not receipt.dry_run:
                receipt.import_id = receipt.import_id or imports.begin(connection, self.site.id, self.by, self.filename)
                imports.cover(connection, receipt.import_id, parts)
            writing.write_locked(connection, [writing.Write(self.site.id, parts, self.by, receipt)], keep_layers=True)
            if receipt.dry_run:
                connection.rollback()
            elif receipt.import_id:
                self._note(connection, receipt.import_id, receipt)

    def finish(self) -> None:
        if self.receipt.import_id:
            with self.context.database.transaction() as connection:
                imports.note(connection, self.receipt.import_id, is_whole=True)

    def _series(self, connection: Connection, batch: Batch) -> dict[str, int]:
        ids = sites.ensure_series(connection, self.site, dict.fromkeys(part.series for part in batch.readings))
        for name, series_id in ids.items():
            if self.ids.setdefault(name, series_id) != series_id and not self.receipt.dry_run:
                raise Conflict(f"the series {name!r} was deleted or renamed while the file was being imported")
        return ids

    def _note(self, connection: Connection, import_id: int, receipt: Receipt) -> None:
        counts = {name: getattr(receipt, name) for name in ("stored", "updated", "unchanged", "rejected")}
        sent = {self.ids[name]: its for name, its in receipt.series.items()}
        if not imports.note(connection, import_id, series=sent, **counts):
            raise Gone(f"import {import_id} was undone while it ran")
