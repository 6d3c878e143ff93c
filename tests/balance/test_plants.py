"""Plants whose parts interact. Flows are kW in two hours, and each expected value is worked by hand."""

import pytest

from pilotwatch.errors import InvalidInput
from tests.frames import analyse, compared, hourly, kpi, notes_of, rows

TYPES = {
    **dict.fromkeys(("hp", "chiller"), "heat_pump"),
    **{"boiler": "boiler", "chp": "chp", "collectors": "solar_thermal", "store": "thermal_storage"},
    "sorption": "sorption_chiller",
}


def plant(meters, shares=(0, 0), parameters=None, **keys):
    """A meter is `role`, `asset.role` or `asset.role.use`. `shares` are the renewable ones of grid and network."""
    series, assets = {}, {}
    for name in meters:
        asset, role, *use = name.split(".") if "." in name else (None, name)
        series[name] = hourly(role, **({"asset": asset} if asset else {}), **({"use": use[0]} if use else {}))
        assets |= {asset: {"type": TYPES[asset], **keys.get(asset, {})}} if asset else {}
    return analyse(
        series,
        {name: kw if isinstance(kw, list) else [kw, kw] for name, kw in meters.items()},
        assets=assets,
        carriers={
            "electricity": {"pe_nonrenewable": 2, "price": 0.25, "renewable_share": shares[0]},
            "gas": {"pe_nonrenewable": 1.1, "price": 0.08},
            "district_heat": {"pe_nonrenewable": 0.6, "price": 0.1, "renewable_share": shares[1]},
        },
        economics={"investment": 0, "lifetime": 20, "discount_rate": 4},
        parameters=parameters or {},
        baseline={"method": "reference"},
        future={"from": "2024-01-01"},
    )


def pump(electricity, heat):
    return {"hp.electricity_in": electricity, "hp.thermal_out": heat}


CHP = {"chp.fuel_in": 10, "chp.electricity_out": 3, "chp.thermal_out": 6}
NO_OUTAGES = {"grid_capacity": 0, "grid_outage_rate": 0}
SAVING = "primary_energy_saving"
STORED = {"store.charge": [3, 0], "store.discharge": [0, 3]}

