"""Who is calling, and what they may do."""

import hashlib
import hmac
import re
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from sqlalchemy import Connection

from pilotwatch.errors import Forbidden, NotFound, NotSignedIn
from pilotwatch.services.context import Context
from pilotwatch.site.model import SITE_ID, Site
from pilotwatch.store import people, sites
from pilotwatch.store.sites import StoredSite

Action = Literal["view", "post", "edit"]

SESSION_COOKIE = "pilotwatch_session"

_MAY: dict[str, set[Action]] = {
    "leader": {"view", "post", "edit"},
    "partner": {"view"},
    "read": {"view"},
    "write": {"post"},
}
_NEEDS = {"view": "a read token, or a partner or leader", "post": "a write token or a leader", "edit": "a leader"}
_SIGN_IN = "sign in, or send a token as `Authorization: Bearer TOKEN`"


@dataclass(frozen=True)
class Caller:
    name: str | None  # as the history of changes shows it; None for an anonymous visitor
    is_admin: bool = False
    roles: Mapping[str, str] = field(default_factory=dict)  # site -> leader, partner, read or write
    user_id: int | None = None  # None for a token and for the command line
    token_hash: str | None = field(default=None, repr=False)  # of a site token

    def may(self, action: Action, site: Site) -> bool:
        granted = _MAY.get(self.roles.get(site.id, ""), set())
        return self.is_admin or action in granted or (action == "view" and site.public)


ANONYMOUS = Caller(None)
OPERATOR = Caller("command line", is_admin=True)


def new_secret(prefix: str = "") -> tuple[str, str]:
    """A secret to show once, and its hash to store. It is random, so a fast hash is enough."""
    secret = prefix + secrets.token_hex(24)
    return secret, digest(secret)


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def as_caller(connection: Connection, user: people.AnyRow) -> Caller:
    return Caller(user.email, user.is_admin, people.roles_of(connection, user.id), user.id)


def administrator(context: Context, token: str) -> Caller | None:
    admin_token = context.settings.admin_token
    if admin_token and hmac.compare_digest(digest(token), digest(admin_token.get_secret_value())):
        return Caller("administrator token", is_admin=True)
    return None


def by_token(connection: Connection, token_hash: str) -> Caller:
    if found := people.token_by_hash(connection, token_hash):
        return Caller(f"token {found.name}", roles={found.key: found.scope}, token_hash=token_hash)
    raise NotSignedIn("this token is unknown or was revoked; a leader of the site can create a new one")


def confirmed(context: Context, caller: Caller) -> Caller:
    """For a caller that was remembered: its token may have been revoked since."""
    if caller.token_hash is None:
        return caller
    with context.database.transaction() as connection:
        return by_token(connection, caller.token_hash)


def identify(context: Context, *, token: str | None = None, session: str | None = None) -> Caller:
    """A wrong token is an error. An expired session is an anonymous visitor."""
    if token and (caller := administrator(context, token)):
        return caller
    if not token and not session:
        return ANONYMOUS
    with context.database.transaction() as connection:
        if token:
            return by_token(connection, digest(token))
        if user := people.user_by_session(connection, digest(session or "")):
            return as_caller(connection, user)
    return ANONYMOUS


def site_for(connection: Connection, caller: Caller, key: str, action: Action) -> StoredSite:
    """To a caller with no part in it, a private site gives the same answer as one that doesn't exist."""
    site = sites.by_key(connection, key) if re.fullmatch(SITE_ID, key) else None
    if site is not None and caller.may(action, site.file):
        return site
    if caller.name is None:
        raise NotSignedIn(_SIGN_IN)
    if site is not None and (key in caller.roles or site.file.public):
        raise Forbidden(f"this needs {_NEEDS[action]} of the site {key!r}")
    raise NotFound(f"there is no site {key[:64]!r}, or you have no access to it")


def require_known(caller: Caller, purpose: str) -> None:
    """For calculations that need no site."""
    if caller.name is None:
        raise NotSignedIn(f"sign in, or send any token, to {purpose}")


def require_admin(caller: Caller) -> None:
    if caller.name is None:
        raise NotSignedIn(_SIGN_IN)
    if not caller.is_admin:
        raise Forbidden("this needs an administrator")
