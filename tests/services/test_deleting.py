"""What is deleted is gone from every table, results follow, and the site file stays valid."""

import struct
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import date

import numpy as np
import pytest
from sqlalchemy import text

from pilotwatch import times
from pilotwatch.demo.sites import SITES
from pilotwatch.errors import Conflict, InvalidInput, NotFound
from pilotwatch.services import sites
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.context import Context
from pilotwatch.services.gateways import ingest
from pilotwatch.services.leaders import acts, deleting, imports, tokens
from pilotwatch.services.people import accounts, links
from pilotwatch.services.readers import kpis, portfolio, readings, snapshots, status
from pilotwatch.services.worker import alerts
from pilotwatch.settings import Settings
from pilotwatch.site import references
from pilotwatch.site.loading import parse_site
from pilotwatch.site.model import Site
from pilotwatch.store.tables import metadata
from tests.faulty_meters import SERIES, START, faulty_readings
from tests.fixtures import StoredSite
from tests.frames import hourly

pytestmark = pytest.mark.database

ORPHANS = text("SELECT count(*) FROM readings WHERE series_id NOT IN (SELECT id FROM series)")
GRID = """
SELECT name, day, steps, quality, positive FROM grid_days JOIN series ON series.id = series_id
WHERE site_id = :site ORDER BY 1, 2
"""


def derived(site):
    site.refresh()
    with site.context.database.transaction() as connection:
        grid = connection.execute(text(GRID), {"site": site.number}).all()
    steps = {row[:2]: [*np.frombuffer(row.steps), *row.quality] for row in grid}
    return steps, [row | {"notes": None} for row in kpis.kpis(*site.where)["results"]]


def test_after_each_deletion_results_are_those_of_a_site_that_never_had_the_readings(stored_site):
    random = np.random.default_rng(0)
    meters = faulty_readings(random, hours=400)
    left = [
        (key, time, value) for key, its in meters.items() for time, value in zip(its.times, its.values, strict=True)
    ]
    keys, site = list(meters), stored_site(SERIES, timezone="Europe/Berlin")
    site.send([(key, times.utc(time), value) for key, time, value in left])
    site.refresh()
    some = [str(key) for key in random.permutation(keys)]
    for names, first, past in (
        (some[:3], 150, 200),
        (some[2:], -1, 90),
        (keys, 280, 999),
        (some[:4], -1, 999),
        (keys, -1, 999),
    ):
        start, end = START + first * times.HOUR, START + past * times.HOUR
        kept = [one for one in left if not (one[0] in names and start <= one[1] < end)]
        done = deleting.delete_readings(*site.where, series=names, start=times.utc(start), end=times.utc(end))
        assert done["removed"] == len(left) - len(kept) > 0
        left, fresh = kept, stored_site(SERIES, timezone="Europe/Berlin")
        fresh.post([(key, times.utc(time), value) for key, time, value in left])
        (steps, rows), (expected_steps, expected_rows) = derived(site), derived(fresh)
        assert steps == {day: pytest.approx(its, nan_ok=True) for day, its in expected_steps.items()}
        assert rows == [pytest.approx(row) for row in expected_rows]


def tables_with(context, *values):
    """As text, or as the bytes of a float."""
    patterns = [form for value in values for form in (str(value), struct.pack("<d", value).hex())]
    query = "SELECT count(*) FROM {} AS t WHERE CAST(t AS text) ~ :pattern"
    with context.database.transaction() as connection:
        found = {"pattern": "|".join(patterns).replace(".", r"\.")}
        return {name for name in metadata.tables if connection.scalar(text(query.format(name)), found)}


