"""Storing what the MQTT subscriber has received. The operator's settings are its permission."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sqlalchemy import Connection

from pilotwatch import limits, times
from pilotwatch.formats.accept import accept
from pilotwatch.formats.batch import Batch, quoted
from pilotwatch.formats.message_times import Clock
from pilotwatch.formats.mqtt_messages import Message, read_messages
from pilotwatch.services.context import Context
from pilotwatch.services.gateways.receipts import parts_of
from pilotwatch.store import mqtt, sites, writing
from pilotwatch.store.database import Lock, lock
from pilotwatch.store.mqtt import Session as Session
from pilotwatch.store.sites import StoredSite


@dataclass
class Inbox:
    context: Context
    _latest: dict[str, dict[str, int]] = field(default_factory=lambda: defaultdict(dict))  # each site's `Clock.latest`

    def open_session(self) -> Session:
        with self.context.database.transaction() as connection:
            return mqtt.open_session(connection)

    def store(self, by_site: Mapping[str, Sequence[Message]], session: Session) -> list[str]:
        """All in one commit, which is safe to try again. Returns what was wrong with the messages."""
        total, problems, writes, clocks = mqtt.Tally(), [], [], {}
        with self.context.database.transaction() as connection:
            found = {key: sites.by_key(connection, key) for key in by_site}
            for key in (key for key, site in found.items() if site is None):
                total += mqtt.Tally(messages=len(by_site[key]), refused=len(by_site[key]))
                problems.append(
                    f"{key}: there is no such site, so its messages are dropped; see PILOTWATCH_MQTT_TOPICS"
                )
            for site in sorted(filter(None, found.values()), key=lambda site: site.id):
                key = site.file.id
                clocks[key] = Clock(site.file.timezone, latest=dict(self._latest[key]))
                parts, tally, faults = _prepare(connection, site, by_site[key], clocks[key])
                writes.append(writing.Write(site.id, parts, "MQTT", writing.Counts()))
                mqtt.count(connection, site.id, tally, faults[-1] if faults else None)
                total += tally
                problems += [f"{key}: {fault}" for fault in faults]
            lock(connection, Lock.SERIES, (part.series_id for write in writes for part in write.parts))
            writing.write_locked(connection, writes)
            mqtt.save_session(connection, session, total)
        self._latest.update({key: clock.latest for key, clock in clocks.items()})
        return problems


def _prepare(
    connection: Connection, site: StoredSite, messages: Sequence[Message], clock: Clock
) -> tuple[list[writing.Part], mqtt.Tally, list[str]]:
    read = read_messages(messages, site.file, clock)
    batch = accept(read.batch(), site.file, times.now())
    _keep_room(batch, site, sites.series_ids(connection, site.id))
    ids = sites.ensure_series(connection, site, dict.fromkeys(part.series for part in batch.readings))
    parts = parts_of(site, batch, ids)
    faults = batch.warnings + [
        f"{quoted(messages[error.row].topic)}{f', series {error.series!r}' if error.series else ''}: {error.message}"
        for error in batch.errors
    ]
    if read.late:
        faults.append(
            f"{quoted(messages[max(read.late)].topic)}: the message has no time, and may have waited at the broker for "
            f"over {limits.UNTIMED_WAIT.seconds} s, so it is not stored"
        )
    return parts, mqtt.Tally(len(messages), batch.rejected, len(read.late)), faults


def _keep_room(batch: Batch, site: StoredSite, stored: Mapping[str, int]) -> None:
    """A filter that is too wide must not use up the site's series."""
    unassigned = {name for name in stored if site.file.key_for(name) is None}
    fault = f"the site has {limits.MQTT_UNASSIGNED} unassigned series; make this name an alias, or delete some"
    kept = []
    for part in batch.readings:
        if part.series not in site.file.series and len(unassigned) < limits.MQTT_UNASSIGNED:
            unassigned.add(part.series)
        if part.series in site.file.series or part.series in unassigned:
            kept.append(part)
        else:
            batch.reject_rows(part.rows, part.series, lambda _: fault)
    batch.readings = kept
