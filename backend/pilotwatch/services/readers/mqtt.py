"""How the MQTT subscriber is doing: in all, and for one site."""

from datetime import UTC, datetime, timedelta
from typing import Any, Literal

from sqlalchemy import Row
from typing_extensions import TypedDict

from pilotwatch import times
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.store import mqtt

State = Literal["connected", "disconnected", "stopped"]

_SILENT_AFTER = timedelta(seconds=30)


class SiteSubscription(TypedDict):
    filters: list[str]
    state: State
    cause: str | None
    messages: int
    refused: int
    late: int
    last_message: str | None
    problem: str | None
    problem_at: str | None


def _state(row: Row[Any] | None) -> State:
    if row is None or datetime.now(UTC) - row.seen_at > _SILENT_AFTER:
        return "stopped"
    return "connected" if row.is_connected else "disconnected" if row.problem else "stopped"


def _session(context: Context) -> Row[Any] | None:
    with context.database.transaction() as connection:
        return mqtt.session_row(connection)


def state(context: Context) -> State | None:
    """None where the operator has named no broker."""
    return _state(_session(context)) if context.settings.mqtt_url else None


def gauges(context: Context) -> dict[str, tuple[str, float]]:
    if not context.settings.mqtt_url:
        return {}
    row = _session(context)
    return {
        "mqtt_connected": ("Whether the subscriber runs and has its subscriptions.", _state(row) == "connected"),
        "mqtt_messages": ("Messages received so far.", row.messages if row else 0),
        "mqtt_refused": ("Messages, or readings in them, that could not be used.", row.refused if row else 0),
        "mqtt_late": ("Messages without a time that waited too long to be given one.", row.late if row else 0),
    }


def subscription(context: Context, caller: Caller, site: str) -> SiteSubscription | None:
    """None unless the operator has given the site topics."""
    with context.database.transaction() as connection:
        stored = site_for(connection, caller, site, "edit")
        filters = [route.filter for route in context.settings.mqtt_routes if route.site == stored.file.id]
        if not filters:
            return None
        session, row = mqtt.session_row(connection), mqtt.site_row(connection, stored.id)
    return {
        "filters": filters,
        "state": _state(session),
        "cause": session.problem if session and _state(session) != "stopped" else None,
        "messages": row.messages if row else 0,
        "refused": row.refused if row else 0,
        "late": row.late if row else 0,
        "last_message": times.utc_second(row.last_message) if row else None,
        "problem": row.problem if row else None,
        "problem_at": times.utc_second(row.problem_at) if row else None,
    }
