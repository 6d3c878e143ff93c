"""Puts the demo's sites and tokens into the database."""

from datetime import date

from pilotwatch import times
from pilotwatch.demo.sites import SITES, change_date
from pilotwatch.services import sites
from pilotwatch.services.access import Caller, site_for
from pilotwatch.services.context import Context
from pilotwatch.services.leaders import tokens
from pilotwatch.store.sites import at_version

DEMO = Caller("demo", is_admin=True)
OPEN_SITE = "alpine-office"  # the one that a newcomer gets a token for


def install_sites(context: Context) -> None:
    """A site that is there already keeps its dates, and any changes made to it."""
    change = change_date(times.to_datetime(times.now()).date())
    present = {stored.file.id for stored in sites.list_sites(context, DEMO, archived=None)}
    for demo in SITES:
        if demo.id not in present:
            sites.save_site(context, DEMO, demo.id, demo.site_file(change))


def first_change_date(context: Context, site: str) -> date:
    """From the site file's first version: editing the periods must not rewrite what the meters did."""
    with context.database.transaction() as connection:
        future = at_version(connection, site_for(connection, DEMO, site, "view").id, 1).file.future
    assert future, f"{site} was not made by the demo"
    return date.fromisoformat(future.start[:10])


def new_token(context: Context, site: str, name: str) -> str:
    """A write token, which replaces the one of the run before."""
    for token in tokens.list_tokens(context, DEMO, site):
        if token["name"] == name:
            tokens.revoke_token(context, DEMO, site, token["id"])
    return tokens.create_token(context, DEMO, site, name=name, scope="write")["token"]
