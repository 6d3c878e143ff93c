"""One-time links: invitations and password resets.

Whoever makes a link can also open it. So a link never gives more than its maker has, which is checked when it is made
and again when it is used, and an invitation opens an existing account only with that account's password.
"""

import threading
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import Connection

from pilotwatch.errors import Conflict, Forbidden, InvalidInput, NotFound, NotSignedIn
from pilotwatch.services import mail
from pilotwatch.services.access import OPERATOR, Caller, as_caller, digest, new_secret, require_admin, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.people import accounts
from pilotwatch.store import people, sites
from pilotwatch.store.database import Lock, lock
from pilotwatch.store.people import AnyRow

_INVITATION_LASTS, _RESET_LASTS = timedelta(days=7), timedelta(days=1)
_DEAD = "this link has been used, was withdrawn or has expired; ask for a new one"


@dataclass(frozen=True)
class Link:
    email: str
    url: str
    mailed: bool | None  # None where no mail server is configured


@dataclass(frozen=True)
class Offer:
    """What an opened link is for."""

    email: str
    role: str | None  # None for a reset
    site: str | None  # its title
    has_account: bool


def _url(context: Context, address: str, secret: str) -> str:
    return f"{(context.settings.public_url or address).rstrip('/')}/welcome?key={secret}"


def invite(context: Context, caller: Caller, *, email: str, site: str | None, role: str, address: str) -> Link:
    """To a site as its leader or partner or, without a site, as an administrator. It replaces an earlier invitation."""
    secret, secret_hash = new_secret()
    with context.database.transaction() as connection:
        stored = None if site is None else site_for(connection, caller, site, "edit")
        if stored is None:
            require_admin(caller)
        if role not in (("leader", "partner") if stored else ("administrator",)):
            raise InvalidInput("invite a leader or a partner to a site, or an administrator to none")
        email, site_id = accounts.new_address(email), stored.id if stored else None
        if stored and any(member.email == email for member in people.members_of(connection, stored.id)):
            raise Conflict(f"{email} already has a role on this site; change it in the list")
        people.remove_invitation(connection, email, site_id)
        people.add_link(
            connection, secret_hash, email, _INVITATION_LASTS, role=role, site_id=site_id, made_by=caller.user_id
        )
    url, what = _url(context, address, secret), f"a {role} of {stored.file.title}" if stored else "an administrator"
    text = f"{caller.name} invites you to Pilotwatch as {what}.\n\n{url}\n\nThe link works once, for 7 days."
    return Link(email, url, mail.send_now(context.settings, email, "Your invitation", text))


def may_reset(caller: Caller, user: Caller) -> bool:
    """A leader may, only if the account reaches nothing that the leader doesn't lead."""
    leads_all = bool(user.roles) and all(caller.roles.get(site) == "leader" for site in user.roles)
    return caller.is_admin or (leads_all and not user.is_admin)


def _reset_text(url: str) -> str:
    return f"Choose a new Pilotwatch password here:\n\n{url}\n\nThe link works once, for a day."


def reset(context: Context, caller: Caller, *, email: str, address: str) -> Link:
    secret, secret_hash = new_secret()
    with context.database.transaction() as connection:
        user = people.user_by_email(connection, accounts.address(email))
        if user is None and caller.is_admin:
            raise NotFound(f"there is no user {email!r}")
        if user is None or not may_reset(caller, as_caller(connection, user)):
            raise Forbidden("only an administrator can reset the password of an account that reaches beyond your sites")
        people.remove_links(connection, email=user.email, role=None)
        people.add_link(connection, secret_hash, user.email, _RESET_LASTS, made_by=caller.user_id)
    url = _url(context, address, secret)
    return Link(user.email, url, mail.send_now(context.settings, user.email, "A new password", _reset_text(url)))


def can_mail_resets(context: Context) -> bool:
    """The link needs a configured address: a request's own Host header is whatever its sender likes."""
    return bool(context.settings.smtp_url and context.settings.public_url)


def mail_reset(context: Context, *, email: str) -> None:
    """For someone who can't sign in. Neither the answer nor the time taken says whether the account exists."""
    if not can_mail_resets(context):
        raise Forbidden("this installation sends no e-mail; ask your site's leader or an administrator for a link")
    email, (secret, secret_hash) = accounts.address(email), new_secret()
    with context.database.transaction() as connection:
        accounts.count_attempt(connection, f"reset {email}", most=3)
        if people.user_by_email(connection, email) is None:
            return
        people.add_link(connection, secret_hash, email, _RESET_LASTS)
    letter = (context.settings, email, "A new password", _reset_text(_url(context, "", secret)))
    threading.Thread(target=mail.send_now, args=letter, daemon=True).start()


def _valid(connection: Connection, key: str) -> tuple[AnyRow, AnyRow | None]:
    """The link, and the account that it names, if there is one."""
    link = people.link_by_hash(connection, digest(key))
    if link is None:
        raise NotSignedIn(_DEAD)
    user = people.user_by_email(connection, link.email)
    maker = as_caller(connection, people.user_by_id(connection, link.made_by)) if link.made_by else OPERATOR
    if link.role is None:
        stands = user is not None and may_reset(maker, as_caller(connection, user))
    else:
        stands = maker.may("edit", sites.by_id(connection, link.site_id).file) if link.site_id else maker.is_admin
    if not stands:
        raise NotSignedIn(_DEAD)
    return link, user


def offer(context: Context, key: str) -> Offer:
    """Looking doesn't use the link up, since mail scanners open links too."""
    with context.database.transaction() as connection:
        link, user = _valid(connection, key)
        title = sites.by_id(connection, link.site_id).file.title if link.site_id else None
        return Offer(link.email, link.role, title, user is not None)


def redeem(context: Context, *, key: str, password: str) -> str:
    """Returns a session. The password is a new one, except for an invitation to an existing account."""
    offered = offer(context, key)
    joins = offered.role is not None and offered.has_account
    if joins:
        accounts.check_password(context, offered.email, password)
    password_hash = "" if joins else accounts.hashed(password)
    with context.database.transaction() as connection:
        lock(connection, Lock.ACCOUNTS)
        link, user = _valid(connection, key)
        if (user is not None) != offered.has_account:
            raise Conflict("the account has just changed; open the link again")
        people.remove_links(connection, secret_hash=digest(key))
        user_id = user.id if user else accounts.create(connection, link.email, password_hash, is_admin=False)
        if link.role is None:
            accounts.replace_password(connection, user_id, link.email, password_hash)
        elif link.site_id:
            people.set_role(connection, user_id, link.site_id, link.role)
        else:
            people.set_admin(connection, user_id, True)
        return accounts.start_session(connection, user_id)
