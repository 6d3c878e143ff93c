"""An installation with a private site, and every kind of visitor who must not change it."""

from contextlib import closing, contextmanager
from dataclasses import dataclass

import pytest
from sqlalchemy import text

from pilotwatch.services.access import OPERATOR, SESSION_COOKIE, Caller
from pilotwatch.services.context import Context
from pilotwatch.services.leaders import deleting, tokens
from pilotwatch.services.people import accounts, links
from pilotwatch.services.readers import snapshots
from pilotwatch.store.tables import metadata
from tests.fixtures import StoredSite
from tests.frames import hourly
from tests.servers import create_database

PASSWORD = "a long test password"

# What only the site's people may see, and what only its leaders may.
SITE_SECRETS = ("Confidential", "7777", "7,777", "secret_meter")
LEADER_SECRETS = ("hidden-",)


@dataclass(frozen=True)
class Visitor:
    name: str
    headers: dict
    may_view: bool = False
    may_post: bool = False

    def learns(self, answer):
        return [secret for secret in LEADER_SECRETS + (() if self.may_view else SITE_SECRETS) if secret in answer]


@dataclass(frozen=True)
class Installation:
    context: Context
    site: str
    snapshot: str
    admin: Visitor
    visitors: list[Visitor]

    def contents(self):
        """Every row of every table."""
        with self.context.database.transaction() as connection:
            query = "SELECT CAST(t AS text) FROM {} AS t ORDER BY 1"
            return {name: connection.scalars(text(query.format(name))).all() for name in metadata.tables}


def sign_up(context, email, site=None, role=None):
    accounts.add_user(context, OPERATOR, email=email, password=PASSWORD, is_admin=site is None)
    if site:
        accounts.set_role(context, OPERATOR, email=email, site=site.id, role=role)
    return {"Cookie": f"{SESSION_COOKIE}={accounts.sign_in(context, email=email, password=PASSWORD)}"}


def _token(context, site, scope, name="token"):
    token = tokens.create_token(context, OPERATOR, site.id, name=name, scope=scope)["token"]
    return {"Authorization": f"Bearer {token}"}


@contextmanager
def install(postgres_server):
    """It has a database of its own and no worker, so any change in it is a visitor's doing."""
    with create_database(postgres_server) as url, closing(Context.open(url)) as context:
        context.migrate()
        site = StoredSite(
            context,
            {"secret_meter": hourly("grid_import"), "reference": hourly("reference_load")},
            name="Confidential",
            assets={"pump": {"type": "heat_pump", "name": "Confidential pump"}},
            events=[{"from": "2024-01-02T00:00", "to": "2024-01-02T01:00", "name": "Confidential"}],
            baseline={"from": "2024-01-01", "to": "2024-01-02"},
            future={"from": "2024-01-02"},
        )
        site.change(description="Confidential too")
        names = [*site.file["series"], "secret_meter_2"]
        site.post([(key, f"2024-01-0{day}T00:00Z", 7777) for key in names for day in (1, 2)])
        # A register that is declared as amounts, for which the data quality page offers a remedy.
        site.change(series=site.file["series"] | {"register": hourly(None, interval="1d")})
        site.post([("register", f"2023-12-{day}T00:00Z", 7777 + day) for day in range(10, 30)])
        site.post(b"time,secret_meter\n2024-01-01T01:00Z,7777\n", filename="hidden-file.csv")
        deleting.delete_readings(
            context, Caller("hidden-cleaner", True), site.id, series=["register"], end="2023-12-11"
        )
        # A backup heater that does half the work, which is a finding.
        pump = {role: hourly(role, asset="pump", interval="1d") for role in ("electricity_in", "thermal_out", "backup")}
        pump["outdoor"] = {"role": "outdoor_temperature", "kind": "mean", "unit": "degC", "interval": "1d"}
        site.change(series=site.file["series"] | pump)
        site.post([(key, day, 9) for key in pump for day in ("2023-12-31", "2024-01-01", "2024-01-02")])
        other = StoredSite(context, {})
        site.refresh()
        other.refresh()
        snapshot = snapshots.create_snapshot(context, OPERATOR, site.id, name="Confidential figures")["key"]
        sign_up(context, "hidden-leader@example.org", site, "leader")
        links.invite(context, OPERATOR, email="hidden-guest@example.org", site=site.id, role="partner", address="")
        visitors = [
            Visitor("anonymous", {}),
            Visitor("an unknown token", {"Authorization": "Bearer pw_wrong"}),
            Visitor("a partner", sign_up(context, "partner@example.org", site, "partner"), may_view=True),
            Visitor("another site's leader", sign_up(context, "other@example.org", other, "leader")),
            Visitor("a read token", _token(context, site, "read", "reader"), may_view=True),
            Visitor("a write token", _token(context, site, "write", "writer"), may_post=True),
            Visitor("another site's read token", _token(context, other, "read")),
            Visitor("another site's write token", _token(context, other, "write")),
        ]
        _token(context, site, "write", "hidden-gateway")
        admin = Visitor("admin", sign_up(context, "hidden-admin@example.org"))
        yield Installation(context, site.id, snapshot, admin, visitors)


@pytest.fixture(scope="module")
def installation(postgres_server):
    with install(postgres_server) as made:
        yield made
