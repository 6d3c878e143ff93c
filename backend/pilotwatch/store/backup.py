"""Backups: a zip of what users gave us, as PostgreSQL's COPY text, with the schema revision that it follows.

Unlike pg_dump's output, it opens on any PostgreSQL version, with or without TimescaleDB.
"""

import io
import json
import zipfile
import zlib
from datetime import UTC, datetime
from typing import Any, BinaryIO

import psycopg
from psycopg import sql
from sqlalchemy import Connection, MetaData, func, select, text

from pilotwatch import limits
from pilotwatch.errors import Conflict, InvalidInput
from pilotwatch.store import schema, sites, stale
from pilotwatch.store.database import Lock, driver, lock
from pilotwatch.store.tables import metadata

FORMAT = 1
_MANIFEST = "pilotwatch.json"
_LEFT_OUT = {
    *("stale_ranges", "grid_days", "derivations", "results", "inspections"),  # rebuilt by the worker
    *("heartbeats", "sessions", "setup_links", "sign_in_attempts", "notices"),  # of no use later
    *("mqtt_session", "mqtt_sites"),  # a restored copy must not take the original's session at the broker
}

Manifest = dict[str, Any]


def _names(columns: list[str]) -> sql.Composable:
    return sql.SQL(", ").join(map(sql.Identifier, columns))


def dump(connection: Connection, file: BinaryIO) -> Manifest:
    """The connection must see one snapshot throughout."""
    revision = schema.revision(connection)
    if revision != schema.revisions()[0]:
        raise Conflict("this database is not at this release's schema; back it up with the release that it runs on")
    connection.execute(text("SET LOCAL DateStyle = ISO; SET LOCAL extra_float_digits = 3"))
    manifest: Manifest = {"format": FORMAT, "schema": revision, "made": datetime.now(UTC).isoformat(), "tables": {}}
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        driver(connection).cursor() as cursor,
    ):
        for table in metadata.sorted_tables:
            if table.name in _LEFT_OUT:
                continue
            columns = list(table.columns.keys())
            statement = sql.SQL("COPY (SELECT {} FROM {}) TO STDOUT").format(
                _names(columns), sql.Identifier(table.name)
            )
            with (
                io.BufferedWriter(archive.open(f"{table.name}.tsv", "w", force_zip64=True), limits.MIB) as member,
                cursor.copy(statement) as copy,
            ):
                member.writelines(copy)
            manifest["tables"][table.name] = {"columns": columns, "rows": cursor.rowcount}
        archive.writestr(_MANIFEST, json.dumps(manifest, indent=1))
    return manifest


def restore(connection: Connection, file: BinaryIO) -> Manifest:
    """Load a backup into the schema that it was made from, then migrate. It all commits, or none of it."""
    try:
        with zipfile.ZipFile(file) as archive:
            manifest: Manifest = json.loads(archive.read(_MANIFEST))
            if manifest["format"] > FORMAT or manifest["schema"] not in schema.revisions():
                raise InvalidInput("this backup was made by a newer Pilotwatch; upgrade this one")
            lock(connection, Lock.MIGRATION)
            _clear(connection)
            schema.upgrade(connection, manifest["schema"])
            for name, facts in manifest["tables"].items():
                _load(connection, archive, name, facts)
    except InvalidInput:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError, psycopg.DataError) as error:
        raise InvalidInput(f"this is not a whole Pilotwatch backup, and nothing was changed ({error})") from None
    schema.bring_up_to_date(connection)
    for site in sites.every(connection):
        stale.record(connection, site.id)
    return manifest


def _clear(connection: Connection) -> None:
    """Drop the empty tables that a first start has made. Tables that aren't ours stay."""
    found = MetaData()
    found.reflect(connection, only=lambda name, _: name in metadata.tables or name == "alembic_version")
    if found.tables and "alembic_version" not in found.tables:
        raise Conflict(
            f"this database has a table {next(iter(found.tables))!r} that isn't Pilotwatch's; use an empty one"
        )
    for name in {"sites", "users"} & found.tables.keys():
        connection.execute(text(f"LOCK TABLE {name}"))
        if connection.scalar(select(func.count()).select_from(found.tables[name])):
            raise Conflict(f"this database already has {name}; restore into an empty one, or a new --data folder")
    found.drop_all(connection)


def _load(connection: Connection, archive: zipfile.ZipFile, name: str, facts: dict[str, Any]) -> None:
    table = sql.Identifier(name)
    with driver(connection).cursor() as cursor:
        statement = sql.SQL("COPY {} ({}) FROM STDIN").format(table, _names(facts["columns"]))
        with archive.open(f"{name}.tsv") as member, cursor.copy(statement) as copy:
            while chunk := member.read(limits.MIB):
                copy.write(chunk)
        if cursor.rowcount != facts["rows"]:
            raise ValueError(f"{name} has {cursor.rowcount} of {facts['rows']} rows")
        if "id" in facts["columns"]:
            advance = sql.SQL("SELECT setval(pg_get_serial_sequence(%s, 'id'), max(id)) FROM {}").format(table)
            cursor.execute(advance, [name])
