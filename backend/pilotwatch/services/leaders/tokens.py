"""Site tokens, for gateways and scripts."""

from typing_extensions import TypedDict

from pilotwatch.errors import NotFound
from pilotwatch.services.access import Caller, new_secret, site_for
from pilotwatch.services.context import Context
from pilotwatch.site.fields import check_name
from pilotwatch.store import people
from pilotwatch.store.people import Scope as Scope
from pilotwatch.store.people import Token as Token


class CreatedToken(TypedDict):
    id: int
    name: str
    scope: Scope
    token: str


def create_token(context: Context, caller: Caller, site: str, *, name: str, scope: Scope) -> CreatedToken:
    secret, secret_hash = new_secret("pw_")
    with context.database.transaction() as connection:
        site_id = site_for(connection, caller, site, "edit").id
        token_id = people.add_token(connection, site_id, check_name(name), scope, secret_hash, str(caller.name))
    return {"id": token_id, "name": name, "scope": scope, "token": secret}


def list_tokens(context: Context, caller: Caller, site: str) -> list[Token]:
    with context.database.transaction() as connection:
        return people.tokens_of(connection, site_for(connection, caller, site, "edit").id)


def revoke_token(context: Context, caller: Caller, site: str, token_id: int) -> None:
    with context.database.transaction() as connection:
        site_id = site_for(connection, caller, site, "edit").id
        if not (0 < token_id < 2**31 and people.revoke_token(connection, site_id, token_id)):
            raise NotFound(f"the site {site!r} has no token with the id {token_id}")
