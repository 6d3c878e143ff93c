"""Taking in the posts of gateways."""

from pilotwatch import times
from pilotwatch.formats.accept import accept
from pilotwatch.formats.batch import Batch
from pilotwatch.formats.home_assistant import Entities
from pilotwatch.formats.line_protocol import read_line_protocol
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.gateways.receipts import Receipt, add_to, parts_of
from pilotwatch.services.sites import get_site
from pilotwatch.store import sites, writing
from pilotwatch.store.sites import StoredSite


def ingest_lines(context: Context, caller: Caller, site: str, body: bytes, precision: str) -> Receipt:
    stored = get_site(context, caller, site, "post")
    if b"entity_id=" in body:
        batch = _read_entities(context, stored, body, precision)
    else:
        batch = read_line_protocol(body, stored.file, precision, times.now())
    return ingest_batch(context, caller, stored, batch)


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


def ingest_batch(context: Context, caller: Caller, site: StoredSite, unchecked: Batch) -> Receipt:
    receipt, batch = Receipt(), accept(unchecked, site.file, times.now())
    with context.database.transaction() as connection:
        ids = sites.ensure_series(connection, site, dict.fromkeys(part.series for part in batch.readings))
        parts = parts_of(site, batch, ids)
        writing.write(connection, site.id, parts, str(caller.name), receipt)
    add_to(receipt, site, batch, parts)
    return receipt
