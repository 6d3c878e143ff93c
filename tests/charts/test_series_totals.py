import pytest

from tests.frames import hourly

pytestmark = pytest.mark.database


def test_flows_are_summed_levels_averaged_and_a_gap_is_no_zero(api_site):
    site = api_site(
        {
            "meter": hourly("grid_import", unit="Wh"),
            "outdoor": hourly("outdoor_temperature", kind="mean", unit="degC"),
            "pulses": {"kind": "interval", "unit": "l", "interval": "1h"},
        },
        timezone="Europe/Berlin",
    )
    site.post([("meter", f"2024-03-31T{hour:02}:00", 500) for hour in range(24) if hour != 2])  # a day of 23 hours
    site.post([(key, f"2024-04-01T0{hour}:00", 3 + 2 * hour) for hour in range(6) for key in ("outdoor", "pulses")])
    window = {"from": "2024-03-31", "to": "2024-04-02", "by": "day"}
    found = [(r["series"], r["value"], r["unit"], r["statistic"], r["coverage"]) for r in site.rows("totals", **window)]
    assert found == [
        ("meter", 11.5, "kWh", "total", 100),
        ("meter", None, "kWh", "total", 0),
        ("outdoor", None, "degC", "mean", 0),
        ("outdoor", 8, "degC", "mean", 25),
        ("pulses", None, "l", "total", 0),
        ("pulses", 48, "l", "total", 25),
    ]
    assert [row["value"] for row in site.rows("totals", "csv", series="meter", **window)] == ["11.5", ""]
