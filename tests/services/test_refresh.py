"""Stored results follow the readings and the site file, whatever the order of events."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sqlalchemy import text

from pilotwatch import times
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.readers import comparison, kpis, quality, readings, status
from pilotwatch.services.worker import refresh, settling
from tests.faulty_meters import SERIES, faulty_readings
from tests.frames import hourly
from tests.servers import wait_for

pytestmark = pytest.mark.database


def hours(series, values, day="2024-01-01"):
    return [(series, f"{day}T{hour:02}:00Z", value) for hour, value in enumerate(values)]


def state(site):
    return status.site_status(site.context, OPERATOR, site.id)


@pytest.mark.parametrize("seed", range(4))
def test_splitting_shuffling_and_repeating_batches_changes_no_result(stored_site, seed):
    random = np.random.default_rng(seed)
    sent = [
        (key, times.utc(time), value)
        for key, one in faulty_readings(random, hours=300).items()
        for time, value in zip(one.times.tolist(), one.values.tolist(), strict=True)
    ]
    whole, pieces = (stored_site(SERIES, timezone="Europe/Berlin") for _ in range(2))
    whole.post(sent)
    whole.refresh()

    sent.sort(key=lambda reading: reading[1])
    batches = np.split(np.arange(len(sent)), np.sort(random.choice(len(sent) - 1, 9, replace=False)) + 1)
    order = range(10) if seed == 0 else random.permutation(10)
    for batch in [*order, *random.choice(10, 3)]:
        pieces.post([sent[place] for place in random.permutation(batches[batch])])
        pieces.refresh()

    expected, found = (kpis.kpis(site.context, OPERATOR, site.id, by="day")["results"] for site in (whole, pieces))
    assert len(expected) > 100
    assert [row.pop("notes") for row in found] == [row.pop("notes") for row in expected]
    assert found == [pytest.approx(row) for row in expected]


def test_a_late_or_corrected_reading_reaches_kpis_and_comparison(stored_site):
    periods = {
        "baseline": {"from": "2024-01-01", "to": "2024-01-02"},
        "future": {"from": "2024-01-02", "to": "2024-01-03"},
    }
    site = stored_site({"a": hourly("grid_import")}, **periods)
    site.post(hours("a", [1] * 24) + hours("a", [1] * 23, "2024-01-02") + hours("a", [1], "2024-03-02"))
    site.refresh()
    for value, total in ((5, 28), (2, 25)):
        site.post([("a", "2024-01-02T23:00Z", value)])
        assert site.kpi("grid_import")["value"] == total + 25
        (row,) = comparison.comparison(site.context, OPERATOR, site.id, ids=["grid_import"])["results"]
        assert (row["baseline"], row["future"], row["coverage"]) == (24, total, 100)
    (found,) = quality.data_quality(site.context, OPERATOR, site.id)["series"]
    assert [(one["time"], one["old_value"], one["new_value"]) for one in found["corrections"]] == [
        ("2024-01-02T23:00:00Z", 5, 2)
    ]


def test_a_wrong_unit_or_stamp_is_mended_without_a_new_upload(stored_site):
    site = stored_site({"a": hourly("grid_import")})
    site.post(hours("a", [1000, 3000]))
    assert site.kpi("grid_import")["value"] == 4000
    site.change(series={"a": hourly("grid_import", unit="Wh", stamp="end")})
    row = site.kpi("grid_import")
    assert (row["value"], row["from"]) == (4, "2023-12-31T23:00:00+00:00")


def test_readings_whose_unit_was_stated_stay_right_when_the_series_unit_changes(stored_site):
    site = stored_site({"a": hourly("grid_import", unit="Wh")})
    site.post(b"time,a (kWh)\n2024-01-01 00:00,1\n2024-01-01 01:00,3\n")
    assert site.kpi("grid_import")["value"] == 4
    site.change(series={"a": hourly("grid_import")})
    assert site.kpi("grid_import")["value"] == 4


def test_until_the_worker_has_run_figures_follow_the_old_site_file_and_say_so(stored_site):
    site = stored_site({"a": hourly("grid_import")})
    site.post(hours("a", [1, 3]))
    site.refresh()
    site.change(step="60min")
    answer = kpis.kpis(site.context, OPERATOR, site.id, ids=["grid_import"], by="day")
    assert (answer["site_version"], answer["pending"], answer["results"][0]["value"]) == (1, 1, 4)
    assert site.kpi("peak_import_energy")["value"] == 3


@pytest.mark.parametrize("key", ["sensor.power", "meter"])
def test_giving_an_unassigned_series_a_role_brings_in_its_history(stored_site, key):
    site = stored_site({})
    assert site.post(hours("sensor.power", [1, 2, 3])).unassigned == ["sensor.power"]
    site.refresh()
    assert state(site)["unassigned"] == ["sensor.power"]
    site.change(series={key: hourly("grid_import", aliases=["sensor.power"])})
    site.post([("sensor.power", "2024-01-01T03:00Z", 4)])
    assert site.kpi("grid_import")["value"] == 10
    assert (state(site)["unassigned"], state(site)["pending"]) == ([], 0)


def test_where_an_alias_and_its_series_disagree_neither_value_is_lost(stored_site):
    site = stored_site({"a": hourly("grid_import")})
    site.post(hours("a", [1]) + hours("old", [7, 2]))
    site.change(series={"a": hourly("grid_import", aliases=["old"])})
    assert site.kpi("grid_import")["value"] == 3
    (found,) = quality.data_quality(site.context, OPERATOR, site.id)["series"]
    assert [(one["old_value"], one["new_value"]) for one in found["corrections"]] == [(7, 1)]


def test_a_series_taken_out_of_the_site_file_keeps_its_readings(stored_site):
    site = stored_site({"a": hourly("grid_import")})
    site.post(hours("a", [1, 2]))
    site.change(series={})
    site.refresh()
    site.post(hours("a", [1, 2, 4]))
    site.refresh()
    site.change(series={"a": hourly("grid_import")})
    assert site.kpi("grid_import")["value"] == 7


def test_a_campaign_from_decades_ago_lowers_coverage_and_nothing_else(stored_site):
    site = stored_site({"a": hourly("grid_import", kind="counter"), "b": hourly("pv_generation")}, step="1min")
    old = [(key, f"2000-03-{day}T00:00Z", 3) for key in "ab" for day in (10, 12)]
    site.post([*old, *hours("a", [100, 101, 103])])
    row = site.kpi("grid_import")
    assert (row["value"], row["status"]) == (3, "low_coverage")
    assert len(quality.data_quality(site.context, OPERATOR, site.id)["series"][0]["days"]) <= 3651


def test_overlapping_writers_and_workers_lose_nothing(stored_site):
    site = stored_site({key: hourly("grid_import") for key in "abc"})

    def work(number):
        keys = "abc" if number % 2 else "cba"
        site.post([one for key in keys for one in hours(key, [1] * (number + 1))] + hours(f"new{number % 3}", [1]))
        refresh.refresh_site(site.context, site.number)

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(work, range(24)))
    assert site.kpi("grid_import")["value"] == 72
    assert len(readings.readings_page(site.context, OPERATOR, site.id)["readings"]) == 75
    assert state(site)["error"] is None


def test_a_site_that_fails_says_why_and_rests_while_others_go_on(stored_site, monkeypatch):
    broken, sound = stored_site({"a": hourly("grid_import")}), stored_site({"a": hourly("grid_import")})
    with monkeypatch.context() as patch:
        patch.setattr(settling, "data_span", lambda *_: 1 / 0)
        refresh.refresh_site(broken.context, broken.number)
    assert (state(broken)["error"], state(broken)["pending"]) == ("ZeroDivisionError: division by zero", 1)
    wait_for(lambda: sound.number in refresh.due_sites(sound.context), "the sound site to be due")
    assert broken.number not in refresh.due_sites(sound.context)
    refresh.refresh_site(broken.context, broken.number)
    assert (state(broken)["error"], state(broken)["pending"]) == (None, 0)


def test_work_that_waits_too_long_is_reported_as_stale_with_its_time(stored_site):
    site = stored_site({"a": hourly("grid_import")})
    assert state(site)["stale_since"] is None
    with site.context.database.transaction() as connection:
        connection.execute(
            text("UPDATE stale_ranges SET created_at = '2024-05-01Z' WHERE site_id = :id"), {"id": site.number}
        )
    assert state(site)["stale_since"] == "2024-05-01T00:00:00Z"
    assert status.health(site.context)["message"] == "results are stale since 2024-05-01T00:00:00Z"
    site.refresh()


def test_the_sweep_rebuilds_what_other_code_derived(stored_site):
    site = stored_site({"a": hourly("grid_import")})
    site.post(hours("a", [1, 2]))
    site.refresh()
    with site.context.database.transaction() as connection:
        connection.execute(text("UPDATE derivations SET engine = 'old' WHERE site_id = :id"), {"id": site.number})
        connection.execute(
            text("DELETE FROM grid_days USING series WHERE id = series_id AND site_id = :id"), {"id": site.number}
        )
    refresh.sweep(site.context)
    assert site.kpi("grid_import", by="day")["value"] == 3
