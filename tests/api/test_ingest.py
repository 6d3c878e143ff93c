import gzip
import io
import time

import openpyxl
import pytest

from pilotwatch import limits
from tests.frames import hourly

pytestmark = pytest.mark.database

METER = {"a": hourly("grid_import")}


def counts(answer):
    return [answer.json()[key] for key in ("stored", "updated", "unchanged", "rejected")]


def stored(site, **query):
    return [(one["series"], one["time"], one["value"]) for one in site.rows("readings", key="readings", **query)]


@pytest.mark.parametrize(
    ("body", "row"),
    [
        ([("a", "2024-01-01T00:00Z", 1), ("a", "2024-01-01T01:00Z", "1,2,3"), ("a", "2024-01-01T02:00Z", 3)], 2),
        ('time,a\n2024-01-01T00:00Z,1\n2024-01-01T01:00Z,"1,2,3"\n2024-01-01T02:00Z,3\n', 3),
    ],
    ids=["json", "csv"],
)
def test_a_bad_row_is_named_each_time_and_the_good_ones_are_stored_once(api_site, body, row):
    site = api_site(METER)
    first, second = site.post(body), site.post(body)
    assert (first.status_code, counts(first), counts(second)) == (200, [2, 0, 0, 1], [0, 0, 2, 1])
    for answer in (first, second):
        (error,) = answer.json()["errors"]
        assert (error["row"], error["series"]) == (row, "a")
        assert "'1,2,3' is not a number" in error["message"]
    assert stored(site) == [("a", "2024-01-01T00:00:00Z", 1), ("a", "2024-01-01T02:00:00Z", 3)]
    assert site.rows("kpis", kpi="grid_import")[0]["value"] == 4


def test_of_one_time_twice_the_later_counts_and_a_new_value_replaces_the_old(api_site):
    site = api_site(METER)
    assert counts(site.post([("a", 1704067200, 1), ("a", "2024-01-01T01:00+01:00", 2)])) == [1, 0, 0, 0]
    assert stored(site) == [("a", "2024-01-01T00:00:00Z", 2)]
    assert counts(site.post([("a", 1704067200, 5), ("a", 1704070800, 1)])) == [1, 1, 0, 0]


@pytest.mark.parametrize("value", ["NaN", "Infinity", "1e400", "1e300"])
def test_a_value_that_is_no_measurement_is_never_stored(api_site, value):
    site = api_site(METER)
    answer = site.post(f'{{"readings": [{{"series": "a", "time": 1704067200, "value": {value}}}]}}')
    assert (answer.status_code, counts(answer), stored(site)) == (422, [0, 0, 0, 1], [])
    assert "row 1" in answer.json()["detail"]


def test_a_wrong_clock_is_rejected_by_name_and_prices_may_lie_a_week_ahead(api_site):
    site = api_site(METER | {"price": {"role": "import_price", "kind": "mean", "unit": "EUR/kWh", "interval": "1h"}})
    next_week = int(time.time()) + 7 * 86400
    answer = site.post([("a", 60, 1), ("a", "2099-01-01T00:00Z", 1), ("a", next_week, 1), ("price", next_week, -0.1)])
    assert counts(answer) == [1, 0, 0, 3]
    assert ["1970" in answer.json()["errors"][0]["message"], "2099" in answer.json()["errors"][1]["message"]] == [
        True
    ] * 2


def test_a_dry_run_shows_what_was_understood_and_stores_nothing(api_site):
    site = api_site(METER)
    answer = site.post("Zeit;Bezug;Quality\n31.01.2024 00:00;1,5;G\n", series="a", dry_run="true")
    assert (counts(answer), answer.json()["understood"]["separator"]) == ([1, 0, 0, 0], ";")
    assert answer.json()["series"]["a"]["first"] == "2024-01-31T00:00:00Z"
    assert stored(site) == []


