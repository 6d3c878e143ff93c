"""Connections, transactions and locks."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from functools import partial
from typing import Any, cast

import psycopg
import sqlalchemy
from sqlalchemy import Connection, Executable, text

from pilotwatch.errors import Unavailable

# TimescaleDB would refuse to correct over 100,000 compressed readings at once. Plain PostgreSQL ignores the setting.
_OPTIONS = "-c timezone=UTC -c jit=off -c timescaledb.max_tuples_decompressed_per_dml_transaction=0"


class Lock(IntEnum):
    """Name spaces of advisory locks, which last until the transaction ends."""

    MIGRATION = 7001
    SERIES = 7002
    REFRESH = 7003
    ACCOUNTS = 7004
    NEW_SERIES = 7005
    ALERTS = 7006
    NOTICES = 7007
    SETTLING = 7020
    WEATHER = 7030


class Busy(Unavailable):
    """A lock was not to be had. Nothing of the transaction is stored."""


class Database:
    def __init__(self, url: str, connections: int) -> None:
        address = url.replace("postgresql+psycopg://", "postgresql://", 1)
        self.connect = partial(psycopg.connect, address, connect_timeout=3, options=_OPTIONS)  # outside the pool
        self.engine = sqlalchemy.create_engine(
            "postgresql+psycopg://",
            creator=lambda: self.connect(),
            pool_size=connections,
            max_overflow=0,
            pool_timeout=10,
            pool_pre_ping=True,
            hide_parameters=True,
            pool_use_lifo=True,
        )

    @contextmanager
    def transaction(self, *, snapshot: bool = False) -> Iterator[Connection]:
        """With `snapshot`, every query sees the database as the first one did."""
        try:
            with self.engine.connect() as connection:
                if snapshot:
                    connection.execution_options(isolation_level="REPEATABLE READ")
                with connection.begin():
                    yield connection
        except (sqlalchemy.exc.OperationalError, sqlalchemy.exc.TimeoutError, psycopg.OperationalError) as error:
            raise _unavailable(getattr(error, "orig", error)) from error

    def close(self) -> None:
        self.engine.dispose()


def _unavailable(cause: object) -> Unavailable:
    if isinstance(cause, psycopg.errors.LockNotAvailable | psycopg.errors.DeadlockDetected):
        return Busy("something else is changing the same data; try again in a few seconds")
    if isinstance(cause, psycopg.errors.DiskFull):
        return Unavailable("the database's disk is full; try again when its operator has made room")
    return Unavailable("the database is not answering; try again in a few seconds")


def driver(connection: Connection) -> psycopg.Connection[Any]:
    """The same connection and transaction, for COPY and binary results."""
    return cast("psycopg.Connection[Any]", connection.connection.driver_connection)


def rows(connection: Connection, query: Executable) -> list[Any]:
    """As dicts, of the row type whose columns the query selects."""
    return [dict(row) for row in connection.execute(query).mappings()]


def array(numbers: Iterable[int]) -> str:
    """As PostgreSQL writes one. The driver takes ten times as long over a list, and a gateway's post has five."""
    return "{" + ",".join(map(str, numbers)) + "}"


def lock(connection: Connection, space: Lock, ids: Iterable[int] = (0,)) -> None:
    """Always in rising order, so that two writers can't wait for each other."""
    query = "SELECT count(pg_advisory_xact_lock(%s::int, id)) FROM unnest(%s::int[]) AS id"
    driver(connection).execute(query, [int(space), array(sorted(set(ids)))])


def lock_free_ones(connection: Connection, space: Lock, ids: Iterable[int]) -> set[int]:
    """Without waiting. Returns those that others have."""
    query = "SELECT id FROM unnest(%s::int[]) AS id WHERE NOT pg_try_advisory_xact_lock(%s::int, id)"
    return {key for (key,) in driver(connection).execute(query, [array(ids), int(space)]).fetchall()}


def limit_waiting(connection: Connection, milliseconds: int) -> None:
    """From now on, waiting longer for any lock ends the transaction with `Busy`."""
    driver(connection).execute("SELECT set_config('lock_timeout', %s, true)", [str(milliseconds)])


def try_lock(connection: Connection, space: Lock, key: int) -> bool:
    query = "SELECT pg_try_advisory_xact_lock(CAST(:space AS int), CAST(:key AS int))"
    return bool(connection.scalar(text(query), {"space": int(space), "key": key}))
