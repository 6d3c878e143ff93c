"""Typed readings, bills and corrections, through the API."""

import pytest

pytestmark = pytest.mark.database

SERIES = {
    "meter": {"role": "grid_import", "kind": "counter", "unit": "kWh", "interval": "1month"},
    "bill": {"role": "district_heat", "kind": "interval", "unit": "kWh", "interval": "1month"},
    "room": {"kind": "sample", "unit": "degC", "max": 40},
    "twice": {"formula": "meter * 2", "unit": "kW"},
}


@pytest.fixture
def site(api_site):
    made = api_site(SERIES, timezone="Europe/Berlin")
    made.post([("meter", f"2025-0{month}-01T00:00", 5000 + 100 * month) for month in (1, 2, 3)])
    return made


def enter(site, route="entries", **entry):
    return site.client.post(f"{site.path}/{route}", json={"series": "meter"} | entry)


def bill(site, start, end, value, **more):
    return enter(site, series="bill", value=value, **{"from": start, "to": end}, **more)


def stored(site, series):
    return {row["time"]: row["value"] for row in site.rows("readings", key="readings", series=series)}


def asked(answer):
    assert answer.status_code == 409, answer.text
    return [note["code"] for note in answer.json()["questions"]]


def test_a_reading_is_taken_with_either_decimal_mark_and_in_local_time(site):
    for month, value in ((4, "5400,5"), (5, "5.500,5"), (6, " 5,600.5"), (7, "5 700.5"), (8, 5800.5)):
        assert enter(site, value=value, time=f"2025-0{month}-01T08:30").json()["stored"] == 1
    assert list(stored(site, "meter").items())[3:] == [
        (f"2025-0{n}-01T06:30:00Z", 5000.5 + 100 * n) for n in range(4, 9)
    ]
    assert enter(site, value=5800.5, time="2025-08-01T08:30").json()["unchanged"] == 1
    assert enter(site, series="room", value="−3,5").json()["readings"][0]["value"] == -3.5


def test_an_implausible_value_is_stored_only_when_confirmed(site):
    before = stored(site, "meter")
    for entry, codes in [
        ({"value": 5299}, ["below_previous"]),
        ({"value": 54000}, ["unusual"]),
        ({"value": "5.400"}, ["decimal_mark", "below_previous"]),
        ({"value": 5310, "time": "2025-02-15"}, ["above_next"]),
        ({"value": 5301, "time": "2025-03-01"}, ["replaces"]),
        ({"value": 45, "series": "room"}, ["out_of_range"]),
    ]:
        assert asked(enter(site, **{"time": "2025-04-01"} | entry)) == codes
    assert "5300 kWh on 2025-03-01" in enter(site, value=1, time="2025-04-01").json()["detail"]
    assert stored(site, "meter") == before
    assert enter(site, value=1, time="2025-04-01", confirm=True).json()["stored"] == 1


def test_bad_entries_name_their_cause(site):
    before = stored(site, "meter")
    for entry, cause in [
        ({"time": "2025-10-26T02:30"}, "2025-10-26T02:30:00+02:00 or 2025-10-26T02:30:00+01:00"),
        ({"time": "2025-03-30T02:30"}, "didn't exist"),
        ({"time": "2099-01-01"}, "ahead"),
        ({"time": "yesterday"}, "not a date"),
        ({"value": "5400 MWh"}, "without a unit"),
        ({"value": ""}, "not a number"),
        ({"value": True}, "value"),
        ({"value": "1e99"}, "beyond"),
        ({"series": "metre"}, "did you mean 'meter'"),
        ({"series": "twice"}, "computed"),
        ({"series": "bill"}, "`from` and `to`"),
        ({"from": "2025-04-01", "to": "2025-05-01"}, "kind interval"),
        ({"series": "bill", "from": "2025-04-01", "to": "2025-04-01"}, "end after it starts"),
    ]:
        answer = enter(site, **{"value": 5400, "confirm": True} | entry)
        assert (answer.status_code, cause in answer.json()["detail"]) == (422, True), answer.text
    assert stored(site, "meter") == before
    assert enter(site, value=6100, time="2025-10-26T02:30+01:00").json()["stored"] == 1


@pytest.mark.parametrize("stamp", ["start", "end"])
def test_each_bill_counts_in_its_own_period(api_site, stamp):
    site = api_site({"bill": SERIES["bill"] | {"stamp": stamp}})
    assert bill(site, "2025-01-15", "2025-02-15", 310).json()["notes"] == []
    uneven = bill(site, "2025-02-15", "2025-03-20", "330,0").json()
    assert [note["code"] for note in uneven["notes"]] == ["other_period"] * (stamp == "start")
    assert asked(bill(site, "2025-03-20", "2025-06-20", 1840)) == ["shared_out"]
    assert bill(site, "2025-03-20", "2025-06-20", 1840, confirm=True).json()["stored"] == 3
    assert asked(bill(site, "2025-06-20", "2025-07-20", 6500)) == ["unusual"]
    assert "overlaps" in bill(site, "2025-02-01", "2025-03-01", 300, confirm=True).json()["detail"]
    months = [row["value"] for row in site.rows("totals", series="bill", by="month")]
    assert months == pytest.approx([17 * 10, 28 * 10, 19 * 10 + 12 * 20, 30 * 20, 31 * 20, 19 * 20])


def test_a_correction_is_logged_and_the_figures_follow(site):
    assert enter(site, "corrections", value=5350, time="2025-03-02").status_code == 404
    assert asked(enter(site, "corrections", value=535, time="2025-03-01")) == ["below_previous"]
    assert enter(site, "corrections", value="5350,5", time="2025-02-28T23:00Z").json()["updated"] == 1
    (logged,) = site.rows("quality", key="series", series="meter")[0]["corrections"]
    assert (logged["old_value"], logged["new_value"], logged["changed_by"]) == (5300, 5350.5, "administrator token")
    assert site.rows("totals", series="meter")[0]["value"] == pytest.approx(250.5)
