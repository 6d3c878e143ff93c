"""Bringing a database up to date: the migrations, then TimescaleDB where the server has it."""

import logging

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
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
_COMPRESS = """
ALTER TABLE readings SET (
    timescaledb.compress, timescaledb.compress_segmentby = 'series_id', timescaledb.compress_orderby = 'time'
);
SELECT add_compression_policy('readings', INTERVAL '90 days', if_not_exists => true)
"""


def _config(connection: Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "pilotwatch_migrations:")
    return config


def revision(connection: Connection) -> str | None:
    return MigrationContext.configure(connection).get_current_revision()


def revisions() -> list[str]:
    """Those that this release knows, newest first."""
    return [script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()]


def upgrade(connection: Connection, to: str) -> None:
    if (current := revision(connection)) and current not in revisions():
        raise PilotwatchError(f"the database was written by a newer Pilotwatch (schema {current}); upgrade this one")
    command.upgrade(_config(connection), to)


def migrate(database: Database) -> None:
    with database.transaction() as connection:
        lock(connection, Lock.MIGRATION)
        bring_up_to_date(connection)


def bring_up_to_date(connection: Connection) -> None:
    upgrade(connection, "head")
    if not _enable_timescale(connection):
        return
    if not connection.scalar(text(f"SELECT count(*) {_HYPERTABLE}")):
        connection.execute(text(_CONVERT))
    may_compress = connection.scalar(text("SHOW timescaledb.license")) == "timescale"
    if may_compress and not connection.scalar(text(f"SELECT compression_enabled {_HYPERTABLE}")):
        connection.execute(text(_COMPRESS))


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
