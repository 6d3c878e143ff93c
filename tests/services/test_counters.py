"""Counter faults, through storage and the worker's job. However the readings arrive, the answer is the same."""

import random

import pytest

from pilotwatch.services.access import OPERATOR
from pilotwatch.services.readers import quality

pytestmark = pytest.mark.database

COUNTER = {"role": "grid_import", "kind": "counter", "unit": "kWh", "interval": "1h"}
HOUR = 3600
MIDNIGHT = 1_704_067_200  # 1 January 2024

# name: readings, total, hours missing, flags, further keys
CASES = {
    "zero on a lost connection": ([100, 101, 0, 102], 2, 0, ["dip"], {}),
    "a long run of zeros": ([100, 101, *[0] * 30, 102], 2, 0, ["dip"], {}),
    "zeros that have not ended": ([100, 101, 0, 0, 0], 1, 0, ["dip"], {}),
    "zeros before the first reading": ([0, 0, 5000, 5001, 5002], 2, 1, ["new_meter"], {}),
    "a reset": ([100, 101, 0, 1, 2], 3, 1, ["reset"], {}),
    "a reset that counts past the old level": ([2, 3, 0, 1, 2, 3, 4], 5, 1, ["reset"], {}),
    "a spike": ([100, 101, 99999, 102], 2, 0, ["spike"], {}),
    "a spike of two readings": ([100, 101, 99999, 65535, 102, 103], 3, 0, ["spike"], {}),
    "a zero and a spike": ([100, 101, 0, 99999, 102], 2, 0, ["dip", "spike"], {}),
    "jitter": ([215.6, 215.7, 215.6, 215.7, 215.8], 0.2, 0, ["spike"], {}),
    "a new meter": ([5000, 5001, 120, 121, 122], 3, 1, ["reset"], {}),
    "a new meter with a higher register": ([120, 121, 50000, 50001, 50002], 3, 1, ["new_meter"], {}),
    "a charger that wakes up": ([40, 40.001, 40.002, 51.002, 51.003], 11.003, 0, [], {}),
    "a frozen register": ([10, 11, *[12] * 30, 42, 43], 33, 0, ["frozen"], {}),
    "a rollover": ([99998, 99999, 0, 1], 3, 0, [], {"rollover": 100000}),
    "a leap beyond max": ([10, 11, 111, 112], 2, 1, ["out_of_range"], {"max": 20}),
}


@pytest.mark.parametrize("delivery", ["at once", "one by one", "shuffled"])
@pytest.mark.parametrize("case", CASES)
def test_counter(stored_site, case, delivery):
    values, total, missing, flags, keys = CASES[case]
    site = stored_site({"meter": COUNTER | keys})
    readings = [("meter", MIDNIGHT + hour * HOUR, value) for hour, value in enumerate(values)]
    if delivery == "shuffled":
        random.Random(case).shuffle(readings)
    size = len(readings) if delivery == "at once" else 1 + len(readings) // 12
    for first in range(0, len(readings), size):
        site.post(readings[first : first + size])
        site.refresh()

    (found,) = quality.data_quality(site.context, OPERATOR, site.id, start="2024-01-01", end="2024-01-03")["series"]
    assert site.kpi("grid_import")["value"] == pytest.approx(total)
    assert [flag["reason"] for flag in found["flags"]] == flags
    assert sum(gap["hours"] for gap in found["gaps"][:-1]) == missing


def test_a_month_without_readings_gives_nothing_negative(stored_site):
    site = stored_site({"meter": COUNTER})
    site.post(
        [
            ("meter", "2024-01-01T00:00Z", 858.0),
            ("meter", "2024-01-31T00:00Z", 858.2),
            ("meter", "2024-01-31T01:00Z", 858.3),
        ]
    )
    assert site.kpi("grid_import")["value"] == pytest.approx(0.3)
    assert site.kpi("grid_import", start="2024-01-10", end="2024-01-11")["value"] == pytest.approx(0.2 / 30)


def test_a_stated_unit_is_converted_and_a_wrong_one_refused(stored_site):
    site = stored_site({"meter": COUNTER})
    receipt = site.post(
        [("meter", MIDNIGHT, 1), ("meter", MIDNIGHT + HOUR, 2000, "Wh"), ("meter", MIDNIGHT + 2 * HOUR, 3, "kW")]
    )
    assert site.kpi("grid_import")["value"] == 1
    assert [error.row for error in receipt.errors] == [3]
    assert "in kW and the series in kWh" in receipt.errors[0].message
