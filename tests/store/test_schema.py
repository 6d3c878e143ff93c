from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import text

import pilotwatch_migrations
from pilotwatch.errors import PilotwatchError, Unavailable
from pilotwatch.services.context import Context
from pilotwatch.store import schema
from pilotwatch.store.tables import metadata
from tests.fixtures import StoredSite
from tests.frames import hourly
from tests.servers import create_database

pytestmark = pytest.mark.database


@pytest.fixture
def empty(postgres_server):
    with create_database(postgres_server) as url, closing(Context.open(url)) as context:
        yield context


def test_the_migrations_give_the_tables_that_the_code_uses(context):
    context.migrate()
    with context.database.transaction() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_the_revisions_in_the_file_names_are_those_that_alembic_follows():
    scripts = ScriptDirectory(pilotwatch_migrations.__path__[0]).walk_revisions()
    assert schema.revisions() == [script.revision for script in scripts]


def test_a_database_of_a_newer_release_is_refused(empty):
    empty.migrate()
    with empty.database.transaction() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(PilotwatchError, match="newer Pilotwatch"):
        empty.migrate()


def test_a_database_that_is_away_is_unavailable(tmp_path):
    with pytest.raises(Unavailable):
        Context.open(f"postgresql:///none?host={tmp_path}").migrate()


@pytest.mark.timescale
def test_readings_is_a_hypertable(context):
    with context.database.transaction() as connection:
        found = connection.scalars(text("SELECT hypertable_name FROM timescaledb_information.hypertables")).all()
    assert found == ["readings"]


@pytest.mark.timescale
def test_a_database_that_gains_the_extension_is_converted_with_its_readings(empty, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(schema, "_enable_timescale", lambda _: False)
        empty.migrate()
    site = StoredSite(empty, {"a": hourly("grid_import")})
    site.post([("a", "2023-01-01T00:00Z", 1), ("a", "2023-07-01T00:00Z", 2)])
    empty.migrate()
    with empty.database.transaction() as connection:
        assert connection.scalar(text("SELECT count(*) FROM timescaledb_information.chunks")) == 2
    assert site.kpi("grid_import")["value"] == 3
