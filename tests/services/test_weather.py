"""Fetching weather from a local stand-in, with the worker's job run by hand."""

import io
import logging
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pydantic import SecretStr
from sqlalchemy import text

from pilotwatch import times
from pilotwatch.errors import Conflict, InvalidInput
from pilotwatch.formats.readings_export import to_table
from pilotwatch.services import sites
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.leaders import deleting, packages, weather
from pilotwatch.services.readers import package, quality, readings, series
from pilotwatch.services.worker import refresh
from pilotwatch.services.worker.weather import fetch_next
from pilotwatch.site.model import Location
from pilotwatch.times import DAY, HOUR, MINUTE
from tests.fixtures import StoredSite
from tests.frames import hourly
from tests.services.test_live import figures, let_rest, send, state
from tests.weather_archive import LIMITS, refusal, serve_archive, temperature

pytestmark = pytest.mark.database

PLACE = {"latitude": 47.0, "longitude": 8.0}
KEY = "a-secret-key"
OUTDOOR = "open_meteo_temperature"


class Installation:
    def __init__(self, context, archive):
        archive.key, self.archive, self.sites = KEY, archive, []
        self.context = replace(context, settings=self.settings(context, archive.url))
        self.now = times.now()

    @staticmethod
    def settings(context, url, key=KEY):
        return context.settings.model_copy(update={"weather_url": SecretStr(url), "weather_key": SecretStr(key)})

    def site(self, series=None, fetch=True, **keys):
        self.sites.append(StoredSite(self.context, series or {}, location=PLACE, weather={"fetch": fetch}, **keys))
        return self.sites[-1]

    def fetch(self, later=0):
        """All that is due; returns the number of requests."""
        return next(count for count in range(20) if not fetch_next(self.context, self.now + later))

    def day(self, back):
        return str(self.archive.today - back)

    def status(self, site):
        return weather.weather_status(self.context, OPERATOR, site.id)

    def switch(self, site, **wanted):
        return weather.switch(self.context, OPERATOR, site.id, **wanted)

    def stored(self, site, key=OUTDOOR):
        rows = readings.readings_page(self.context, OPERATOR, site.id, series=[key])["readings"]
        return {row["time"]: row["value"] for row in rows}

    def steps(self, site, key, day):
        site.refresh()
        window = {"start": self.day(day), "end": self.day(day - 1)}
        return list(series.gridded(self.context, OPERATOR, site.id, series=[key], **window)[1])


@pytest.fixture
def at(context):
    with serve_archive() as archive:
        installation = Installation(context, archive)
        yield installation
    for site in installation.sites:
        installation.switch(site, fetch=False)
    with context.database.transaction() as connection:
        connection.execute(text("DELETE FROM weather_fetches"))


def hours_of(day, count=24):
    return np.datetime64(day, "h").astype(int) + np.arange(count)


def test_nothing_is_fetched_until_the_operator_and_the_leader_have_said_so(at, context):
    site = at.site(fetch=False)
    assert (at.fetch(), at.status(site)["state"], at.status(site)["series"]) == (0, "off", [])
    with pytest.raises(Conflict, match="PILOTWATCH_WEATHER_URL"):
        weather.switch(context, OPERATOR, site.id, fetch=True)
    assert at.switch(site, fetch=True)["state"] == "fetching"
    assert (fetch_next(context), at.archive.asked) == (False, [])
    with pytest.raises(InvalidInput, match="needs the site's `location`"):
        site.change(location=None, weather={"fetch": True})


def test_it_goes_back_to_the_baseline_and_then_asks_daily(at):
    site = at.site(timezone="Asia/Tokyo", baseline={"from": at.day(400), "to": at.day(100)})
    assert at.fetch() == 2
    stored = at.stored(site)
    # Midnight in Tokyo is on the UTC day before. The last five days are null.
    assert (min(stored), max(stored)) == (f"{at.day(401)}T00:00:00Z", f"{at.day(6)}T23:00:00Z")
    assert list(stored.values()) == temperature(hours_of(at.day(401), 396 * 24)).tolist()
    assert (at.status(site)["state"], at.archive.weight) == ("up_to_date", pytest.approx(366 / 14 * 0.3 + 1))

    at.archive.today, at.archive.revision = at.archive.today + 1, 0.5
    assert (at.fetch(DAY), at.fetch(DAY)) == (1, 0)
    revised = at.stored(site)
    assert len(revised) == len(stored) + 24
    assert [revised[hour] - stored[hour] for hour in (min(stored), max(stored))] == pytest.approx([0, 0.5])
    (one,) = quality.data_quality(at.context, OPERATOR, site.id, series=[OUTDOOR])["series"]
    assert one["corrections"][0]["changed_by"] == "Open-Meteo"

    site.change(baseline={"from": at.day(420), "to": at.day(100)})
    assert (at.fetch(DAY), min(at.stored(site))) == (1, f"{at.day(421)}T00:00:00Z")


