"""The e-mail that a member wants about a site."""

from collections.abc import Collection
from typing import get_args

from pilotwatch.errors import Forbidden, InvalidInput
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.store import subscriptions


def may_subscribe(caller: Caller, site: str) -> bool:
    """Seeing a public site doesn't make a member of it."""
    return caller.user_id is not None and (caller.is_admin or site in caller.roles)


def chosen(context: Context, caller: Caller, site: str) -> list[str]:
    with context.database.transaction() as connection:
        return subscriptions.topics_of(connection, caller.user_id or 0, site_for(connection, caller, site, "view").id)


def choose(context: Context, caller: Caller, site: str, topics: Collection[str]) -> None:
    with context.database.transaction() as connection:
        site_id = site_for(connection, caller, site, "view").id
        if not may_subscribe(caller, site):
            raise Forbidden("only the site's members get e-mail about it")
        if any(topic not in get_args(subscriptions.Topic) for topic in topics):
            raise InvalidInput("the choices are findings, silent and digest")
        subscriptions.choose(connection, caller.user_id or 0, site_id, topics)