CASES = {
    "a heat pump with no use, and a hot-water meter": (
        plant(pump(3, 10) | {"hot_water": 2}),
        {"spf": 10 / 3, SAVING: 100 * (1 - 6 / (10 / 0.9 * 1.1)), "space_heating": 16},
    ),
    "district heat, and a hot-water meter": (
        plant({"district_heat": 10, "hot_water": 2}, shares=(0, 40)),
        {"lcoe_thermal": 0.1, "renewable_share_thermal": 40},
    ),
    "a backup heater": (
        plant(pump(1, 3) | {"hp.backup": 1}),
        {"spf": 2, "cop": 3, SAVING: 100 * (1 - 4 / (4 / 0.9 * 1.1))},
    ),
    "the heat meter behind the heater": (
        plant(pump(1, 3) | {"hp.backup": 1}, hp={"backup_heat": "included"}),
        {"spf": 1.5, "cop": 2, "space_heating": 6},
    ),
    "district heat and collectors": (plant({"district_heat": 8, "collectors.thermal_out": 2}), {"space_heating": 20}),
    "exported heat": (plant(CHP | {"heat_export": 4}), {"space_heating": 4}),
    "heat into a chiller": (plant(CHP | {"sorption.thermal_in": 6, "sorption.thermal_out": 4}), {"space_heating": 0}),
    "district cooling and a chiller": (
        plant({"district_cooling": 7, "chiller.electricity_in.cooling": 1, "chiller.thermal_out.cooling": 3}),
        {"space_cooling": 20, "spf": 3},
    ),
    "a boiler's stored heat": (
        plant(
            pump([0, 1], [0, 3])
            | STORED
            | {"boiler.thermal_out": [9, 0], "boiler.fuel_in": [10, 0], "space_heating": 6}
        ),
        {"spf": 3},
    ),
    "solar cooling": (
        plant({"collectors.thermal_out": 10, "sorption.thermal_in": 10, "sorption.thermal_out": 6}),
        {"solar_fraction": 100},
    ),
    "solar cooling beside a boiler": (
        plant(
            {
                "collectors.thermal_out": 10,
                "boiler.thermal_out": 6,
                "sorption.thermal_in": 10,
                "sorption.solar_in": 10,
                "sorption.thermal_out": 6,
            }
        ),
        {"solar_fraction": 50},
    ),
    "collectors feed a heat pump": (
        plant(pump(1, 4) | {"collectors.thermal_out": 3}, hp={"source": "collectors"}),
        {"renewable_energy_ratio": 0.6, "primary_energy_ratio": 2, "spf": 4, "solar_fraction": 75},
    ),
    "collectors feed it through a store": (
        plant(pump([0, 1], [0, 4]) | STORED | {"collectors.thermal_out": [3, 0]}, hp={"source": "store"}),
        {"renewable_energy_ratio": 0.6, "space_heating": 4, "spf": 4, "solar_fraction": 75},
    ),
    "a booster on district heat": (
        plant(pump(1, 4) | {"district_heat": 3}, hp={"source": "district_heat"}),
        {"renewable_energy_ratio": 0, "space_heating": 8, "self_sufficiency_thermal": 25, "spf": 4},
    ),
    "ambient heat is renewable": (plant(pump(1, 4)), {"renewable_share_thermal": 75}),
    "more renewable heat than is used": (
        plant({"district_heat": 9, "collectors.thermal_out": 2, "space_heating": 9}, shares=(0, 100)),
        {"renewable_share_thermal": 100},
    ),
    "a battery charged from the grid": (
        plant(
            {
                "pv_generation": 0,
                "battery_charge": [2, 0],
                "battery_discharge": [0, 1.8],
                "grid_import": [2.2, 0],
                "grid_export": 0,
            }
        ),
        {"load_cover_factor": 0, "self_sufficiency": 0},
    ),
    "a battery that trades": (
        plant(
            {
                "pv_generation": [0, 1],
                "battery_charge": [3, 0],
                "battery_discharge": [0, 3],
                "grid_import": [4, 0],
                "grid_export": [0, 3],
            }
        ),
        {"self_consumption": 0, "self_sufficiency": 0},  # the PV ran only while more than it was exported
    ),
    "a battery that exports the PV later": (
        plant(
            {
                "pv_generation": [4, 0],
                "battery_charge": [3, 0],
                "battery_discharge": [0, 3],
                "grid_import": 0,
                "grid_export": [0, 2],
            }
        ),
        {"self_consumption": 50, "self_sufficiency": 100},
    ),
    "the heater's heat is supply": (
        plant(pump(1, 3) | {"hp.backup": 1, "space_heating": 4}),
        {"internal_lolp_thermal": 0},
    ),
    "a battery's discharge is supply": (
        plant(
            {"pv_generation": [4, 0], "battery_charge": [2, 0], "battery_discharge": [0, 2], "electricity_demand": 2},
            parameters=NO_OUTAGES,
        ),
        {"internal_lolp": 0, "total_lolp": 0},
    ),
    "a store's discharge is supply": (
        plant(
            pump([1, 0], [5, 0]) | {"collectors.thermal_out": [2, 0], "space_heating": [4, 3]} | STORED,
            hp={"rated_power": 2, "outage_rate": 0},
        ),
        {"internal_lolp_thermal": 0, "total_lolp_thermal": 0},
    ),
    "own heat and bought cold": (plant(pump(1, 3) | {"district_cooling": 1}), {"self_sufficiency_thermal": 75}),
    "a CHP's fuel is shared by output": (
        plant(CHP | {"electricity_demand": 3}),
        {"lcoe": 0.8 / 9, "lcoe_thermal": 0.8 / 9},
    ),
    "a CHP that exports": (
        plant(CHP | {"grid_export": 3, "grid_import": 0}),
        {SAVING: 100 * (1 - 11 / (6 / 0.9 * 1.1 + 3 * 2))},
    ),
    "a heat pump on own PV": (plant(pump(1, 3) | {"pv_generation": 1}), {"lcoe_thermal": 0, "energy_cost": 0}),
    "a reversible unit that names no use": (
        plant(pump(1, 4) | {"space_heating": [4, 0], "space_cooling": [0, 4]}),
        {"spf": 4, "renewable_share_thermal": 75},
    ),
    "a boiler for hot water alone": (
        plant(
            {
                "hp.electricity_in.heating": 1,
                "hp.thermal_out": 4,
                "boiler.fuel_in.dhw": 3,
                "space_heating": 4,
                "hot_water": 2,
            }
        ),
        {"spf": 4, "spf_space_heating": 4, "renewable_share_thermal": 50},
    ),
    "collectors, and no other source declared": (
        plant({"solar_heat": 2, "space_heating": 8}),
        {"solar_fraction": 25, "renewable_share_thermal": 25, "internal_lolp_thermal": 100},
    ),
    "a heater for hot water beside a heat pump that names no use": (
        plant(pump(1, 4) | {"hp.backup.dhw": 0.5, "hot_water": 1}),
        {"spf": 3, "space_heating": 7},
    ),
    "collectors feed a heat pump directly and through its store": (
        plant(pump(1, 4) | STORED | {"collectors.thermal_out": [6, 0]}, hp={"source": "store"}),
        {"spf": 4, "space_heating": 8, "renewable_energy_ratio": 0.6, "solar_fraction": 75},
    ),
    "an ice store that only the ground charges": (
        plant(pump(1, 4) | {"store.charge": [3, 0], "store.discharge": 3}, hp={"source": "store"}),
        {"spf": 4, "space_heating": 8, "renewable_energy_ratio": 0.6},
    ),
    "collectors give more than the hot water": (
        plant({"solar_heat": 10, "hot_water": 2}),
        {"solar_fraction": 100, "space_heating": 16},
    ),
    "collectors for hot water": (
        plant({"solar_heat": 2, "hot_water": 4}),
        {"solar_fraction": 50, "renewable_self_sufficiency_thermal": 50},
    ),
    "collectors and a boiler for hot water": (
        plant({"solar_heat": 1, "hot_water": 4, "boiler.fuel_in.dhw": 3.5}),
        {"solar_fraction": 25},
    ),
    "solar heat waits in a tank without meters": (
        plant({"solar_heat": [4, 0], "space_heating": [2, 6], "fuel": [0, 5]}),
        {"solar_fraction": 50},
    ),
    "a gas boiler's own electricity": (
        plant({"boiler.electricity_in": 0.1, "boiler.thermal_out": 9, "fuel": 10}),
        {"space_heating": 18, "boiler_efficiency": 90, SAVING: 100 * (1 - 11.2 / 11), "lcoe_thermal": 0.825 / 9},
    ),
    "an electric boiler": (plant(pump(1, 4) | {"boiler.electricity_in": 2}), {"spf": 2, "space_heating": 12}),
    "hot water before and behind a tank that names no use": (
        plant(
            {"hp.electricity_in.dhw": [1, 0], "hp.to_storage": [3, 0], "hp.thermal_out.dhw": [1, 1.5]}
            | {"store.charge": [3, 0], "store.discharge": [1, 1.5]}
        ),
        {"hot_water": 2.5, "spf": 2.5},
    ),
    "only the heat to the tank is metered": (
        plant({"hp.electricity_in.dhw": 1, "hp.to_storage": 3}),
        {"hot_water": 6, "spf": 3},
    ),
    "hot water that the heat pump doesn't make": (
        plant({"hp.electricity_in.heating": 3, "hp.thermal_out.heating": 10, "hot_water": 2}),
        {"spf": 10 / 3, SAVING: 100 * (1 - 6 / (10 / 0.9 * 1.1))},
    ),
    "cold from a chiller that only the grid meter sees": (
        plant({"hp.electricity_in.heating": 3, "hp.thermal_out.heating": 9, "space_cooling": 3, "grid_import": 4}),
        {"spf": 3, SAVING: 100 * (1 - 8 / (11 + 2))},
    ),
    "a reversible unit's losses in summer": (
        plant(pump(1, 4) | {"space_heating": 0, "space_cooling": 3.6}),
        {"spf": 3.6},
    ),
    "a chiller whose driving heat is called heating": (
        plant({"solar_heat": 10, "sorption.thermal_in.heating": 10, "sorption.thermal_out": 6}),
        {"space_cooling": 12, "space_heating": 0, "solar_fraction": 100},
    ),
}