def test_radiation_is_of_the_hour_before_and_temperature_of_the_instant(at):
    site = at.site(step="60min")
    at.fetch()
    assert [step["value"] for step in at.steps(site, "open_meteo_irradiance", 10)] == [0] * 8 + [600] * 8 + [0] * 8
    assert [step["value"] for step in at.steps(site, OUTDOOR, 10)] == temperature(hours_of(at.day(10))).tolist()
    row = site.kpi("heating_degree_days")
    assert "fetched_weather" in [note["code"] for note in row["notes"]]
    assert "not measured on site. Weather data by Open-Meteo.com (CC BY 4.0)" in row["note"]


def test_a_sensor_keeps_its_role_and_may_have_its_gaps_filled(at):
    sensor = {"role": "outdoor_temperature", "kind": "mean", "unit": "degC", "interval": "1h"}
    site, hours = at.site({"roof": sensor}, step="60min"), hours_of(at.day(20), 5 * 24)
    site.post([("roof", times.utc(hour * HOUR), float(temperature(hour)) + 2) for hour in hours.tolist()])
    at.fetch()
    assert {step["quality"] for step in at.steps(site, "roof", 12)} == {"missing"}
    assert "Open-Meteo" not in site.kpi("heating_degree_days")["note"]

    assert at.switch(site, fill_gaps=True)["series"][0]["fills"] == ["roof"]
    for day, kind in ((25, "estimated"), (18, "measured"), (12, "estimated")):
        steps = at.steps(site, "roof", day)
        assert [step["value"] for step in steps] == pytest.approx(temperature(hours_of(at.day(day))) + 2)
        assert {step["quality"] for step in steps} == {kind}
    assert "Gaps in roof are filled" in site.kpi("heating_degree_days")["note"]
    at.switch(site, fill_gaps=False)
    assert {step["quality"] for step in at.steps(site, "roof", 12)} == {"missing"}


def test_after_live_readings_and_daily_weather_a_filled_site_settles_as_if_rebuilt(at):
    series = {"roof": hourly("outdoor_temperature", kind="mean", unit="degC"), "bought": hourly("grid_import")}
    baseline = {"from": at.day(100), "to": at.day(30), "method": "weather_adjusted"}
    keys = {"step": "60min", "baseline": baseline, "future": {"from": at.day(30)}}
    hours = hours_of(at.day(100), 99 * 24)
    back, outdoor = at.archive.today.astype(int) - hours // 24, temperature(hours)
    table = pd.DataFrame({"roof": outdoor + back / 50, "bought": 40 - outdoor}, pd.to_datetime(hours * HOUR * 1000))
    table.loc[(back > 80) | ((back < 20) & (back > 10)) | np.isin(back, (3, 4, 5)), "roof"] = np.nan

    def started(rows):
        site = at.site(series, **keys)
        at.switch(site, fill_gaps=True)
        send(site, rows)
        at.fetch()
        refresh.refresh_site(site.context, site.number)
        return site

    live = started(table[back > 3])
    before = figures(live)
    for day in (3, 2):  # the archive catches up with the sensor's last gap, and revises what it had
        at.archive.lag, at.archive.revision = day, day / 10
        at.switch(live, fetch=True)
        at.fetch()
        for part in np.array_split(np.flatnonzero(back == day), 2):
            send(live, table.iloc[part])
    assert state(live)["unsettled"]
    let_rest(live)
    refresh.settle_next(live.context)

    rebuilt = started(table)
    assert figures(live, live.context.settled) == figures(rebuilt) != before
    assert at.steps(live, "roof", 4) == at.steps(rebuilt, "roof", 4)
    assert {step["quality"] for step in at.steps(live, "roof", 4)} == {"estimated"}


def test_a_fetched_series_may_be_renamed_and_is_deleted_only_when_fetching_is_off(at):
    site = at.site()
    at.fetch()
    deleting.rename_series(at.context, OPERATOR, site.id, OUTDOOR, new="outside")
    deleting.archive_site(at.context, OPERATOR, site.id)
    assert (at.fetch(DAY), "archived" in at.status(site)["error"]) == (0, True)
    deleting.restore_site(at.context, OPERATOR, site.id)
    at.archive.today += 1
    assert (at.fetch(DAY), len(at.stored(site, "outside"))) == (1, 26 * 24)
    with pytest.raises(Conflict, match=r"weather\.fetch"):
        deleting.delete_series(at.context, OPERATOR, site.id, "outside")
    at.switch(site, fetch=False)
    deleting.delete_series(at.context, OPERATOR, site.id, "outside")
    at.switch(site, fetch=True)
    assert (at.fetch(DAY), len(at.stored(site))) == (1, 25 * 24)


def test_a_site_may_be_deleted_while_its_request_runs(at):
    site = at.site()
    at.archive.meanwhile = lambda: deleting.delete_site(at.context, OPERATOR, at.sites.pop().id)
    assert at.fetch() == 1
    assert site.id not in [one.file.id for one in sites.list_sites(at.context, OPERATOR)]


