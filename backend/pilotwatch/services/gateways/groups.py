"""Committing posts in groups: those that arrive while a commit is under way share the next.

All sites share one lane, which waits for no lock. A post that has to wait, adds series or is very large goes to a lane
of its site's own, so that it holds up no other site.
"""

import threading
import time
from collections import Counter, deque
from concurrent.futures import Future
from dataclasses import dataclass, field
from queue import SimpleQueue

from pilotwatch import limits
from pilotwatch.errors import Unavailable
from pilotwatch.services.context import Context
from pilotwatch.services.gateways import posts
from pilotwatch.services.gateways.posts import Post, Setback
from pilotwatch.services.gateways.receipts import Receipt
from pilotwatch.store.database import Busy, limit_waiting

_SHARED = 0  # in place of a site's id
_GROUP_POSTS, _GROUP_READINGS = 250, 20_000
_GROUP_SERIES = limits.SERIES_PER_SITE  # PostgreSQL's table of locks has room for a few times this
# For one lock. Both are below PostgreSQL's `deadlock_timeout`, so in a deadlock it is the post that gives way.
_SHARED_WAIT_MS, _OWN_WAIT_MS = 50, 500


@dataclass(eq=False)
class _Waiting:
    post: Post
    readings: int
    series: int
    weight: int  # roughly, its bytes in memory
    since: float = field(default_factory=time.monotonic)
    answer: Future[Receipt | None] = field(default_factory=Future)

    @property
    def site_id(self) -> int:
        return self.post.site.stored.id


class Groups:
    def __init__(self, context: Context) -> None:
        self._database = context.database
        self._guard = threading.Lock()
        self._lanes: dict[int, deque[_Waiting]] = {}  # those that a thread is working on, or is about to
        self._weights: Counter[int] = Counter()  # by site, and of all under _SHARED
        self._shared_turns, self._site_turns = SimpleQueue[int](), SimpleQueue[int]()
        for turns in [self._shared_turns] + [self._site_turns] * max(context.settings.database_connections // 4, 2):
            # What is left at the process's end was never acknowledged.
            threading.Thread(target=self._work, args=[turns], name="posts", daemon=True).start()

    def submit(self, post: Post, body_size: int) -> Future[Receipt | None]:
        """The receipt comes after the commit. None means that nothing was stored, and the post must be read again."""
        readings = len(post.plain.times) if post.plain else sum(len(one.times) for one in post.batch.readings)
        series = len(set(post.plain.names)) if post.plain else len(post.batch.readings)
        waiting = _Waiting(post, readings, series, 4000 + body_size + 800 * series + 24 * readings)
        waiting.answer.set_running_or_notify_cancel()  # a sender that goes away doesn't take its post back
        is_ordinary = post.parts is not None and readings <= _GROUP_READINGS
        with self._guard:
            room = limits.WAITING_BYTES
            if self._weights[_SHARED] >= room or self._weights[waiting.site_id] >= room // 2:
                raise Unavailable("too many readings are waiting to be stored; try again in a few seconds")
            self._join(_SHARED if is_ordinary else waiting.site_id, waiting)
            self._weigh(waiting, 1)
        return waiting.answer

    def _weigh(self, waiting: _Waiting, sign: int) -> None:
        for key in (_SHARED, waiting.site_id):
            self._weights[key] += sign * waiting.weight

    def _join(self, lane: int, waiting: _Waiting) -> None:
        if lane not in self._lanes:
            self._schedule(lane)
            self._lanes[lane] = deque()
        self._lanes[lane].append(waiting)

    def _schedule(self, lane: int) -> None:
        (self._shared_turns if lane == _SHARED else self._site_turns).put(lane)

    def _work(self, turns: SimpleQueue[int]) -> None:
        while True:
            self._turn(turns.get())

    def _turn(self, lane: int) -> None:
        """One group. Then the lane queues for a thread again, so that sites take turns."""
        with self._guard:
            group = _next_group(self._lanes[lane])
        locked = self._commit(group, lane)
        with self._guard:
            if lane == _SHARED:
                for waiting in locked:
                    self._join(waiting.site_id, waiting)
            else:
                self._lanes[lane].extendleft(reversed(locked))
            if self._lanes[lane]:
                self._schedule(lane)
            else:
                del self._lanes[lane]

    def _commit(self, group: list[_Waiting], lane: int) -> list[_Waiting]:
        """Answer the posts, except those that a lock kept out."""
        outcomes: list[Receipt | Setback | Exception]
        try:
            with self._database.transaction() as connection:
                limit_waiting(connection, _SHARED_WAIT_MS if lane == _SHARED else _OWN_WAIT_MS)
                outcomes = [*posts.store(connection, [waiting.post for waiting in group], wait=lane != _SHARED)]
        except Busy:
            outcomes = [Setback.LOCKED] * len(group)
        except Exception as error:
            if len(group) > 1 and not isinstance(error, Unavailable):  # a faulty post costs only itself
                return [locked for waiting in group for locked in self._commit([waiting], lane)]
            outcomes = [Unavailable(str(error)) if isinstance(error, Unavailable) else error for _ in group]
        return [waiting for waiting, outcome in zip(group, outcomes, strict=True) if not self._answer(waiting, outcome)]

    def _answer(self, waiting: _Waiting, outcome: Receipt | Setback | Exception) -> bool:
        if outcome is Setback.LOCKED:
            if time.monotonic() - waiting.since < limits.LONGEST_WAIT.total_seconds():
                return False
            outcome = Unavailable("these series are being imported to or changed; try again in a few seconds")
        with self._guard:
            self._weigh(waiting, -1)
        if isinstance(outcome, Exception):
            waiting.answer.set_exception(outcome)
        else:
            waiting.answer.set_result(outcome if isinstance(outcome, Receipt) else None)
        return True


def _next_group(lane: deque[_Waiting]) -> list[_Waiting]:
    group = [first := lane.popleft()]
    readings, series = first.readings, first.series
    while first.post.parts is not None and lane and lane[0].post.parts is not None and len(group) < _GROUP_POSTS:
        readings, series = readings + lane[0].readings, series + lane[0].series
        if readings > _GROUP_READINGS or series > _GROUP_SERIES:
            break
        group.append(lane.popleft())
    return group
