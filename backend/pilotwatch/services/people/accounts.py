"""Users: the first administrator, signing in and out, passwords and roles."""

import re
from datetime import timedelta
from functools import cache
from typing import Literal

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import Connection
from typing_extensions import TypedDict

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

_WRONG = "the e-mail address or the password is wrong"

_hasher = PasswordHasher()


def address(email: str) -> str:
    return check_name(email.strip().lower())


def new_address(email: str) -> str:
    """One mailbox and nothing else, since it goes into the header of a letter."""
    if not re.fullmatch(r"[\w.!#$%&'*+/^`{|}~-]+@[\w.-]+", email.strip()):
        raise InvalidInput(f"{email[:100]!r} is not an e-mail address such as name@example.org")
    return address(email)


def hashed(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= 1000:
        raise InvalidInput(f"a password needs {SHORTEST_PASSWORD} to 1,000 characters")
    return _hasher.hash(password.encode(errors="replace"))


@cache
def _decoy() -> str:
    """Checked when there is no such user, so that the time taken doesn't tell."""
    return _hasher.hash(new_secret()[0])


def start_session(connection: Connection, user_id: int) -> str:
    secret, secret_hash = new_secret()
    people.add_session(connection, user_id, secret_hash, SESSION_LASTS)
    return secret


def create(connection: Connection, email: str, password_hash: str, is_admin: bool) -> int:
    user_id = people.add_user(connection, new_address(email), password_hash, is_admin)
    if user_id is None:
        raise Conflict(f"there is already a user {email!r}")
    if is_admin:
        people.clear_setup_links(connection)
    return user_id


def _user_id(connection: Connection, email: str) -> int:
    if user := people.user_by_email(connection, address(email)):
        return int(user.id)
    raise NotFound(f"there is no user {email!r}; `pilotwatch user add` creates one")


def needs_setup(context: Context) -> bool:
    with context.database.transaction() as connection:
        return not people.has_admin(connection)


def setup_link(context: Context, server: str) -> str | None:
    """A link that creates the first administrator, while there is none. Only the server's console shows it."""
    with context.database.transaction() as connection:
        if people.has_admin(connection):
            return None
        secret, secret_hash = new_secret()
        people.add_setup_link(connection, secret_hash, _SETUP_LINK_LASTS)
    return f"{(context.settings.public_url or server).rstrip('/')}/setup?key={secret}"


def create_first_admin(context: Context, *, key: str, email: str, password: str) -> str:
    """Returns the new administrator's session."""
    with context.database.transaction() as connection:
        lock(connection, Lock.ACCOUNTS)
        if not people.is_setup_link(connection, digest(key)):
            raise NotSignedIn("this link has been used or has expired; restart the server for a new one")
        return start_session(connection, create(connection, email, hashed(password), is_admin=True))


def count_attempt(connection: Connection, name: str, most: int = _MOST_ATTEMPTS) -> None:
    """Counted before the password is looked at, so that guesses sent at once are throttled too."""
    lock(connection, Lock.ACCOUNTS)
    if people.add_attempt(connection, name, _ATTEMPTS_WITHIN) > most:  # a refused one is rolled back
        raise Throttled("too many attempts; try again in 15 minutes")


def check_password(context: Context, email: str, password: str) -> people.AnyRow:
    with context.database.transaction() as connection:
        count_attempt(connection, email)
        user = people.user_by_email(connection, email)
    try:
        _hasher.verify(user.password_hash if user else _decoy(), password.encode(errors="replace"))
    except VerificationError:
        raise NotSignedIn(_WRONG) from None
    if user is None:
        raise NotSignedIn(_WRONG)
    with context.database.transaction() as connection:
        people.clear_attempts(connection, email)
    return user


def _still_current(connection: Connection, checked: people.AnyRow) -> None:
    """A password that was replaced while it was being checked opens nothing."""
    lock(connection, Lock.ACCOUNTS)
    user = people.user_by_email(connection, checked.email)
    if user is None or user.password_hash != checked.password_hash:
        raise NotSignedIn(_WRONG)


def sign_in(context: Context, *, email: str, password: str) -> str:
    """Returns the session's secret."""
    user = check_password(context, address(email), password)
    with context.database.transaction() as connection:
        _still_current(connection, user)
        return start_session(connection, user.id)


def replace_password(connection: Connection, user_id: int, email: str, password_hash: str) -> None:
    """Also ends the user's sessions and reset links."""
    lock(connection, Lock.ACCOUNTS)
    people.set_password(connection, user_id, password_hash)
    people.remove_links(connection, email=email, role=None)
    people.clear_attempts(connection, email)


def change_password(context: Context, caller: Caller, *, current: str, password: str) -> str:
    """Returns a new session, which is then the user's only one."""
    if caller.user_id is None:
        raise NotSignedIn("sign in to change your password")
    password_hash = hashed(password)
    try:
        user = check_password(context, str(caller.name), current)
    except NotSignedIn:
        raise NotSignedIn("the current password is wrong") from None
    with context.database.transaction() as connection:
        _still_current(connection, user)
        replace_password(connection, user.id, user.email, password_hash)
        return start_session(connection, user.id)


def sign_out(context: Context, session: str) -> None:
    with context.database.transaction() as connection:
        people.end_session(connection, digest(session))


def add_user(context: Context, caller: Caller, *, email: str, password: str, is_admin: bool = False) -> None:
    require_admin(caller)
    with context.database.transaction() as connection:
        create(connection, email, hashed(password), is_admin)


def set_password(context: Context, caller: Caller, *, email: str, password: str) -> None:
    """Also ends the user's sessions."""
    require_admin(caller)
    with context.database.transaction() as connection:
        replace_password(connection, _user_id(connection, email), address(email), hashed(password))


def remove_user(context: Context, caller: Caller, *, email: str) -> None:
    require_admin(caller)
    with context.database.transaction() as connection:
        lock(connection, Lock.ACCOUNTS)
        people.remove_user(connection, _user_id(connection, email))
        people.remove_links(connection, email=address(email))
        _keep_an_admin(connection, caller)


def set_admin(context: Context, caller: Caller, *, email: str, is_admin: bool) -> None:
    require_admin(caller)
    with context.database.transaction() as connection:
        lock(connection, Lock.ACCOUNTS)
        people.set_admin(connection, _user_id(connection, email), is_admin)
        _keep_an_admin(connection, caller)
        if is_admin:
            people.clear_setup_links(connection)


def _keep_an_admin(connection: Connection, caller: Caller) -> None:
    """The operator can always make another. Someone in a browser would be locked out."""
    if caller.user_id is not None and not people.has_admin(connection):
        raise Conflict("this is the only administrator; invite another one first")


def set_role(
    context: Context, caller: Caller, *, email: str, site: str, role: Literal["leader", "partner"] | None
) -> None:
    require_admin(caller)
    with context.database.transaction() as connection:
        people.set_role(connection, _user_id(connection, email), site_for(connection, caller, site, "edit").id, role)


class User(TypedDict):
    email: str
    is_admin: bool
    roles: dict[str, str]


def list_users(context: Context, caller: Caller) -> list[User]:
    require_admin(caller)
    with context.database.transaction() as connection:
        return [
            {"email": user.email, "is_admin": user.is_admin, "roles": people.roles_of(connection, user.id)}
            for user in people.every_user(connection)
        ]
