"""Who wants which e-mail about which site. It goes only to those who are members or administrators at that time."""

from collections.abc import Collection
from datetime import datetime
from typing import Literal

from sqlalchemy import Connection, delete, exists, func, select, update
from sqlalchemy.dialects.postgresql import insert

from pilotwatch.store.tables import memberships, sites, subscriptions, users

Topic = Literal["findings", "silent", "digest"]

CHANNEL = "member "  # of a notice, before the address

_IS_MEMBER = exists().where(memberships.c.user_id == users.c.id, memberships.c.site_id == subscriptions.c.site_id)
_MAY = (users.c.id == subscriptions.c.user_id) & (users.c.is_admin | _IS_MEMBER.correlate(users, subscriptions))


def topics_of(connection: Connection, user_id: int, site_id: int) -> list[str]:
    return list(connection.scalars(select(subscriptions.c.topic).filter_by(user_id=user_id, site_id=site_id)))


def choose(connection: Connection, user_id: int, site_id: int, topics: Collection[str]) -> None:
    whose = {"user_id": user_id, "site_id": site_id}
    connection.execute(delete(subscriptions).filter_by(**whose).where(subscriptions.c.topic.not_in(topics)))
    for topic in topics:
        connection.execute(insert(subscriptions).values(**whose, topic=topic).on_conflict_do_nothing())


def addresses(connection: Connection, site_id: int, topic: Topic) -> list[str]:
    wanted = (subscriptions.c.site_id == site_id) & (subscriptions.c.topic == topic)
    return list(connection.scalars(select(users.c.email).where(wanted, _MAY)))


def digests(connection: Connection) -> dict[int, datetime]:
    """For each site that is not archived, since when its most patient reader has had none."""
    query = select(sites.c.id, func.min(subscriptions.c.since)).join_from(sites, subscriptions)
    query = query.where(subscriptions.c.topic == "digest", sites.c.archived_at.is_(None), _MAY)
    return dict(connection.execute(query.group_by(sites.c.id)).all())


def take_digest(connection: Connection, site_id: int, due: datetime) -> list[str]:
    """The addresses that have had none since it was due. They now count as served."""
    wanted = (subscriptions.c.site_id == site_id) & (subscriptions.c.topic == "digest") & (subscriptions.c.since < due)
    served = update(subscriptions).where(wanted, _MAY).values(since=func.now())
    return list(connection.scalars(served.returning(users.c.email)))