def test_two_places_never_mix(at):
    site = at.site(baseline={"from": at.day(60), "to": at.day(30)})
    at.fetch()
    site.change(location=PLACE | {"latitude": 57.0}, baseline={"from": at.day(40), "to": at.day(30)})
    at.archive.meanwhile = lambda: site.change(location=PLACE | {"latitude": 37.0})
    assert (fetch_next(at.context, at.now), at.stored(site)) == (True, {})
    assert at.fetch() == 1
    assert list(at.stored(site).values()) == temperature(hours_of(at.day(40), 35 * 24), 37.0).tolist()


@pytest.mark.parametrize("location", [True, False])
def test_a_package_credits_the_weather_and_its_import_fetches_none(at, location):
    site = at.site()
    at.fetch()
    package.pack(*site.where, file := io.BytesIO(), location=location)
    assert b"Open-Meteo.com (CC BY 4.0)" in zipfile.ZipFile(file).read("LICENSE.txt")
    copy = packages.unpack(at.context, OPERATOR, file, site=f"{site.id}-copy")
    assert copy["readings"] == 3 * len(at.stored(site)) > 0
    assert at.fetch() == 0


def test_an_export_of_readings_credits_the_fetched_ones(at):
    site = at.site({"own": hourly("grid_import")})
    site.post([("own", at.now // 10**6, 1)])
    at.fetch()
    stretches = readings.all_readings(*site.where, series=[], start=None, end=None)
    table = pd.read_csv(io.BytesIO(b"".join(to_table(stretches, "csv", "point", readings.credit(*site.where, [])))))
    assert (table.credit.isna() == (table.series == "own")).all()
    assert table.credit.str.contains("Open-Meteo.com").any()


def test_switched_off_it_keeps_what_it_has(at):
    site = at.site()
    at.fetch()
    stored = at.stored(site)
    at.switch(site, fetch=False)
    assert (at.fetch(DAY), at.stored(site), len(stored)) == (0, stored, 25 * 24)
    assert "Open-Meteo" in site.kpi("heating_degree_days")["note"]
    assert "former location" in at.switch(site, location=Location(latitude=1, longitude=1))["error"]


def test_one_request_runs_at_a_time_and_in_no_transaction(at):
    seen = []

    def second_worker():
        at.archive.meanwhile = lambda: None
        seen.extend([at.context.database.engine.pool.checkedout(), fetch_next(at.context, at.now)])

    at.site(), at.site()
    at.archive.meanwhile = second_worker
    assert (at.fetch(), seen, len(at.archive.asked)) == (2, [0, False], 2)


def test_a_used_up_limit_holds_every_site_until_it_starts_anew(at):
    first, second = at.site(), at.site()
    at.archive.faults = [refusal(429, LIMITS["day"])]
    assert at.fetch() == 1
    at.switch(first, fetch=True)
    tomorrow = (at.now // DAY + 1) * DAY
    assert at.fetch(tomorrow - at.now) == 0
    for site in (first, second):
        assert "429: Daily API request limit exceeded" in at.status(site)["error"]
        assert at.status(site)["retry_at"] == times.utc(tomorrow + MINUTE)
    assert at.fetch(tomorrow + MINUTE - at.now) >= 2
    assert (at.status(first)["error"], len(at.stored(second))) == (None, 24 * 24)


def test_failures_wait_longer_each_time_and_never_show_the_key(at, caplog):
    caplog.set_level(logging.INFO)
    site, later = at.site(), 0
    faults = [
        (refusal(400, f"no such key: {KEY}"), "400: no such key: …"),
        ((502, "<html>Bad Gateway</html>"), "it answered 502"),
        ((200, '{"hourly":{"time":["2026-01-01T00:00"Unexpected error while streaming data'), "was cut short"),
        ((200, '{"hourly":{"time":[]}}'), "none of the hours"),
        ((303, ""), "the customer address"),
    ]
    for count, (fault, said) in enumerate(faults):
        at.archive.faults = [fault]
        assert at.fetch(later) == 1
        assert (said in at.status(site)["error"], at.status(site)["state"]) == (True, "failing")
        later += 2**count * MINUTE
        assert at.fetch(later - 1) == 0
    assert (at.stored(site), at.fetch(later) > 0, at.status(site)["error"]) == ({}, True, None)
    assert ("could not be fetched" in caplog.text, KEY in caplog.text) == (True, False)


def test_a_service_that_is_down_is_told(at):
    site = at.site()
    with serve_archive() as gone:
        stopped = replace(at.context, settings=at.settings(at.context, f"{gone.url}/v1/archive/"))
    assert fetch_next(stopped, at.now)
    assert at.status(site)["error"] == "Open-Meteo gave no weather: it can't be reached (ConnectError)"


def test_a_sensor_that_is_added_later_takes_over_the_role(at):
    site = at.site()
    document = sites.get_site(at.context, OPERATOR, site.id).file.document()
    assert document["series"][OUTDOOR]["role"] == "outdoor_temperature"
    site.change(series=document["series"] | {"roof": {"role": "outdoor_temperature", "kind": "sample", "unit": "degC"}})
    assert sites.get_site(at.context, OPERATOR, site.id).file.series[OUTDOOR].role is None
    with pytest.raises(InvalidInput, match="Open-Meteo's temperature has unit: degC"):
        site.change(series={OUTDOOR: document["series"][OUTDOOR] | {"unit": "degF"}})