@pytest.mark.parametrize(
    ("site", "name", "expected"),
    [
        pytest.param(site, *one, id=f"{title}: {one[0]}")
        for title, (site, found) in CASES.items()
        for one in found.items()
    ],
)
def test_a_plant(site, name, expected):
    row = compared(site, name) if name == SAVING else kpi(site, name)
    assert (row.get("future", row.get("value")), row["status"], row["coverage"]) == (
        pytest.approx(expected, abs=1e-9),
        "ok",
        100,
    ), row["note"]


@pytest.mark.parametrize("daily", ["electricity_in", "thermal_out", "space_heating"])
def test_a_meter_that_is_read_daily_changes_no_share(daily):
    """The heat pump runs every other hour at a COP of 3, and the boiler beside it burns nothing."""
    series = {role: hourly(role, asset="hp") for role in ("electricity_in", "thermal_out")}
    series |= {role: hourly(role) for role in ("space_heating", "fuel")}
    readings = {
        "electricity_in": [2, 0] * 24,
        "thermal_out": [6, 0] * 24,
        "space_heating": [6, 0] * 24,
        "fuel": [0] * 48,
    }
    series[daily]["interval"], readings[daily] = "1d", [sum(readings[daily]) / 2, *[None] * 23] * 2
    site = analyse(series, readings, assets={"hp": {"type": "heat_pump"}})
    assert kpi(site, "spf")["value"] == pytest.approx(3, rel=0.03)  # the first hour has no surplus to draw on
    assert kpi(site, "renewable_share_thermal")["value"] == pytest.approx(200 / 3, rel=0.03)


