"""A post that was read against a remembered site, and the transaction that confirms and stores a group of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from itertools import compress
from typing import NamedTuple

from sqlalchemy import Connection

from pilotwatch.formats.batch import Batch, Plain
from pilotwatch.services.access import Caller
from pilotwatch.services.gateways.receipts import Receipt, add_to, of_plain, parts_of
from pilotwatch.store import sites, standing, writing
from pilotwatch.store.database import Lock, lock, lock_free_ones
from pilotwatch.store.sites import StoredSite
from pilotwatch.store.standing import Standing


class KnownSite(NamedTuple):
    stored: StoredSite
    series: dict[str, int]
    owners: dict[str, str]


class Setback(Enum):
    OUTDATED = auto()  # it must be read again
    LOCKED = auto()  # another transaction has one of its series


@dataclass(frozen=True)
class Post:
    caller: Caller
    site: KnownSite
    batch: Batch  # accepted
    owners: dict[str, str] | None  # after reading it; None unless its names depend on what the site has
    parts: list[writing.Part] | None  # None while it has series or owners to add to the site
    plain: Plain | None = None  # in place of the batch and its parts. It is outdated if it meets a stored reading

    def holds(self, now: Standing | None) -> bool:
        """Whether it would still be let in, and read the same."""
        stored, series, owners = self.site
        if now is None or (now.key, now.version) != (stored.file.id, stored.version):
            return False
        if self.caller.token_hash and self.caller.token_hash not in now.live_tokens:
            return False
        if self.plain or self.owners is not None:
            return (now.series, now.owners) == (series, owners)
        return now.series == series or all(now.series.get(p.readings.series) == p.series_id for p in self.parts or ())

    @cached_property
    def series_ids(self) -> list[int]:
        if self.plain:
            return list(map(self.site.series.__getitem__, self.plain.names))
        return [part.series_id for part in self.parts or ()]


def store(connection: Connection, posts: Sequence[Post], *, wait: bool) -> list[Receipt | Setback]:
    """Each post's outcome, once the transaction commits. One that adds to its site must come alone."""
    if posts[0].parts is not None:
        return _store(connection, posts, wait)
    (post,) = posts
    lock(connection, Lock.NEW_SERIES, [post.site.stored.id])
    if post.holds(_standing(connection, posts).get(post.site.stored.id)):
        (outcome,) = _store(connection, [_with_additions(connection, post)], wait)
        if isinstance(outcome, Setback):
            connection.rollback()
        return [outcome]
    return [Setback.OUTDATED]


def _with_additions(connection: Connection, post: Post) -> Post:
    stored, series, owners = post.site
    series = series | sites.ensure_series(connection, stored, dict.fromkeys(one.series for one in post.batch.readings))
    if post.owners and (changed := dict(post.owners.items() - owners.items())):
        sites.save_name_owners(connection, stored.id, changed)
    batch = replace(post.batch, errors=list(post.batch.errors))
    # Its names are settled now: nobody else can add to the site before the commit.
    return Post(post.caller, KnownSite(stored, series, owners), batch, None, parts_of(stored, batch, series))


def _store(connection: Connection, posts: Sequence[Post], wait: bool) -> list[Receipt | Setback]:
    wanted, busy = {series_id for post in posts for series_id in post.series_ids}, set()
    if wait:
        lock(connection, Lock.SERIES, wanted)
    else:
        busy = lock_free_ones(connection, Lock.SERIES, wanted)
    is_free = [not busy or busy.isdisjoint(post.series_ids) for post in posts]
    # Asked after locking, so that no deletion or renaming can come between the answer and the commit.
    now = _standing(connection, [post for post, free in zip(posts, is_free, strict=True) if free])
    outcomes: list[Receipt | Setback] = [Setback.OUTDATED if free else Setback.LOCKED for free in is_free]
    writes, plains, points = [], [], []
    for place, post in enumerate(posts):
        stored = post.site.stored
        if not (is_free[place] and post.holds(now.get(stored.id))):
            continue
        if post.plain:
            plains.append((place, post.plain))
            points.append(writing.Points(stored.id, post.series_ids, post.plain.times, post.plain.values))
        else:
            outcomes[place] = receipt = Receipt()
            add_to(receipt, stored, post.batch, post.parts or [])
            writes.append(writing.Write(stored.id, post.parts or [], str(post.caller.name), receipt))
    for place, plain in compress(plains, writing.write_if_new(connection, points)):
        outcomes[place] = of_plain(plain)
    writing.write_locked(connection, writes)
    return outcomes


def _standing(connection: Connection, posts: Sequence[Post]) -> dict[int, Standing]:
    hashes = {post.caller.token_hash for post in posts if post.caller.token_hash}
    return standing.of_sites(connection, {post.site.stored.id for post in posts}, hashes)
