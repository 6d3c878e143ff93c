"""How far each site's weather is fetched, and whose turn it is."""

from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Self

from sqlalchemy import Connection, select
from sqlalchemy.dialects.postgresql import insert

from pilotwatch.store.tables import weather_fetches


@dataclass(frozen=True)
class Progress:
    """The UTC days from `first_day` up to `next_day` were asked for, for this place and these series."""

    latitude: float
    longitude: float
    series_ids: list[int]
    first_day: int
    next_day: int
    asked_at: datetime | None = None
    answered_at: datetime | None = None
    failures: int = 0
    error: str | None = None
    retry_at: datetime | None = None
    holds_all_until: datetime | None = None  # a request is under way, or the service takes none from anyone

    def restarted(self, today: int) -> Self:
        """A limit that is used up still holds."""
        return replace(self, first_day=today, next_day=today, failures=0, retry_at=None)


def every(connection: Connection) -> dict[int, Progress]:
    rows = [dict(row) for row in connection.execute(select(weather_fetches)).mappings()]
    return {site_id: Progress(**row) for site_id, row in [(row.pop("site_id"), row) for row in rows]}


def save(connection: Connection, site_id: int, progress: Progress) -> None:
    upsert = insert(weather_fetches).values(site_id=site_id, **asdict(progress))
    connection.execute(upsert.on_conflict_do_update(index_elements=["site_id"], set_=asdict(progress)))
