"""The people of one site, as its leaders manage them."""

from typing_extensions import TypedDict

from pilotwatch.errors import Conflict, InvalidInput, NotFound
from pilotwatch.services.access import Caller, as_caller, require_admin, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.people import accounts, links
from pilotwatch.store import people
from pilotwatch.store.database import Lock, lock


class Member(TypedDict):
    email: str
    role: str
    may_reset: bool


def members(context: Context, caller: Caller, site: str) -> list[Member]:
    with context.database.transaction() as connection:
        return [
            {"email": user.email, "role": user.role, "may_reset": links.may_reset(caller, as_caller(connection, user))}
            for user in people.members_of(connection, site_for(connection, caller, site, "edit").id)
        ]


def change_role(context: Context, caller: Caller, site: str, *, email: str, role: str | None) -> None:
    """Only of someone who is a member: others join by invitation."""
    with context.database.transaction() as connection:
        site_id = site_for(connection, caller, site, "edit").id
        if role not in ("leader", "partner", None):
            raise InvalidInput("a role is leader or partner")
        lock(connection, Lock.ACCOUNTS)
        everyone = people.members_of(connection, site_id)
        user = next((member for member in everyone if member.email == accounts.address(email)), None)
        if user is None:
            raise NotFound(f"{email[:100]} has no role on this site")
        leaders = [member.id for member in everyone if member.role == "leader"]
        if leaders == [user.id] and role != "leader" and not caller.is_admin:
            raise Conflict("you are this site's only leader; make someone else a leader first")
        people.set_role(connection, user.id, site_id, role)


def invitations(context: Context, caller: Caller, site: str | None) -> list[people.Invitation]:
    """Those still open: of a site or, without one, to be an administrator."""
    if site is None:
        require_admin(caller)
    with context.database.transaction() as connection:
        return people.invitations(connection, None if site is None else site_for(connection, caller, site, "edit").id)


def withdraw(context: Context, caller: Caller, site: str | None, *, email: str) -> None:
    if site is None:
        require_admin(caller)
    with context.database.transaction() as connection:
        site_id = None if site is None else site_for(connection, caller, site, "edit").id
        people.remove_invitation(connection, accounts.address(email), site_id)