@pytest.mark.parametrize("late", ["electricity_in", "thermal_out"])
def test_a_meter_that_came_later_is_not_zero_while_its_heat_pump_ran(late):
    series = {role: hourly(role, asset="hp") for role in ("electricity_in", "thermal_out")}
    readings = {"electricity_in": [1, 1], "thermal_out": [4, 4]}
    series[late]["active_from"], readings[late][0] = "2024-01-01T01:00", None
    site = analyse(series, readings, assets={"hp": {"type": "heat_pump"}})
    assert [(row["value"], row["coverage"]) for row in rows(site.kpis("cop,spf"))] == [(4, 50)] * 2


def test_heat_that_a_sorption_unit_gives_has_no_known_origin():
    site = plant({"solar_heat": 10, "sorption.thermal_in": 4, "sorption.thermal_out.heating": 6})
    assert kpi(site, "space_heating")["value"] == 24
    assert "heat_from_heat" in [note["code"] for note in notes_of(site, "solar_fraction")]


def test_the_rest_of_the_heat_is_said_to_be_space_heating():
    assert "rest_is_heating" in [note["code"] for note in notes_of(plant(pump(3, 10) | {"hot_water": 2}), "spf")]


def test_a_hot_water_meter_alone_is_not_the_plants_output():
    row = kpi(plant({"system_electricity": 3, "hot_water": 2}), "spf")
    assert (row["value"], row["status"]) == (None, "missing_input")
    assert "space_heating" in row["note"]


def test_each_carriers_saving_is_a_row():
    found = rows(plant(pump(3, 9)).comparison("final_energy_saving"))
    assert {row["carrier"]: row["future"] for row in found} == {"electricity": -6, "gas": 20}


@pytest.mark.parametrize(
    ("meters", "name"),
    [
        (pump(1, 3000), "cop"),
        ({"store.charge": 1, "store.discharge": 1.68}, "storage_efficiency"),
        (pump(3, 10) | {"space_heating": 2}, "spf"),
        (pump(3, 10) | {"space_heating": 15}, "spf"),
        ({"electricity_demand": 4, "grid_import": 1, "pv_generation": 1, "grid_export": 0}, "self_sufficiency"),
    ],
)
def test_an_impossible_figure_is_given_and_doubtful(meters, name):
    row = kpi(plant(meters), name)
    assert (row["value"] is not None, row["status"]) == (True, "doubtful")


def test_a_doubtful_figure_is_not_better_and_meets_no_target():
    def compare(heat):
        series = {role: hourly(role, asset="hp") for role in ("electricity_in", "thermal_out")}
        readings = {"electricity_in": [1] * 48, "thermal_out": [3] * 24 + [heat] * 24}
        periods = {"baseline": {"from": "2024-01-01", "to": "2024-01-02"}, "future": {"from": "2024-01-02"}}
        site = analyse(series, readings, assets={"hp": {"type": "heat_pump"}}, targets={"cop": {"min": 3.5}}, **periods)
        return tuple(compared(site, "cop")[key] for key in ("future", "status", "improved", "target_met"))

    assert compare(4) == (4, "ok", True, True)
    assert compare(40) == (40, "doubtful", None, None)


def test_a_store_gives_the_same_figures_in_any_window():
    """Charged from the grid on the first day, from PV on the third, and emptied on the day after each."""
    days = {"pv_generation": [0, 0, 2, 0], "battery_charge": [1, 0, 1, 0], "battery_discharge": [0, 1, 0, 1]}
    days |= {"grid_import": [2, 0, 0, 0], "grid_export": [0] * 4}
    site = plant({role: [kw for kw in daily for _ in range(24)] for role, daily in days.items()})
    alone = [kpi(site, "self_sufficiency", start=f"2024-01-0{day}", end=f"2024-01-0{day + 1}") for day in range(1, 5)]
    assert [row["value"] for row in alone] == list(site.kpis("self_sufficiency", by="day").value) == [0, 0, 100, 100]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"hp": {"source": "roof"}}, "gives no heat"),
        ({"hp": {"source": "chiller"}, "chiller": {"source": "hp"}}, "feed each other"),
    ],
)
def test_a_source_must_give_heat(keys, message):
    with pytest.raises(InvalidInput, match=message):
        plant(pump(1, 3) | {"chiller.thermal_out": 1}, **keys)
