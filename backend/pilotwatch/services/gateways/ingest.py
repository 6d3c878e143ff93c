"""Taking in the posts of gateways.

A post is read against a token and a site that this process remembers. Neither is trusted: the transaction that stores
the post confirms both, and a refusal is given only after looking them up.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple, TypeVar

from pilotwatch import limits, times
from pilotwatch.errors import PilotwatchError, Unavailable
from pilotwatch.formats.accept import accept, accept_plain
from pilotwatch.formats.batch import Batch, Plain, ReadOptions
from pilotwatch.formats.home_assistant import Entities
from pilotwatch.formats.json_readings import plain_json, read_json
from pilotwatch.formats.line_protocol import plain_lines, read_line_protocol
from pilotwatch.services import access
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.services.gateways.groups import Groups
from pilotwatch.services.gateways.posts import KnownSite, Post
from pilotwatch.services.gateways.receipts import Receipt, parts_of
from pilotwatch.site.model import Site
from pilotwatch.store import sites

_ATTEMPTS = 10
_MOST_TOKENS, _MOST_SITES = 10_000, 1000
_KEEPS_CHANGING = "the site keeps changing while this post is read; try again in a few seconds"

T = TypeVar("T")


class Body(NamedTuple):
    """`read` is called again if the site changes before the readings are stored."""

    read: Callable[[KnownSite], tuple[Batch, Entities | None]]
    size: int  # in bytes
    plain: Callable[[Site], Plain | None] = lambda _: None  # the same, if it is that simple


def as_json(body: bytes, options: ReadOptions) -> Body:
    general = Body(lambda site: (read_json(body, site.stored.file, options), None), len(body))
    return general._replace(plain=partial(plain_json, body)) if options == ReadOptions() else general


def as_lines(body: bytes, precision: str) -> Body:
    now = times.now()

    def read(site: KnownSite) -> tuple[Batch, Entities | None]:
        # Home Assistant's series are named by what the site already has.
        entities = Entities(site.stored.file, site.series, dict(site.owners)) if b"entity_id=" in body else None
        return read_line_protocol(body, site.stored.file, precision, now, entities), entities

    return Body(read, len(body), lambda _: plain_lines(body, precision, now))


def ingest(context: Context, caller: Caller, site: str, body: Body) -> Receipt:
    """Returns once the readings are committed."""
    intake = _intake(context)
    if (plain := intake.read_plain(caller, site, body)) and (receipt := intake.submit(plain, body).result()):
        return receipt
    for _ in range(_ATTEMPTS):
        if receipt := intake.submit(intake.read(caller, site, body), body).result():
            return receipt
        intake.forget(site)
    raise Unavailable(_KEEPS_CHANGING)


async def ingest_async(context: Context, caller: Caller, site: str, body: Body) -> Receipt:
    """The same in an event loop. A small post to a remembered site needs no thread, and no post holds one to wait."""
    intake = _intake(context)
    plain = intake.read_plain(caller, site, body)
    if plain and (receipt := await asyncio.wrap_future(intake.submit(plain, body))):
        return receipt
    for _ in range(_ATTEMPTS):
        post = intake.read_from_memory(caller, site, body) if body.size <= limits.SMALL_BYTES else None
        post = post or await asyncio.to_thread(intake.read, caller, site, body)
        if receipt := await asyncio.wrap_future(intake.submit(post, body)):
            return receipt
        intake.forget(site)
    raise Unavailable(_KEEPS_CHANGING)


async def check_access(context: Context, caller: Caller, site: str) -> None:
    """Before a large body is received."""
    intake = _intake(context)
    if intake.recall(caller, site) is None:
        await asyncio.to_thread(intake.look_up, caller, site)


def recall(context: Context, token: str) -> Caller | None:
    """Whose the token was at its last post. It may have been revoked since, so this is only for `ingest`."""
    return access.administrator(context, token) or _intake(context).tokens.get(access.digest(token))


class _Intake:
    def __init__(self, context: Context) -> None:
        self.tokens: dict[str, Caller] = {}
        self._sites: dict[str, KnownSite] = {}
        self._database, self._groups = context.database, Groups(context)

    def recall(self, caller: Caller, key: str) -> KnownSite | None:
        site = self._sites.get(key)
        is_known = caller.token_hash is None or caller.token_hash in self.tokens
        return site if site and is_known and caller.may("post", site.stored.file) else None

    def forget(self, key: str) -> None:
        self._sites.pop(key, None)

    def look_up(self, caller: Caller, key: str) -> KnownSite:
        self.tokens.pop(caller.token_hash or "", None)
        with self._database.transaction() as connection:
            if caller.token_hash:
                caller = access.by_token(connection, caller.token_hash)
            stored = access.site_for(connection, caller, key, "post")
            site = KnownSite(stored, sites.series_ids(connection, stored.id), sites.name_owners(connection, stored.id))
        if caller.token_hash:
            _remember(self.tokens, caller.token_hash, caller, _MOST_TOKENS)
        _remember(self._sites, key, site, _MOST_SITES)
        return site

    def read_plain(self, caller: Caller, key: str, body: Body) -> Post | None:
        if body.size <= limits.SMALL_BYTES and (site := self.recall(caller, key)):
            with suppress(PilotwatchError):
                plain = body.plain(site.stored.file)
                if plain := plain and accept_plain(plain, site.stored.file, times.now()):
                    return Post(caller, site, Batch(), None, [], plain)
        return None

    def read_from_memory(self, caller: Caller, key: str, body: Body) -> Post | None:
        if site := self.recall(caller, key):
            with suppress(PilotwatchError):
                return _read(caller, site, body)
        return None

    def read(self, caller: Caller, key: str, body: Body) -> Post:
        return self.read_from_memory(caller, key, body) or _read(caller, self.look_up(caller, key), body)

    def submit(self, post: Post, body: Body) -> Future[Receipt | None]:
        answer = self._groups.submit(post, body.size)
        if post.parts is None:
            answer.add_done_callback(lambda _: self.forget(post.site.stored.file.id))
        return answer


@cache
def _intake(context: Context) -> _Intake:
    return _Intake(context)


def _remember(memory: dict[str, T], key: str, value: T, most: int) -> None:
    if len(memory) >= most:
        memory.clear()
    memory[key] = value


def _read(caller: Caller, site: KnownSite, body: Body) -> Post:
    unchecked, entities = body.read(site)
    batch, owners = accept(unchecked, site.stored.file, times.now()), entities.owners if entities else None
    adds = owners not in (None, site.owners) or any(one.series not in site.series for one in batch.readings)
    return Post(caller, site, batch, owners, None if adds else parts_of(site.stored, batch, site.series))
