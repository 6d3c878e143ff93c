"""Users: the first administrator, signing in and out, passwords and roles."""

from datetime import timedelta
from functools import cache
from typing import Any, Literal

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import Connection

from pilotwatch.errors import Conflict, InvalidInput, NotFound, NotSignedIn, Throttled
from pilotwatch.services.access import Caller, digest, new_secret, require_admin, site_for
from pilotwatch.services.context import Context
from pilotwatch.site.fields import check_name
from pilotwatch.store import people
from pilotwatch.store.database import Lock, lock

SESSION_LASTS = timedelta(days=14)
SHORTEST_PASSWORD = 10
_SETUP_LINK_LASTS = timedelta(days=1)
_MOST_ATTEMPTS, _ATTEMPTS_WITHIN = 10, timedelta(minutes=15)

_hasher = PasswordHasher()


def _address(email: str) -> str:
    return check_name(email.strip().lower())


def _hashed(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= 1000:
        raise InvalidInput(f"a password needs {SHORTEST_PASSWORD} to 1,000 characters")
    return _hasher.hash(password)


@cache
def _decoy() -> str:
    """Checked when there is no such user, so that the time taken doesn't tell."""
    return _hasher.hash(new_secret()[0])


def _start_session(connection: Connection, user_id: int) -> str:
    secret, secret_hash = new_secret()
    people.add_session(connection, user_id, secret_hash, SESSION_LASTS)
    return secret


def _add(connection: Connection, email: str, password_hash: str, is_admin: bool) -> int:
    user_id = people.add_user(connection, _address(email), password_hash, is_admin)
    if user_id is None:
        raise Conflict(f"there is already a user {email!r}")
    if is_admin:
        people.clear_setup_links(connection)
    return user_id


def _user_id(connection: Connection, email: str) -> int:
    if user := people.user_by_email(connection, _address(email)):
        return int(user.id)
    raise NotFound(f"there is no user {email!r}; `pilotwatch user add` creates one")


def needs_setup(context: Context) -> bool:
    with context.database.transaction() as connection:
        return not people.has_admin(connection)


def setup_link(context: Context, address: str) -> str | None:
    """A link that creates the first administrator, while there is none. Only the server's console shows it."""
    with context.database.transaction() as connection:
        if people.has_admin(connection):
            return None
        secret, secret_hash = new_secret()
        people.add_setup_link(connection, secret_hash, _SETUP_LINK_LASTS)
    return f"{(context.settings.public_url or address).rstrip('/')}/setup?key={secret}"


def create_first_admin(context: Context, *, key: str, email: str, password: str) -> str:
    """Returns the new administrator's session."""
    with context.database.transaction() as connection:
        lock(connection, Lock.ACCOUNTS)
        if not people.is_setup_link(connection, digest(key)):
            raise NotSignedIn("this link has been used or has expired; restart the server for a new one")
        return _start_session(connection, _add(connection, email, _hashed(password), is_admin=True))


def sign_in(context: Context, *, email: str, password: str) -> str:
    """Returns the session's secret."""
    email = _address(email)
    with context.database.transaction() as connection:
        lock(connection, Lock.ACCOUNTS)
        if people.recent_attempts(connection, email, _ATTEMPTS_WITHIN) >= _MOST_ATTEMPTS:
            raise Throttled("too many failed attempts; try again in 15 minutes")
        people.add_attempt(connection, email)
        user = people.user_by_email(connection, email)
    wrong = NotSignedIn("the e-mail address or the password is wrong")
    try:
        _hasher.verify(user.password_hash if user else _decoy(), password)
    except VerificationError:
        raise wrong from None
    if user is None:
        raise wrong
    with context.database.transaction() as connection:
        people.clear_attempts(connection, email)
        return _start_session(connection, user.id)


def sign_out(context: Context, session: str) -> None:
    with context.database.transaction() as connection:
        people.end_session(connection, digest(session))


def add_user(context: Context, caller: Caller, *, email: str, password: str, is_admin: bool = False) -> None:
    require_admin(caller)
    with context.database.transaction() as connection:
        _add(connection, email, _hashed(password), is_admin)


def set_password(context: Context, caller: Caller, *, email: str, password: str) -> None:
    """Also ends the user's sessions."""
    require_admin(caller)
    with context.database.transaction() as connection:
        people.set_password(connection, _user_id(connection, email), _hashed(password))
        people.clear_attempts(connection, _address(email))


def remove_user(context: Context, caller: Caller, *, email: str) -> None:
    require_admin(caller)
    with context.database.transaction() as connection:
        people.remove_user(connection, _user_id(connection, email))


def set_role(
    context: Context, caller: Caller, *, email: str, site: str, role: Literal["leader", "partner"] | None
) -> None:
    require_admin(caller)
    with context.database.transaction() as connection:
        people.set_role(connection, _user_id(connection, email), site_for(connection, caller, site, "edit").id, role)


def list_users(context: Context, caller: Caller) -> list[dict[str, Any]]:
    require_admin(caller)
    with context.database.transaction() as connection:
        return [
            {"email": user.email, "is_admin": user.is_admin, "roles": people.roles_of(connection, user.id)}
            for user in people.every_user(connection)
        ]