@pytest.mark.parametrize("act", ["readings", "series", "taken out of the file"])
def test_no_value_of_a_household_stays(installation, act):
    flat = {"kind": "mean", "unit": "kW", "interval": "1h"}
    site, values = StoredSite(installation.context, {"flat": flat, "other": flat}), (111.625, 222.625, 333.625)
    site.send([("other", "2024-01-01T00:00Z", 1)])
    site.send([("raw", "2024-01-01T00:00Z", values[0])])
    site.post([("raw", "2024-01-01T00:00Z", values[1])])
    site.change(series=site.file["series"] | {"flat": flat | {"aliases": ["raw"]}})
    site.refresh()
    last = site.post([("flat", "2024-01-01T00:00Z", values[2]), ("other", "2024-01-01T01:00Z", 2)])
    site.refresh()
    assert tables_with(site.context, *values) >= {"readings", "corrections", "layers", "grid_days"}
    if act == "taken out of the file":
        site.change(series={"other": flat})
        site.refresh()
    if act == "series":
        assert deleting.delete_series(*site.where, "flat")["removed"] == 1
    else:
        assert deleting.delete_readings(*site.where, series=["flat"])["removed"] == 1
    site.refresh()
    assert tables_with(site.context, *values) == set()
    imports.undo_import(*site.where, last.import_id)
    assert [row["value"] for row in readings.readings_page(*site.where)["readings"]] == [1]


def test_nothing_of_a_deleted_site_stays_in_any_table(installation):
    """Each row that the site's life adds to any table must go with it."""
    context = Context(installation.context.database, Settings(alert_email="a@example.org", smtp_url="smtp://localhost"))
    before, site = installation.contents(), StoredSite(context, {"a": hourly("grid_import"), "b": {}})
    silent_since = times.utc(times.now() - 9 * times.HOUR)
    site.send([("a", silent_since, 1)])
    site.post([("a", silent_since, 2)])
    ingest.ingest(*site.where, ingest.as_lines(b"state,domain=switch,entity_id=pump value=1", "s"))
    deleting.rename_series(*site.where, "b", new="c")
    snapshots.create_snapshot(*site.where, name="Cited")
    tokens.create_token(*site.where, name="gateway", scope="write")
    accounts.set_role(context, OPERATOR, email="partner@example.org", site=site.id, role="leader")
    links.invite(installation.context, OPERATOR, email="guest@example.org", site=site.id, role="partner", address="")
    alerts.watch(context)
    lived = installation.contents()
    assert len([table for table in lived if lived[table] != before[table]]) >= 18

    assert deleting.delete_site(*site.where, dry_run=True)["removed"] == 2
    assert installation.contents() == lived
    deleting.delete_site(*site.where)
    assert installation.contents() == before


def test_every_table_goes_with_its_site_or_holds_nothing_of_one():
    def cascades(table):
        keys = [key for key in table.foreign_keys if key.ondelete == "CASCADE"]
        return table.name == "sites" or any(cascades(key.column.table) for key in keys)

    others = {table.name for table in metadata.tables.values() if not cascades(table)}
    assert others == {"readings", "users", "sessions", "setup_links", "sign_in_attempts", "heartbeats", "mqtt_session"}


@pytest.mark.parametrize("whole_site", [False, True])
def test_posts_and_imports_under_way_leave_no_orphan(stored_site, whole_site):
    site, sending, stop = stored_site({"a": {}}), threading.Barrier(4), threading.Event()

    def send(number):
        for turn in range(10_000):
            with suppress(NotFound, Conflict):
                reading = (["a", f"new{turn}"][turn % 2], times.utc(START + (3 * turn + number) * times.SECOND), 1)
                (site.send if number else site.post)([reading])
            if turn == 1:
                sending.wait(30)
            if stop.is_set():
                return

    with ThreadPoolExecutor(3) as threads:
        senders = [threads.submit(send, number) for number in range(3)]
        try:
            sending.wait(30)
            deleting.delete_site(*site.where) if whole_site else deleting.delete_series(*site.where, "a")
        finally:
            stop.set()
        assert [sender.exception() for sender in senders] == [None] * 3
    with site.context.database.transaction() as connection:
        assert connection.scalar(ORPHANS) == 0


