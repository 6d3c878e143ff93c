"""Bringing a database up to date: the migrations, then TimescaleDB where the server has it."""

import logging
from contextlib import suppress
from importlib.resources import files

import psycopg
from sqlalchemy import Connection, text
from sqlalchemy.exc import DBAPIError

from pilotwatch.errors import PilotwatchError
from pilotwatch.store.database import Database, Lock, lock

logger = logging.getLogger(__name__)

_HYPERTABLE = """
FROM timescaledb_information.hypertables WHERE hypertable_name = 'readings' AND hypertable_schema = current_schema()
"""
_CONVERT = """
SELECT create_hypertable(
    'readings', by_range('time', INTERVAL '30 days'), create_default_indexes => false, migrate_data => true
)
"""
_COLUMNSTORE = """
ALTER TABLE readings SET (
    timescaledb.enable_columnstore, timescaledb.segmentby = 'series_id', timescaledb.orderby = 'time'
);
CALL add_columnstore_policy('readings', after => INTERVAL '90 days', if_not_exists => true)
"""
# The same, by its names before TimescaleDB 2.18.
_COMPRESSION = """
ALTER TABLE readings SET (
    timescaledb.compress, timescaledb.compress_segmentby = 'series_id', timescaledb.compress_orderby = 'time'
);
SELECT add_compression_policy('readings', INTERVAL '90 days', if_not_exists => true)
"""
_OUTDATED = """
SELECT installed_version, default_version FROM pg_available_extensions
WHERE name = 'timescaledb' AND installed_version <> default_version
"""


def revision(connection: Connection) -> str | None:
    if connection.scalar(text("SELECT to_regclass('alembic_version')")) is None:
        return None
    return connection.execute(text("SELECT version_num FROM alembic_version")).scalar()


def revisions() -> list[str]:
    """Those that this release knows, newest first. Each migration's file name begins with its own."""
    names = [file.name for file in (files("pilotwatch_migrations") / "versions").iterdir()]
    return sorted((name[:4] for name in names if name[:4].isdecimal() and name.endswith(".py")), reverse=True)


def upgrade(connection: Connection, to: str) -> None:
    current = revision(connection)
    if current == to:
        return
    if current and current not in revisions():
        raise PilotwatchError(f"the database was written by a newer Pilotwatch (schema {current}); upgrade this one")
    from alembic import command  # slow to import
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "pilotwatch_migrations:")
    command.upgrade(config, to)


def migrate(database: Database) -> None:
    with suppress(psycopg.OperationalError):  # the transaction below reports a database that is away
        _update_timescale(database)
    with database.transaction() as connection:
        lock(connection, Lock.MIGRATION)
        bring_up_to_date(connection)


def _update_timescale(database: Database) -> None:
    """It must be a session's first command: any other loads the old version, which then can't be replaced."""
    database.close()
    with database.connect(autocommit=True) as session:
        try:
            session.execute("ALTER EXTENSION timescaledb UPDATE")
        except psycopg.errors.UndefinedObject:
            pass  # this database doesn't have it
        except psycopg.Error as error:
            if versions := session.execute(_OUTDATED).fetchone():
                logger.warning("TimescaleDB stays at %s, since it could not be updated to %s: %s", *versions, error)


def bring_up_to_date(connection: Connection) -> None:
    upgrade(connection, revisions()[0])
    if not _enable_timescale(connection):
        return
    if not connection.scalar(text(f"SELECT count(*) {_HYPERTABLE}")):
        connection.execute(text(_CONVERT))
    may_compress = connection.scalar(text("SHOW timescaledb.license")) == "timescale"
    if may_compress and not connection.scalar(text(f"SELECT compression_enabled {_HYPERTABLE}")):
        has_new_names = connection.scalar(text("SELECT to_regproc('add_columnstore_policy')"))
        connection.execute(text(_COLUMNSTORE if has_new_names else _COMPRESSION))


def _enable_timescale(connection: Connection) -> bool:
    if connection.scalar(text("SELECT count(*) FROM pg_extension WHERE extname = 'timescaledb'")):
        return True
    if not connection.scalar(text("SELECT count(*) FROM pg_available_extensions WHERE name = 'timescaledb'")):
        return False
    try:
        with connection.begin_nested():
            # Creating the extension without its library preloaded would end the connection.
            if "timescaledb" in connection.execute(text("SHOW shared_preload_libraries")).scalar_one():
                connection.execute(text("CREATE EXTENSION timescaledb"))
                return True
    except DBAPIError as error:
        logger.warning("TimescaleDB is installed, and this user can't enable it: %s", error.orig)
    logger.warning("Readings stay in a plain table until the timescaledb extension is preloaded and created.")
    return False
