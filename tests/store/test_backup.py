import io
import stat
import zipfile
from contextlib import closing

import numpy as np
import pytest

from pilotwatch import times
from pilotwatch.cli.runtime import database
from pilotwatch.errors import Conflict, InvalidInput
from pilotwatch.services import access, sites
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.context import Context
from pilotwatch.services.leaders import tokens
from pilotwatch.services.operators import operations
from pilotwatch.services.people import accounts
from pilotwatch.services.readers import kpis, quality, readings
from tests.faulty_meters import SERIES, faulty_readings
from tests.fixtures import StoredSite
from tests.servers import create_database

pytestmark = pytest.mark.database

PASSWORD = "a long test password"


def everything(site):
    site.refresh()
    where = (site.context, OPERATOR, site.id)
    return (
        kpis.kpis(*where, by="day")["results"],
        readings.readings_page(*where),
        quality.data_quality(*where)["series"],
        sites.site_history(*where),
    )


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Always on the embedded PostgreSQL, so that in CI the backup moves from there to TimescaleDB."""
    folder = tmp_path_factory.mktemp("backup")
    with database(folder / "data") as url, closing(Context.open(url)) as context:
        context.migrate()
        site = StoredSite(context, SERIES, name="Tab\\t, back\\\\slash and Ü")
        meters = faulty_readings(np.random.default_rng(1), hours=200)
        site.post(
            [
                (key, times.utc(t), v)
                for key, one in meters.items()
                for t, v in zip(one.times, one.values / 3, strict=True)
            ]
        )
        site.post([("mean", times.utc(meters["mean"].times[0]), 5, "kW"), ("stray \\N", "2024-04-01", 1e-300)])
        site.change(floor_area=100)
        accounts.add_user(context, OPERATOR, email="a@example.org", password=PASSWORD)
        accounts.set_role(context, OPERATOR, email="a@example.org", site=site.id, role="leader")
        token = tokens.create_token(context, OPERATOR, site.id, name="gateway", scope="write")["token"]
        operations.back_up(context, folder / "backup.zip")
        yield site, everything(site), token, folder / "backup.zip"


@pytest.fixture
def target(postgres_server):
    with create_database(postgres_server) as url, closing(Context.open(url)) as context:
        yield context


@pytest.mark.parametrize("started_before", [False, True])
def test_a_restored_installation_has_the_same_figures_people_and_tokens(original, target, started_before, monkeypatch):
    site, before, token, file = original
    if started_before:
        target.migrate()
    operations.restore(target, file)
    monkeypatch.setattr(site, "context", target)
    assert everything(site) == before
    assert access.identify(target, token=token).roles == {site.id: "write"}
    session = accounts.sign_in(target, email="a@example.org", password=PASSWORD)
    assert access.identify(target, session=session).roles == {site.id: "leader"}
    assert StoredSite(target, SERIES).post([("new", "2024-01-01", 1)]).stored == 1


def test_a_restore_never_overwrites_and_a_backup_never_replaces(original):
    site, before, _, file = original
    with pytest.raises(Conflict, match="already has"):
        operations.restore(site.context, file)
    with pytest.raises(Conflict, match="exists"):
        operations.back_up(site.context, file)
    assert everything(site) == before
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


def rewritten(file, name, change):
    copy = io.BytesIO()
    with zipfile.ZipFile(file) as source, zipfile.ZipFile(copy, "w") as archive:
        for member in source.namelist():
            archive.writestr(member, change(source.read(member)) if member == name else source.read(member))
    return copy.getvalue()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda file: file.read_bytes()[:-500], "not a whole"),
        (lambda file: rewritten(file, "readings.tsv", lambda rows: rows.partition(b"\n")[2]), "readings has"),
        (
            lambda file: rewritten(file, "pilotwatch.json", lambda text: text.replace(b'"format": 1', b'"format": 99')),
            "newer",
        ),
    ],
    ids=["cut short", "a row lost", "newer"],
)
def test_a_damaged_backup_changes_nothing(original, target, tmp_path, damage, message):
    target.migrate()
    (tmp_path / "damaged.zip").write_bytes(damage(original[-1]))
    with pytest.raises(InvalidInput, match=message):
        operations.restore(target, tmp_path / "damaged.zip")
    assert sites.list_sites(target, OPERATOR) == []