def test_a_renamed_series_keeps_its_figures_and_its_gateway(stored_site):
    series = {"a": hourly("grid_import"), "half": {"role": "pv_generation", "formula": "a/2 + 0 * abs( a)"}}
    site = stored_site(series)
    site.send([("a", "2024-01-01T00:00Z", 4)])
    site.refresh()
    deleting.rename_series(*site.where, "a", new="main meter")
    assert kpis.kpis(*site.where)["pending"] > 0
    assert sites.get_site(*site.where).file.document()["series"] == {
        "main meter": series["a"] | {"aliases": ["a"]},
        "half": series["half"] | {"formula": '"main meter"/2 + 0 * abs( "main meter")'},
    }
    site.send([("a", "2024-01-01T01:00Z", 6)])
    assert (site.kpi("grid_import")["value"], site.kpi("pv_generation")["value"]) == (10, 5)

    deleting.rename_series(*site.where, "main meter", new="a", keep_alias=False)
    assert site.send([("main meter", "2024-01-01T02:00Z", 9)]).unassigned == ["main meter"]
    assert site.kpi("grid_import")["value"] == 10
    for new, why in (("main meter", "readings are stored as"), ("half", "names the series")):
        with pytest.raises(Conflict, match=why):
            deleting.rename_series(*site.where, "a", new=new)
    with pytest.raises(Conflict, match=r"needs 'a' in series\.half\.formula"):
        deleting.delete_series(*site.where, "a")
    with pytest.raises(InvalidInput, match="delete the readings of a"):
        deleting.delete_readings(*site.where, series=["half"])
    assert [one["action"] for one in acts.log(*site.where)] == ["rename_series"] * 2


def test_a_key_is_renamed_wherever_the_site_file_names_it():
    def file(key):
        excluded = {"from": "2024-01-01", "series": key, "reason": "x"}
        zones = {"x": {"net_load": key, "units": [key]}}
        return {
            "id": "x",
            "timezone": "UTC",
            "series": {key: hourly("grid_import"), "xx": {"kind": "mean", "name": "x"}},
            "assets": {
                "x": {"type": "zone", "clothing": {"series": key}},
                "c": {"type": "controller", "predicts": key},
            },
            "baseline": {"from": "2024-01-01", "to": "2024-02-01", "drivers": [key, "xx"], "exclude": [excluded]}
            | {"adjustments": [excluded | {"amount": 1, "per": "day"}]},
            "carriers": {"electricity": {"pe_nonrenewable": {"series": key}}},
            "flexibility": {"ramping": {"units": {key: {"max": 1}}, "net_load": key, "zones": zones}},
        }

    assert references.renamed(parse_site(file("x")), "x", "y", keep_alias=False) == file("y")
    assert len(references.uses_of(parse_site(file("x")), "x")) == 10


@pytest.mark.parametrize("demo", SITES, ids=lambda demo: demo.id)
def test_each_series_of_a_demo_site_can_be_renamed(demo):
    site = parse_site(demo.site_file(date(2024, 1, 1)))
    for key in list(site.series):
        site = Site.model_validate(references.renamed(site, key, f"new {key}", keep_alias=False))
    assert all(key.startswith("new ") for key in parse_site(site.document()).series)


def test_an_archived_site_is_off_the_list_and_out_of_alerts_until_it_is_restored(installation):
    site = StoredSite(installation.context, {"a": hourly("grid_import")})
    site.send([("a", times.utc(times.now() - 9 * times.HOUR), 1)])

    def seen():
        alerts.watch(site.context)
        listed = [row["site"] for row in portfolio.portfolio(site.context, OPERATOR)]
        archived = [one.file.id for one in sites.list_sites(site.context, OPERATOR, archived=True)]
        return site.id in listed, site.id in archived, status.site_status(*site.where)["silent"]

    deleting.archive_site(*site.where, dry_run=True)
    assert seen() == (True, False, ["a"])
    deleting.archive_site(*site.where)
    assert seen() == (False, True, [])
    deleting.restore_site(*site.where)
    assert seen() == (True, False, ["a"])
