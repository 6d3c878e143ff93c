"""The MQTT subscriber's session, and its counts."""

import secrets
from dataclasses import asdict, dataclass, field
from typing import Any

from sqlalchemy import Connection, Row, Table, func, select
from sqlalchemy.dialects.postgresql import insert

from pilotwatch.store.tables import mqtt_session, mqtt_sites


@dataclass(frozen=True)
class Session:
    client_id: str
    filters: list[str]  # that the broker may hold
    caught_up: int = 0  # every message that is not yet stored was sent after this instant
    last_stored: list[int] = field(default_factory=list)  # fingerprints, in case their acknowledgement was lost
    is_connected: bool = False
    problem: str | None = None


@dataclass
class Tally:
    messages: int = 0
    refused: int = 0  # messages, or readings within them
    late: int = 0  # messages without a time that waited too long

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.messages + other.messages, self.refused + other.refused, self.late + other.late)

    def added_to(self, table: Table) -> dict[str, Any]:
        return {name: table.c[name] + count for name, count in asdict(self).items()}


def open_session(connection: Connection) -> Session:
    """Each installation gets an id of its own, since a broker lets only one client use it."""
    first = Session(f"pilotwatch{secrets.token_hex(6)}", [])
    connection.execute(insert(mqtt_session).values(id=1, **asdict(first)).on_conflict_do_nothing())
    return Session(**connection.execute(select(*mqtt_session.c[tuple(asdict(first))])).mappings().one())


def save_session(connection: Connection, session: Session, tally: Tally) -> None:
    values = vars(session) | {"seen_at": func.now()}
    upsert = insert(mqtt_session).values(id=1, **values, **asdict(tally))
    changes = {name: upsert.excluded[name] for name in values} | tally.added_to(mqtt_session)
    connection.execute(upsert.on_conflict_do_update(index_elements=["id"], set_=changes))


def count(connection: Connection, site_id: int, tally: Tally, problem: str | None) -> None:
    values = {"last_message": func.now()} | ({"problem": problem, "problem_at": func.now()} if problem else {})
    upsert = insert(mqtt_sites).values(site_id=site_id, **values, **asdict(tally))
    connection.execute(
        upsert.on_conflict_do_update(index_elements=["site_id"], set_=values | tally.added_to(mqtt_sites))
    )


def session_row(connection: Connection) -> Row[Any] | None:
    return connection.execute(select(mqtt_session)).first()


def site_row(connection: Connection, site_id: int) -> Row[Any] | None:
    return connection.execute(select(mqtt_sites).where(mqtt_sites.c.site_id == site_id)).first()
