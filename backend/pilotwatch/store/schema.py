"""Bringing a database up to date: the migrations, then TimescaleDB where the server has it."""

import logging

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import Connection, text
from sqlalchemy.exc import DBAPIError

from pilotwatch.errors import PilotwatchError
from pilotwatch.store.database import Database, Lock, lock

logger = logging.getLogger(__name__)


def migrate(database: Database) -> None:
    with database.transaction() as connection:
        lock(connection, Lock.MIGRATION)
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", "pilotwatch_migrations:")
        try:
            command.upgrade(config, "head")
        except CommandError as error:
            raise PilotwatchError(
                f"the database was written by a newer Pilotwatch; upgrade this one ({error})"
            ) from None
        if _enable_timescale(connection) and not is_hypertable(connection):
            connection.execute(
                text(
                    "SELECT create_hypertable('readings', by_range('time', INTERVAL '30 days'),"
                    " create_default_indexes => false, migrate_data => true)"
                )
            )


def _has_timescale(connection: Connection) -> bool:
    return bool(connection.scalar(text("SELECT count(*) FROM pg_extension WHERE extname = 'timescaledb'")))


def _enable_timescale(connection: Connection) -> bool:
    if _has_timescale(connection):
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


def is_hypertable(connection: Connection) -> bool:
    query = (
        "SELECT count(*) FROM timescaledb_information.hypertables"
        " WHERE hypertable_name = 'readings' AND hypertable_schema = current_schema()"
    )
    return _has_timescale(connection) and bool(connection.scalar(text(query)))
