"""The subscriber's loop. It keeps reading, so that arrival times stay true, while a second thread commits."""

import logging
import time
import zlib
from collections import defaultdict
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import lru_cache

from paho.mqtt.client import MQTTMessage, topic_matches_sub

from pilotwatch import limits, times
from pilotwatch.errors import Unavailable
from pilotwatch.formats.message_times import Arrival
from pilotwatch.formats.mqtt_messages import Message
from pilotwatch.mqtt.backlog import Backlog
from pilotwatch.mqtt.complaints import Complaints
from pilotwatch.mqtt.link import Broker, Link
from pilotwatch.services.context import Context
from pilotwatch.services.gateways.mqtt import Inbox, Session

log = logging.getLogger(__name__)

_GATHER = 200_000  # microseconds for which a message waits for others to share its commit
_FEWEST = 10  # so many don't wait: a broker's window may hold no more
_MOST = 5000
_REPORT_SECONDS = 5
_RETRY_SECONDS = 1
_LONGEST_PAUSE_SECONDS = 5
_OVERHEAD_BYTES = 500  # of a message in memory


@dataclass(frozen=True, slots=True)
class _Held:
    message: Message
    sites: list[str]  # none for a copy of a message that we have had
    arrival: Arrival
    link: Link
    id: int  # 0 if it needs no acknowledgement
    fingerprint: int

    @property
    def size(self) -> int:
        return len(self.message.payload) + len(self.message.topic) + _OVERHEAD_BYTES


