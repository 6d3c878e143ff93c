"""Users, their sessions, roles and one-time links, and site tokens."""

from datetime import datetime, timedelta
from typing import Any, Literal

from sqlalchemy import Connection, Row, bindparam, delete, func, select, update
from sqlalchemy.dialects.postgresql import insert
from typing_extensions import TypedDict

from pilotwatch.rows import columns
from pilotwatch.store.database import rows
from pilotwatch.store.tables import links, memberships, sessions, setup_links, sign_in_attempts, sites, tokens, users

AnyRow = Row[*tuple[Any, ...]]
Scope = Literal["read", "write"]


class Token(TypedDict):
    id: int
    name: str
    scope: Scope
    created_by: str
    created_at: datetime


class Invitation(TypedDict):
    email: str
    role: str
    expires_at: datetime


def user_by_email(connection: Connection, email: str) -> AnyRow | None:
    return connection.execute(select(users).where(users.c.email == email)).first()


def user_by_session(connection: Connection, secret_hash: str) -> AnyRow | None:
    valid = (sessions.c.secret_hash == secret_hash) & (sessions.c.expires_at > func.now())
    return connection.execute(select(users).join(sessions).where(valid)).first()


def user_by_id(connection: Connection, user_id: int) -> AnyRow:
    return connection.execute(select(users).where(users.c.id == user_id)).one()


def members_of(connection: Connection, site_id: int) -> list[AnyRow]:
    query = select(users, memberships.c.role).join(memberships).where(memberships.c.site_id == site_id)
    return list(connection.execute(query.order_by(memberships.c.role, users.c.email)))


def set_admin(connection: Connection, user_id: int, is_admin: bool) -> None:
    connection.execute(update(users).where(users.c.id == user_id).values(is_admin=is_admin))


def every_user(connection: Connection) -> list[AnyRow]:
    return list(connection.execute(select(users).order_by(users.c.email)))


def has_admin(connection: Connection) -> bool:
    return connection.scalar(select(users.c.id).where(users.c.is_admin).limit(1)) is not None


def add_user(connection: Connection, email: str, password_hash: str, is_admin: bool) -> int | None:
    """None if the address is taken."""
    row = insert(users).values(email=email, password_hash=password_hash, is_admin=is_admin)
    return connection.execute(row.on_conflict_do_nothing().returning(users.c.id)).scalar_one_or_none()


def remove_user(connection: Connection, user_id: int) -> None:
    connection.execute(delete(users).where(users.c.id == user_id))


def set_password(connection: Connection, user_id: int, password_hash: str) -> None:
    connection.execute(update(users).where(users.c.id == user_id).values(password_hash=password_hash))
    connection.execute(delete(sessions).where(sessions.c.user_id == user_id))


def roles_of(connection: Connection, user_id: int) -> dict[str, str]:
    query = select(sites.c.key, memberships.c.role).join(memberships).where(memberships.c.user_id == user_id)
    return dict(connection.execute(query).all())


def set_role(connection: Connection, user_id: int, site_id: int, role: str | None) -> None:
    connection.execute(delete(memberships).where(memberships.c.user_id == user_id, memberships.c.site_id == site_id))
    if role:
        connection.execute(insert(memberships).values(user_id=user_id, site_id=site_id, role=role))


def add_session(connection: Connection, user_id: int, secret_hash: str, lasts: timedelta) -> None:
    connection.execute(insert(sessions).values(secret_hash=secret_hash, user_id=user_id, expires_at=func.now() + lasts))


def end_session(connection: Connection, secret_hash: str) -> None:
    connection.execute(delete(sessions).where(sessions.c.secret_hash == secret_hash))


def add_setup_link(connection: Connection, secret_hash: str, lasts: timedelta) -> None:
    connection.execute(insert(setup_links).values(secret_hash=secret_hash, expires_at=func.now() + lasts))


def is_setup_link(connection: Connection, secret_hash: str) -> bool:
    valid = (setup_links.c.secret_hash == secret_hash) & (setup_links.c.expires_at > func.now())
    return connection.scalar(select(setup_links.c.secret_hash).where(valid)) is not None


def clear_setup_links(connection: Connection) -> None:
    connection.execute(delete(setup_links))


def add_link(connection: Connection, secret_hash: str, email: str, lasts: timedelta, **terms: str | int | None) -> None:
    """The terms are `role`, `site_id` and `made_by`, where the link has them."""
    connection.execute(
        insert(links).values(secret_hash=secret_hash, email=email, expires_at=func.now() + lasts, **terms)
    )


def link_by_hash(connection: Connection, secret_hash: str) -> AnyRow | None:
    valid = (links.c.secret_hash == secret_hash) & (links.c.expires_at > func.now())
    return connection.execute(select(links).where(valid)).first()


def invitations(connection: Connection, site_id: int | None) -> list[Invitation]:
    still_open = links.c.role.is_not(None) & (links.c.site_id == site_id) & (links.c.expires_at > func.now())
    return rows(connection, select(*links.c[columns(Invitation)]).where(still_open).order_by(links.c.email))


def remove_links(connection: Connection, **which: str | None) -> None:
    """With `role=None`, only password resets."""
    connection.execute(delete(links).filter_by(**which))


def remove_invitation(connection: Connection, email: str, site_id: int | None) -> None:
    connection.execute(
        delete(links).where(links.c.email == email, links.c.role.is_not(None), links.c.site_id == site_id)
    )


def add_attempt(connection: Connection, email: str, within: timedelta) -> int:
    """Returns how many there now are in this span of time."""
    connection.execute(insert(sign_in_attempts).values(email=email))
    recent = (sign_in_attempts.c.email == email) & (sign_in_attempts.c.attempted_at > func.now() - within)
    return connection.execute(select(func.count()).where(recent)).scalar_one()


def clear_attempts(connection: Connection, email: str) -> None:
    connection.execute(delete(sign_in_attempts).where(sign_in_attempts.c.email == email))


def remove_expired(connection: Connection) -> None:
    for table in (sessions, setup_links, links):
        connection.execute(delete(table).where(table.c.expires_at < func.now()))
    connection.execute(delete(sign_in_attempts).where(sign_in_attempts.c.attempted_at < func.now() - timedelta(days=1)))


def add_token(connection: Connection, site_id: int, name: str, scope: str, secret_hash: str, created_by: str) -> int:
    row = insert(tokens).values(site_id=site_id, name=name, scope=scope, secret_hash=secret_hash, created_by=created_by)
    return int(connection.execute(row.returning(tokens.c.id)).scalar_one())


_LIVE_TOKEN = (
    select(tokens.c.name, tokens.c.scope, sites.c.key)
    .join(sites)
    .where(tokens.c.secret_hash == bindparam("hash"), tokens.c.revoked_at.is_(None))
)


def token_by_hash(connection: Connection, secret_hash: str) -> AnyRow | None:
    return connection.execute(_LIVE_TOKEN, {"hash": secret_hash}).first()


def tokens_of(connection: Connection, site_id: int) -> list[Token]:
    live = (tokens.c.site_id == site_id) & tokens.c.revoked_at.is_(None)
    return rows(connection, select(*tokens.c[columns(Token)]).where(live).order_by(tokens.c.id))


def revoke_token(connection: Connection, site_id: int, token_id: int) -> bool:
    live = (tokens.c.id == token_id) & (tokens.c.site_id == site_id) & tokens.c.revoked_at.is_(None)
    return connection.execute(update(tokens).where(live).values(revoked_at=func.now())).rowcount > 0
