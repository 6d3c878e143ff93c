"""The export of readings, which is written a column at a time and read a page ahead."""

import threading
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from pilotwatch.ahead import one_ahead
from pilotwatch.errors import InvalidInput
from pilotwatch.formats import export
from pilotwatch.formats.readings_export import COLUMNS, Stretch, to_table
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.readers import readings
from tests.servers import wait_for

POWER = {"role": "grid_import", "kind": "sample", "unit": "kW"}
START = 1704067200


def exported(site, series=(), start=None, end=None):
    return readings.all_readings(site.context, OPERATOR, site.id, series=series, start=start, end=end)


@pytest.mark.parametrize("decimal", ["point", "comma"])
@pytest.mark.parametrize("tick", [1, 1000, 10**6])
def test_the_csv_is_what_python_writes_row_by_row(decimal, tick):
    random = np.random.default_rng(1)
    edges = np.array([0, *(10.0**power for power in range(-9, 16))])
    edges = np.concatenate([edges, np.nextafter(edges, 0), np.nextafter(edges, np.inf)])
    spread = 10 ** random.uniform(-12, 15, 300)
    sizes = np.concatenate([edges, spread, spread.round(), spread.round(3)])
    values = np.concatenate([sizes, -sizes])
    times = START * 10**6 + np.arange(len(values)) * 250 * tick
    units = [None, "m³", "=1+1", 'a,b;"c"']
    places = random.integers(len(units), size=len(values))
    names = ["pv", "-1.5", '\'Süd; "1", 2.0']
    stamps = [(datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=time)).isoformat() for time in times.tolist()]
    rows = [
        {"series": name, "time": stamp.replace("+00:00", "Z"), "value": value, "unit": units[place]}
        for name in names
        for stamp, value, place in zip(stamps, values.tolist(), places, strict=True)
    ]
    written = to_table([Stretch(name, times, values, units, places) for name in names], "csv", decimal)
    assert b"".join(written).split(b"\r\n") == b"".join(export.to_csv(COLUMNS, rows, decimal)).split(b"\r\n")


@pytest.mark.parametrize("page", [1, 2, 3, 4, 100])
def test_each_reading_comes_once_and_in_order_wherever_a_page_ends(stored_site, monkeypatch, page):
    monkeypatch.setattr(readings, "_EXPORT_PAGE", page)
    site = stored_site({"a": POWER, "empty": POWER})
    site.post([("a", START + second, second) for second in range(3)])
    site.post([("=b", START, 1, "W"), ("=b", START + 1, 2.5), ("=b", START + 2, -3, "W"), ("=b", START + 3, 4, "@")])
    assert b"".join(to_table(exported(site), "csv", "point")).decode().split("\r\n") == [
        "series,time,value,unit",
        "a,2024-01-01T00:00:00Z,0.0,kW",
        "a,2024-01-01T00:00:01Z,1.0,kW",
        "a,2024-01-01T00:00:02Z,2.0,kW",
        "'=b,2024-01-01T00:00:00Z,1.0,W",
        "'=b,2024-01-01T00:00:01Z,2.5,",
        "'=b,2024-01-01T00:00:02Z,-3.0,W",
        "'=b,2024-01-01T00:00:03Z,4.0,'@",
        "",
    ]


def test_a_refusal_comes_before_the_first_row(stored_site):
    with pytest.raises(InvalidInput, match="unknown series"):
        exported(stored_site({"a": POWER}), series=["b"])


def test_a_reader_that_stalls_holds_no_connection_and_one_that_leaves_no_thread(stored_site, monkeypatch):
    monkeypatch.setattr(readings, "_EXPORT_PAGE", 2)
    site = stored_site({"a": POWER})
    site.post([("a", START + second, second) for second in range(10)])
    before, stretches = set(threading.enumerate()), exported(site)
    assert next(stretches).values.tolist() == [0, 1]
    assert next(stretches).values.tolist() == [2, 3]
    wait_for(lambda: site.context.database.engine.pool.checkedout() == 0, "the connection", seconds=10)
    del stretches
    wait_for(lambda: set(threading.enumerate()) <= before, "the thread to end", seconds=10)


def test_the_next_item_is_made_ahead_and_an_error_waits_for_its_turn():
    made = []

    def items():
        for item in "ab":
            made.append(item)
            yield item
        raise InvalidInput("the third")

    ahead = one_ahead(items())
    assert next(ahead) == "a"
    wait_for(lambda: made == ["a", "b"], "the second item", seconds=10)
    assert next(ahead) == "b"
    with pytest.raises(InvalidInput, match="the third"):
        next(ahead)