class Subscriber:
    def __init__(self, context: Context) -> None:
        self._settings, self._routes = context.settings, context.settings.mqtt_routes
        self._broker, self._inbox = Broker.of(context.settings), Inbox(context)
        self._filters = list(dict.fromkeys(route.filter for route in self._routes))
        self._matches = lru_cache(maxsize=20_000)(self._match)
        self._complaints = Complaints()
        self._is_stopping = False

        self._held: list[_Held] = []
        self._held_bytes = 0
        self._seen: dict[int, int] = {}  # message id -> fingerprint
        self._previous: Message | None = None
        self._copies_due = 0
        self._next_attempt, self._pause = 0.0, 0.0
        self._said: tuple[bool, str | None] = (False, None)

        self._commit: tuple[Future[list[str]], int, Session] | None = None  # of the first so many held
        self._next_report, self._next_retry = 0.0, 0.0
        self._failure: str | None = None

    def stop(self) -> None:
        """Safe in a signal handler."""
        self._is_stopping = True

    def run(self) -> None:
        if not self._open_session():
            return
        self._connect(self._session.caught_up, is_version_5=True)
        with ThreadPoolExecutor(1) as self._writer:
            while not self._is_stopping:
                self._listen()
                self._end_commit()
                if self._is_commit_due():
                    self._begin_commit(self._said)
            self._finish()

    def _open_session(self) -> bool:
        while not self._is_stopping:
            try:
                self._session = self._inbox.open_session()
            except Unavailable as error:
                self._failed(error)
                time.sleep(_RETRY_SECONDS)
            else:
                self._seen = {fingerprint >> 32: fingerprint for fingerprint in self._session.last_stored}
                return True
        return False

    def _connect(self, caught_up: int, is_version_5: bool) -> None:
        client_id = self._settings.mqtt_client_id or self._session.client_id
        dropped = [one for one in self._session.filters if one not in self._filters]
        self._link = Link(self._broker, client_id, self._filters, dropped, Backlog(caught_up), self._hold, is_version_5)
        self._link.open()
        self._pause = min(2 * self._pause or 0.25, _LONGEST_PAUSE_SECONDS)
        self._next_attempt = time.monotonic() + self._pause

    def _listen(self) -> None:
        link, seconds = self._link, 0.005 if self._commit else 0.05 if self._held else 0.25
        if link.is_open and self._held_bytes > limits.HELD_BYTES:
            link.close("too many messages wait for the database, so the broker has to keep the next ones")
        if link.is_open:
            link.turn(seconds)
        elif link.wants_older_version:
            self._connect(link.backlog.caught_up, is_version_5=False)
        elif time.monotonic() >= self._next_attempt and self._held_bytes < limits.HELD_BYTES / 2:
            self._connect(link.backlog.caught_up, is_version_5=True)
        else:
            time.sleep(seconds)
        self._tell(self._link)

    def _tell(self, link: Link) -> None:
        is_settled = link.is_live or not (link.is_open or link.wants_older_version)
        if not is_settled or (link.is_live, link.problem) == self._said:
            return
        self._said, self._next_report = (link.is_live, link.problem), 0
        if link.is_live:
            self._pause = 0
            version = "5" if link.is_version_5 else "3.1.1"
            log.info("subscribed at %s:%d, by MQTT %s", self._broker.host, self._broker.port, version)
        else:
            log.warning("%s; trying again", link.problem)

    def _match(self, topic: str) -> tuple[list[str], int]:
        """The topic's sites, and how many filters it fits."""
        routes = [route for route in self._routes if topic_matches_sub(route.filter, topic)]
        return list(dict.fromkeys(route.site for route in routes)), len({route.filter for route in routes})

    def _hold(self, received: MQTTMessage, arrival: Arrival) -> None:
        payload, number = bytes(received.payload[: limits.MESSAGE_BYTES + 1]), received.mid if received.qos else 0
        try:
            message = Message(received.topic, payload, None if received.retain else arrival)
        except UnicodeDecodeError:
            message = Message("$", payload, None)  # which no filter fits
        sites, filters = self._matches(message.topic)
        fingerprint = number << 32 | zlib.crc32(payload, zlib.crc32(message.topic.encode()))
        is_redelivered = received.dup and self._seen.get(number) == fingerprint
        self._seen[number] = fingerprint
        is_new = not self._is_copy(message, filters) and not is_redelivered
        self._held.append(_Held(message, sites if is_new else [], arrival, self._link, number, fingerprint))
        self._held_bytes += self._held[-1].size

    def _is_copy(self, message: Message, filters: int) -> bool:
        """A broker may send a message once for each filter that it fits."""
        last, self._previous = self._previous, message
        if self._copies_due and last and last.arrival and message.arrival:
            is_same = (last.topic, last.payload) == (message.topic, message.payload)
            if is_same and message.arrival.at - last.arrival.at < times.SECOND:
                self._copies_due -= 1
                return True
        self._copies_due = max(filters - 1, 0)
        return False

    def _is_commit_due(self) -> bool:
        if self._commit or time.monotonic() < self._next_retry:
            return False
        has_gathered = len(self._held) >= _FEWEST or any(times.now() - one.arrival.at > _GATHER for one in self._held)
        return has_gathered or time.monotonic() >= self._next_report

    def _begin_commit(self, state: tuple[bool, str | None]) -> None:
        batch: list[_Held] = []
        by_site, size = defaultdict(list), 0
        for held in self._held[:_MOST]:
            if (size := size + held.size) > 4 * limits.MESSAGE_BYTES:
                break
            batch.append(held)
            for site in held.sites:
                by_site[site].append(held.message)
        is_all = len(batch) == len(self._held)
        session = replace(
            self._session,
            filters=self._filters if self._link.is_live else sorted({*self._filters, *self._session.filters}),
            caught_up=self._link.backlog.caught_up if is_all else self._held[len(batch)].arrival.earliest,
            last_stored=[held.fingerprint for held in batch if held.id] or self._session.last_stored,
            is_connected=state[0],
            problem=state[1],
        )
        self._commit = self._writer.submit(self._inbox.store, by_site, session), len(batch), session
        self._next_report = time.monotonic() + _REPORT_SECONDS

    def _end_commit(self, *, wait: bool = False) -> None:
        if not self._commit or not (wait or self._commit[0].done()):
            return
        (future, count, session), self._commit = self._commit, None
        if error := future.exception():
            self._failed(error)
            return
        for held in self._held[:count]:
            self._held_bytes -= held.size
            if held.id:
                held.link.acknowledge(held.id)
        del self._held[:count]
        if self._failure:
            log.info("the database takes messages again")
        self._session, self._failure = session, None
        self._complaints.add(future.result())

    def _failed(self, error: BaseException) -> None:
        """Whatever the cause, nothing is acknowledged, and all is tried again."""
        self._next_retry, self._next_report = time.monotonic() + _RETRY_SECONDS, 0
        if self._failure != type(error).__name__:
            self._failure = type(error).__name__
            cause = None if isinstance(error, Unavailable) else error
            log.warning("the database doesn't take messages; they are kept until it does", exc_info=cause)

    def _finish(self) -> None:
        self._end_commit(wait=True)
        while True:
            self._begin_commit((False, None))
            self._end_commit(wait=True)
            if self._failure or not self._held:
                break
        self._link.close("stopped")
        if lost := sum(not held.id for held in self._held):
            log.warning("%d messages of QoS 0 could not be stored, and are lost", lost)
