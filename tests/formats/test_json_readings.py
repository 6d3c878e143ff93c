import json

import pytest

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.json_readings import load_json, read_json
from tests.formats.support import errors, readings, site_with, times, units, values

TIME = "2024-01-15T10:00:00Z"


def send(*items, **options):
    body = json.dumps({"readings": [{"series": "pv", "time": TIME, "value": 1} | item for item in items]})
    return read_json(body.encode(), site_with(pv={"aliases": ["solar"]}), ReadOptions(**options))


def test_names_are_resolved_and_unknown_ones_pass():
    batch = send({"series": "solar", "unit": "W"}, {"series": "other", "value": "2.5"}, {"value": True})
    assert readings(batch) == {"pv": [("2024-01-15 10:00", 1)] * 2, "other": [("2024-01-15 10:00", 2.5)]}
    assert units(batch) == {("pv", "W"), ("pv", None), ("other", None)}


def test_times_are_iso_local_or_unix():
    spellings = [TIME, "2024-01-15 11:00", 1705312800, 1705312800.0, 1705312800000, 1705312800 * 10**9, "1705312800"]
    assert times(send(*({"time": time} for time in [*spellings, 2024011511]))) == ["2024-01-15 10:00"] * 8
    assert times(send({"time": "2024-01-15 05:00"}, timezone="America/New_York")) == ["2024-01-15 10:00"]


def test_an_open_date_order_is_refused():
    with pytest.raises(InvalidInput, match="date_order"):
        send({"time": "01/02/2024"})
    assert times(send({"time": "01/02/2024 01:00"}, date_order="dmy")) == ["2024-02-01 00:00"]


def test_null_and_empty_are_no_readings_and_no_errors():
    batch = send({"value": None}, {"value": "", "time": None})
    assert (batch.readings, batch.rejected) == ([], 0)


@pytest.mark.parametrize(
    ("item", "named"),
    [
        ({"value": float("nan")}, "NaN"),
        ({"value": float("-inf")}, "-Infinity"),
        ({"value": 10**400}, "finite"),
        ({"value": "1e400"}, "finite"),
        ({"value": "1,5"}, "'1,5'"),
        ({"value": [1]}, "number"),
        ({"time": "noon"}, "'noon'"),
        ({"time": None}, "time"),
        ({"time": True}, "time"),
        ({"time": 10**40}, "time"),
        ({"series": None}, "series"),
        ({"series": "a\ud800"}, "control character"),
        ({"unit": 5}, "unit"),
        ({"units": "Wh"}, "'units'"),
    ],
)
def test_a_bad_reading_is_named_and_the_good_ones_stay(item, named):
    batch = send({}, item, {"value": 3})
    [(row, message)] = errors(batch)
    assert (values(batch), row) == ([1, 3], 2)
    assert named in message


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_encodings(encoding):
    assert load_json('{"name": "Zürich"}'.encode(encoding)) == {"name": "Zürich"}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (b'{\n  "a": 1,\n}', "line [23], column"),
        (b'{"a":\n "Z\xfcrich"}', "line 2, column 4.*UTF-8"),
        (b"\n" + b"[" * 100_000, "line 2, column 21.*nested"),
        (b'{"a": 1, "a": 2}', "'a' comes twice"),
        (b"1" * 5000, "digits"),
        (b" ", "empty"),
    ],
)
def test_faulty_json_is_refused(body, message):
    with pytest.raises(InvalidInput, match=message):
        load_json(body)


def test_brackets_in_strings_are_no_nesting():
    document = ["\\", '"' + "[" * 50]
    assert load_json(json.dumps(document).encode()) == document


@pytest.mark.parametrize("body", [b"5", b'{"data": []}', b'{"readings": [], "unit": "Wh"}'])
def test_another_shape_is_refused(body):
    with pytest.raises(InvalidInput, match="reading"):
        read_json(body, site_with(), ReadOptions())


@pytest.mark.parametrize(
    "time",
    [
        *["2024-01-15T10:00:00.1234567Z", "2024-01-15 10:00+05:30", "2024-07-15T10:00:00-03:00", "2024-07-15 10:00"],
        *["2024-10-27 02:30", "2024-10-27 03:00", "2024-03-31 02:30", "2024-02-30 10:00", "2024-01-15T24:00Z"],
        *[1705312800.25, 1705312800123, 1705312800123456789, 999999999, 2024011511, 202401151130, 10**19 - 1],
    ],
)
def test_a_usual_time_is_read_the_same_beside_an_unusual_one(time):
    alone, beside = send({"time": time}), send({"time": time}, {"series": "other", "time": "yesterday"})
    assert (times(alone), errors(alone)) == (times(beside), errors(beside)[:-1])
