"""The flexibility KPIs, on cases worked by hand."""

import pytest

from tests.flexibility.support import analysis
from tests.frames import analyse, hourly, kpi, rows


def value(name, readings, **site):
    return kpi(analysis(readings, **site), name)["value"]


def test_the_indicators_of_annex_67():
    readings = {"reference": [4, 4, 4, 4], "load": [4, 1, 6, None], "price": [1, 3, 1, 1]}
    assert value("flexible_efficiency", readings) == pytest.approx(100 * (9 - 2) / 20)
    assert value("shifted_load", readings) == pytest.approx(100 * 3 / 12)


@pytest.mark.parametrize(
    ("price", "settings", "expected"),
    [
        ([1, 2, 3, 4, 5], {}, (5 + 4 - 2 - 1) / 12),  # the quartiles are 2 and 4
        ([1, 1, 1, 1, 2], {}, (14 - 1) / 15),  # equal quartiles: at or under, and over
        ([1, 2, 2, 2, 2], {}, (5 - 10) / 15),  # and nothing over: under, and at
        ([-1, 2, 3, 4, 5], {"low_signal": 0, "high_signal": 5}, (5 - 1) / 6),
        ([0.3, 0.1 + 0.2, 0.3, 0.3, 0.3], {}, None),
    ],
)
def test_flexibility_factor(price, settings, expected):
    readings = {"load": [5, 4, 3, 2, 1], "price": price}
    assert value("flexibility_factor", readings, flexibility=settings) == pytest.approx(expected)


def test_each_period_has_its_own_quartiles_and_contribution_level():
    readings = {
        "load": [3] * 12 + [1] * 12 + [1] * 12 + [4] * 12,
        "price": [1] * 12 + [2] * 12 + [10] * 12 + [20] * 12,
        "request": [6] * 12 + [2] * 12 + [1] * 24,
    }
    found = rows(analysis(readings).kpis("flexibility_factor,contribution_level,dr_power_tracking", by="day"))
    assert [row["value"] for row in found] == pytest.approx([0.5, -0.6, 0.5, 2.5, 1, 1 - 3 / 5])


def test_tracking_can_be_negative():
    assert value("dr_power_tracking", {"load": [4, 0], "request": [0, 1]}) == -1


def test_capacity_index_passes_over_a_reference_of_zero():
    assert value("flexibility_capacity_index", {"reference": [4, 2, 0], "load": [3, 3, 5]}) == (25 + 50) / 2


def generator(name, output, net=None, unit=None, **ramping):
    """One unit of 2 to 10 kW that ramps by 3 kW in an hour, and by default serves the whole demand."""
    series = {"demand": hourly("electricity_demand"), "engine": {"kind": "mean", "unit": "W", "interval": "1h"}}
    settings = {"units": {"engine": unit or {"min": 2, "max": 10, "ramp_rate": 0.05}}} | ramping
    readings = {"demand": net or output, "engine": [1000 * power for power in output]}
    return kpi(analyse(series, readings, step="1h", flexibility={"ramping": settings}), name)


OUTPUT = [4, 8, 9, 3, 5]  # ramps +4, +1, −6, +2; room up 3, 2, 1, 3; room down 2, 3, 3, 1


@pytest.mark.parametrize(
    ("name", "settings", "expected"),
    [
        # Φ from a table. Up, the shortfalls are 1, −1, −7 and −1 kW; down, they are −6, −4, 3 and −3.
        ("lorp_up", {"forecast_error": 1}, 100 * (0.84134 + 0.15866 + 0 + 0.15866) / 4),
        ("lorp_down", {"forecast_error": 2}, 100 * (0.00135 + 0.02275 + 0.93319 + 0.06681) / 4),
        ("lorp_up", {"forecast_error": 0}, 25),
        # With no forecast, σ = √(57/4) = 3.775 around the present load: Φ(−0.795), Φ(−0.530), Φ(−0.265), Φ(−0.795).
        ("lorp_up", {}, 100 * (0.21339 + 0.29812 + 0.39554 + 0.21339) / 4),
        ("irre_up", {}, 4 / 4 + 0 / 4 + 1 / 4),
        ("irre_down", {}, 4 / 4),
        # Over two hours the ramps are +5, −5 and −4, and the room down is 2, 6 and 6.
        ("irre_down", {"horizon": "2h"}, 1 / 3 + 1 / 3),
        ("irre_up", {"unit": {"max": 10}}, 2 / 4 + 0 / 4 + 1 / 4),  # room up 6, 2, 1, 7
    ],
)
def test_ramping(name, settings, expected):
    assert generator(name, OUTPUT, **settings)["value"] == pytest.approx(expected, abs=1e-3)


def test_units_that_do_not_serve_the_net_load_are_pointed_out():
    row = generator("lorp_up", OUTPUT, net=[20] * 5, forecast_error=0)
    assert row["value"] == 100
    assert "list every supply" in row["note"]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"net_load": "demnd"}, "did you mean 'demand'"), ({"horizon": "90min"}, "multiple of the step")],
)
def test_ramping_settings_that_do_not_fit_the_site(settings, cause):
    row = generator("irre_up", OUTPUT, **settings)
    assert row["status"] == "missing_input"
    assert cause in row["note"]


def test_the_grid_and_a_battery_as_units_that_also_absorb():
    series = {role: hourly(role) for role in ("grid_net", "battery_charge", "battery_discharge")}
    series["battery"] = {"formula": "battery_discharge - battery_charge", "unit": "kW"}
    readings = {"grid_net": [5, 5, 3], "battery_charge": [2, 0, 0], "battery_discharge": [0, 2, 6]}
    units = {"grid_net": {"min": -5, "max": 5}, "battery": {"min": -3, "max": 3}}
    site = analyse(series, readings, step="1h", flexibility={"ramping": {"units": units, "forecast_error": 0}})
    # The net load is 3, 7 and 9 kW, and the units reach 8. Their room is 5 and 1 kW, for ramps of 4 and 2.
    assert [kpi(site, name)["value"] for name in ("lorp_up", "lorp_down", "irre_up")] == [50, 0, 1]
    assert "list every supply" not in kpi(site, "lorp_up")["note"]


@pytest.mark.parametrize(
    ("name", "line", "grid", "expected"),
    [
        # The unit gives 2 of its 3 kW, and the line 2, 4 and 7 kW. The load then changes by +2, +3 and −8 kW.
        ("lorp_zonal_up", {"import_limit": 20}, 30, 0),
        ("lorp_zonal_up", {"import_limit": 5}, 30, 100 / 3),  # room 4, 2, −1
        ("lorp_zonal_up", {"import_limit": 20}, 5, 100 / 3),  # the grid has 3, 1 and 0 kW more to give
        ("lorp_zonal_down", {}, 30, 0),  # room 4, 6, 9
        ("lorp_zonal_up", {}, 30, 200 / 3),  # room −1, −3, −6
    ],
)
def test_a_zone_has_its_own_units_and_what_its_line_carries(name, line, grid, expected):
    series = {key: {"kind": "mean", "unit": "kW", "interval": "1h"} for key in ("load", "unit", "grid")}
    zones = {"annex": {"units": ["unit"], "net_load": "load", **line}}
    ramping = {"units": {"unit": {"max": 3}, "grid": {"max": grid}}, "forecast_error": 0, "zones": zones}
    readings = {"load": [4, 6, 9, 1], "unit": [2, 2, 2, 1], "grid": [2, 4, 7, 0]}
    site = analyse(series, readings, step="1h", assets={"annex": {"type": "zone"}}, flexibility={"ramping": ramping})
    assert kpi(site, name)["value"] == pytest.approx(expected)