@pytest.mark.parametrize(
    ("body", "query", "message"),
    [
        ("time,b\n2024-01-01 00:00,1\n", {}, "map=KEY=COLUMN"),
        ("time,a\n01/02/2024,1\n", {}, "date_order"),
        ("time,a\n2024-01-01 00:00,1\n", {"timezone": "Mars"}, "unknown time zone"),
        ("time,a\n2024-01-01 00:00,1\n", {"map": "a"}, "KEY=COLUMN"),
        ("time,a\n2024-01-01 00:00,1\n", {"dryrun": "1"}, "did you mean 'dry_run'?"),
        ('{"readings": [', {}, "line 1"),
        ('{"readings": ' + "[" * 5000 + "]" * 5000 + "}", {}, "deep"),
        ([("x" * 201, 1704067200, 1)], {}, "longer than 200"),
        ([("a\x00", 1704067200, 1)], {}, "control character"),
        (b"\x1f\x8bnot gzip", {}, "not valid gzip"),
        (b"", {}, "empty"),
    ],
    ids=lambda part: str(part)[:20],
)
def test_nothing_usable_is_refused_with_the_cause(api_site, body, query, message):
    answer = api_site(METER).post(body, **query)
    assert answer.status_code in (413, 422)
    assert message in answer.json()["detail"]


def test_a_body_that_unpacks_past_the_limit_is_refused(api_site):
    site = api_site(METER)
    body = gzip.compress(b"{" + b" " * limits.BATCH_BYTES, 1)
    answer = site.client.post(f"{site.path}/readings", content=body, headers={"Content-Type": "application/json"})
    assert (answer.status_code, "32 MiB" in answer.json()["detail"]) == (413, True)


def test_past_the_limit_on_series_only_new_names_are_rejected(api_site):
    site = api_site(METER)
    site.post([(f"n{number}", 1704067200, 1) for number in range(limits.SERIES_PER_SITE - 1)])
    answer = site.post([("one more", 1704067200, 1), ("a", 1704067200, 1), ("n5", 1704070800, 1)])
    assert counts(answer) == [2, 0, 0, 1]
    assert "2000 series" in answer.json()["errors"][0]["message"]


def test_readings_come_back_in_pages(api_site):
    site = api_site(METER | {"b": hourly("pv_generation")})
    site.post([(key, 1704067200 + 3600 * hour, hour) for key in "ab" for hour in range(5)])
    found, cursor = [], ""
    while cursor is not None:
        page = site.get("readings", limit=3, cursor=cursor, **{"from": "2024-01-01T01:00"}).json()
        found, cursor = found + [(one["series"], one["value"]) for one in page["readings"]], page["next"]
    assert found == [(key, hour) for key in "ab" for hour in range(1, 5)]


@pytest.mark.parametrize("form", [{"format": "csv"}, {"format": "csv", "decimal": "comma"}, {"format": "xlsx"}])
def test_exported_readings_import_again_unchanged(api_site, form):
    site = api_site(
        {name: hourly("grid_import") for name in ("=cmd()", "<script>", "Süd; 1")}, timezone="Europe/Berlin"
    )
    sent = [(name, 1729987200 + 3600 * hour, -1234.5678 * hour) for name in site.file["series"] for hour in range(3)]
    site.post(sent)
    assert counts(site.post(site.get("readings", **form).content)) == [0, 0, 9, 0]


def test_users_text_stays_text_in_a_spreadsheet_and_a_gap_is_an_empty_cell(api_site):
    site = api_site({"a": hourly("electricity_in", asset="=cmd()")}, assets={"=cmd()": {"type": "boiler"}})
    site.post([("a", "2024-01-01T00:00Z", -1.5), ("a", "2024-01-03T00:00Z", 1)])
    query = {"kpi": "electricity_in", "by": "day"}
    lines = [line.split(";") for line in site.get("kpis", format="csv", decimal="comma", **query).text.splitlines()]
    assert [(cells[1], cells[4]) for cells in lines[1:3]] == [("'=cmd()", "-1,5"), ("'=cmd()", "")]
    sheet = openpyxl.load_workbook(io.BytesIO(site.get("kpis", format="xlsx", **query).content)).active
    assert (sheet["B2"].value, sheet["B2"].data_type, sheet["E2"].value, sheet["E3"].value) == (
        "=cmd()",
        "s",
        -1.5,
        None,
    )
