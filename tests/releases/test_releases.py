"""What each release stored opens whole, and what it named is still there."""

import gzip
import io
import json
from contextlib import closing

import docx
import psycopg
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from pilotwatch.services import access, sites
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.context import Context
from pilotwatch.services.gateways import ingest
from pilotwatch.services.operators import operations
from pilotwatch.services.people import accounts
from pilotwatch.services.worker import refresh
from pilotwatch.store.tables import metadata
from tests.releases.freeze import EMAIL, HERE, PASSWORD, SITE, client_for, names
from tests.servers import create_database

pytestmark = pytest.mark.database

RELEASES = sorted(file.parent.name for file in HERE.glob("*/names.txt"))


def holds(found, frozen):
    """A later release may add keys."""
    if isinstance(frozen, dict):
        return all(key in found and holds(found[key], value) for key, value in frozen.items())
    if isinstance(frozen, list):
        return len(found) == len(frozen) and all(map(holds, found, frozen))
    return found == frozen


@pytest.mark.parametrize("source", ["database", "backup"])
@pytest.mark.parametrize("release", RELEASES)
def test_a_released_installation_opens_whole(postgres_server, release, source):
    folder = HERE / release
    frozen = json.loads(gzip.decompress((folder / "answers.json.gz").read_bytes()))
    with create_database(postgres_server) as url, closing(Context.open(url)) as context:
        if source == "backup":
            operations.restore(context, folder / "backup.zip")
        else:
            with psycopg.connect(url) as connection:
                connection.execute(gzip.decompress((folder / "database.sql.gz").read_bytes()))
            context.migrate()
        refresh.sweep(context)
        refresh.catch_up(context, OPERATOR, SITE)
        with context.database.transaction() as connection:
            assert compare_metadata(MigrationContext.configure(connection), metadata) == []

        client, path = client_for(context, frozen["token"]), f"/api/v1/sites/{SITE}"
        assert [route for route, answer in frozen["get"].items() if not holds(client.get(route).json(), answer)] == []
        snapshot = next(route for route in frozen["get"] if "/snapshots/" in route)
        compared = docx.Document(io.BytesIO(client.get(f"{snapshot}?format=docx").content)).tables[1]
        assert ["48.0\xa0kWh", "24.0\xa0kWh"] in [[cell.text for cell in row.cells[1:3]] for row in compared.rows]
        rows = client.get(f"{path}/comparison?kpi=grid_import,pv_generation").json()["results"]
        assert [(row["baseline"], row["future"]) for row in rows] == [(48, 24), (0, 12)]
        (series,) = client.get(f"{path}/quality?series=import").json()["series"]
        assert [(one["old_value"], one["new_value"]) for one in series["corrections"]] == [(9, 1)]
        assert len(sites.site_history(context, OPERATOR, SITE)) == 2
        session = accounts.sign_in(context, email=EMAIL, password=PASSWORD)
        assert access.identify(context, session=session).roles == {SITE: "leader"}
        assert set((folder / "names.txt").read_text().splitlines()) - names(client) == set()

        # A stored name stays with the Home Assistant entity that sends to it.
        for domain in ("switch", "binary_sensor", "switch"):
            line = f"state,domain={domain},entity_id=unassigned value=1".encode()
            ingest.ingest(context, OPERATOR, SITE, ingest.as_lines(line, "s"))
        stored = [one["series"] for one in client.get(f"{path}/readings?from=2025-01-01").json()["readings"]]
        assert stored == ["unassigned", "unassigned", "binary_sensor.unassigned"]


def test_there_is_a_frozen_release():
    assert RELEASES
