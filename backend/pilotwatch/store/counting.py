"""How many readings a window holds, without reading them all."""

from collections.abc import Collection

from sqlalchemy import Connection, func, select

from pilotwatch.store.tables import readings
from pilotwatch.times import to_datetime


def has_more_than(connection: Connection, most: int, series_ids: Collection[int], start: int, end: int) -> bool:
    inside = (readings.c.time >= to_datetime(start)) & (readings.c.time < to_datetime(end))
    some = select(readings.c.time).where(readings.c.series_id.in_(series_ids), inside).limit(most + 1).subquery()
    return connection.execute(select(func.count()).select_from(some)).scalar_one() > most
