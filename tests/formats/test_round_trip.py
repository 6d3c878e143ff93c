"""Exported readings import again unchanged."""

from functools import partial

import pytest

from pilotwatch.formats.export import to_csv, to_xlsx, with_origin
from tests.formats.support import read, readings, site_with, units

COLUMNS = ("series", "time", "value", "unit")
UNITS = {"pv": "kW", "=cmd()": None, "'a;b,c": "m3", "12": "°C"}
TIMES = {"2024-10-27T02:30:00+02:00": "2024-10-27 00:30", "2024-10-27T02:30:00+01:00": "2024-10-27 01:30"}


@pytest.mark.parametrize("write", [to_csv, partial(to_csv, decimal="comma"), to_xlsx])
@pytest.mark.parametrize("value", [1.234, 1234.0, -1e-07, 0.123456789012345])
@pytest.mark.parametrize("has_origin", [False, True])
def test_round_trip(write, value, has_origin):
    rows = [dict(zip(COLUMNS, (key, time, value, unit), strict=True)) for key, unit in UNITS.items() for time in TIMES]
    table = with_origin({"site": "pv", "site_version": 3}, COLUMNS, rows) if has_origin else (COLUMNS, rows)
    batch = read(b"".join(write(*table)), site_with(**{key: {} for key in UNITS}))
    assert readings(batch) == {key: [(time, value) for time in TIMES.values()] for key in UNITS}
    assert (units(batch), batch.rejected, batch.warnings) == (set(UNITS.items()), 0, [])
