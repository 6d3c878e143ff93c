"""Each expected figure is from the Annex 54 report or worked by hand, as its test says."""

import math

import pytest

from tests.ratings.support import Rated


def test_din_4709_turns_table_5_into_table_6():
    values = Rated("din-4709").values
    found = [values[f"{kind}_efficiency"] for kind in ("thermal", "electric", "overall")]
    assert found == pytest.approx([55.5, 30.4, 85.9], abs=0.1)


def test_din_4709_by_hand():
    """Table 3 has 18.5 h at 30 %, 0.5 at 63, 1 at 100 and 0.75 at 48: 7.225 h at full output."""
    Rated("din-4709").gives(weight=2.3 / 3.7, thermal_efficiency=55.2 + 0.4 * 2.3 / 3.7, profile_heat=7.225 * 30)
    changes = {"shutdowns": [{"hours": 48.2, "fuel": 800, "heat": 440, "electricity": 240}]}
    rated = Rated("din-4709", changes | {"primary_energy_factors": {"electricity": 2.2, "fuel": 1.1}})
    rated.gives(overall_efficiency=85, weighted_efficiency=115)


@pytest.mark.parametrize("hours", [24.5, 48.2])
def test_din_4709_does_not_interpolate_a_test_that_ended_in_time(hours):
    """Section 2.5: a shutdown within half an hour after 24 or 48 h ends the test, and its figures are the result."""
    rated = Rated("din-4709", {"shutdowns.1.hours": hours})
    rated.gives(thermal_efficiency=55.6, electric_efficiency=30.4)
    assert "weight" not in rated.values


def test_italian_ex_ante_by_hand():
    """Zone E: 91 × (400 + 200) + 184 × 50 kWh of fuel, 91 × 158 + 184 × 11 of power, 91 × 368 + 184 × 27 of heat."""
    rated = Rated("italian-ex-ante")
    saving = 100 * (1 - 63800 / (16402 / 0.396 + 38456 / 0.9))
    rated.gives(days=366, fuel=63800, electricity=16402, heat=38456, heat_rate=3.88977, primary_energy_saving=saving)
    assert "366" in rated.notes
    weighted = Rated("italian-ex-ante", {"nominal_weight": 0.25, "mechanical": True})
    weighted.gives(electric_efficiency=0.92 * (0.25 * 28 + 0.75 * 25.7085), thermal_efficiency=15.75 + 0.75 * 60.2759)


@pytest.mark.parametrize(
    ("zone", "days"),
    {
        "A": [21, 84, 130, 130],
        "B": [30, 91, 124, 120],
        "C": [43, 93, 119, 110],
        "D": [64, 102, 99, 100],
        "E": [91, 91, 94, 90],
        "F": [140, 110, 75, 40],
    }.items(),
)
def test_trigeneration_has_the_days_of_table_2(zone, days):
    cooling = {"fuel": 100, "electricity": 25, "heat": 20, "cooling": 28}
    rated = Rated("italian-ex-ante", {"climate_zone": zone, "summer_cooling": cooling})
    assert rated.column("day_types", "days") == days


def test_virtual_cycle_by_hand():
    """With n = 1 the curve is 12 kW × 6,000 / (6,000 + t), which holds 72,000 ln 2 kWh and ends at 6 kW. It reaches
    10 kW for 1,200 h, 7.5 kW for 3,600 h, and 5 kW throughout. Equations 9 and 10 then weight 0.2, 0.4 and 0.4."""
    rated = Rated("virtual-cycle", {"annual_demand": 72000 * math.log(2), "peak_demand": 10, "rated_heat": 10})
    assert rated.column("cycle", "hours_reached") == pytest.approx([1200, 3600, 6000, 6000])
    rated.gives(exponent=1, end_factor=0.6, electric_efficiency=24.2, thermal_efficiency=63, heat=42000)
    rated.gives(primary_energy_saving=100 * (1 - 1 / (24.2 / 46 + 0.7)))


def test_virtual_cycle_of_a_unit_that_never_reaches_full_load():
    """With n = 2 the curve holds 36,000 kWh. It starts at 12 kW, and is 16/3 kW at 3,000 h."""
    rated = Rated("virtual-cycle", {"annual_demand": 36000, "peak_demand": 10, "rated_heat": 64 / 3})
    assert rated.column("cycle", "hours") == pytest.approx([0, 0, 6000 * (1.125**0.5 - 1), 9000 - 6000 * 1.125**0.5])
    rated.gives(exponent=2, end_factor=0.3, operating_hours=3000)


def test_form_21t_by_hand():
    """A boiler of 100 kW has 81 %. Heat 0.086 × 300 = 25.8, cooling 0.187 × 10, power 0.187 × 150; fuel 43 toe."""
    Rated("form-21t").gives(separate_primary_energy=55.72, net_saving=12.72, saving_index=1272 / 55.72)
    Rated("form-21t", {"green_electricity": 100}).gives(net_saving=12.72 * (1 - 18.7 / 55.72))


@pytest.mark.parametrize(
    ("year", "percent"), {2005: 39.1, 2006: 40.9, 2007: 41.5, 2008: 42.1, 2009: 42.8, 2010: 46}.items()
)
def test_form_21t_has_the_grid_efficiencies_that_the_report_prints(year, percent):
    assert 8.6 / Rated("form-21t", {"year": year}).values["grid_factor"] == pytest.approx(percent, abs=0.06)


def test_japanese_house_by_hand():
    """Table 12: 0.836 × 30 + 1.048 × 25 − 1.003, less 40 % of what is above 45. Engine: 28.497 + 27.895 + 1.4838."""
    Rated("japanese-house").gives(unadjusted=50.277, adjustment=2.1108, primary_energy=48.1662)
    Rated("japanese-house", {"system": "engine"}).gives(unadjusted=57.8758)
    own = {"system": "other", "coefficients": {"c1": 1, "c2": 2, "c3": 3}}
    Rated("japanese-house", own).gives(unadjusted=83)


def test_japanese_house_fits_its_coefficients():
    """The trials lie ±1 GJ from 0.9 × electricity + 1.1 × heat + 2, in a pattern that no plane can follow."""
    rows = ((10, 10, 23), (20, 10, 30), (10, 20, 32), (20, 20, 43))
    trials = [dict(zip(("electricity", "heat", "primary_energy"), row, strict=True)) for row in rows]
    Rated("japanese-house", {"system": "other", "trials": trials}).gives(c1=0.9, c2=1.1, c3=2)


def steady(thermal, electric):
    """A package with the same efficiencies at every load."""

    def day(heat):
        return {"fuel": heat / thermal, "electricity": heat / thermal * electric}

    loads = [{"load": 10} | day(24), {"load": 30} | day(72)]
    return {"full_output": day(240) | {"heat": 240}, "hot_water": day(5.8) | {"heat": 5.8}, "part_loads": loads}


@pytest.mark.parametrize(("thermal", "electric", "rate"), [(1, 0, 0.194), (0.9, 0, 0.216), (0.5, 0.2, 0.161)])
def test_hper_gives_table_19(thermal, electric, rate):
    assert Rated("hper", steady(thermal, electric)).values["hper"] == pytest.approx(rate, abs=0.0005)


@pytest.mark.parametrize(
    ("regime", "band", "fuel"),
    [
        ("continuous", 2.5, 0.75 * 12 + 0.25 * 48),
        ("continuous", 51, 0.7 * 144 + 0.3 * 480),
        ("unimodal", 66.5, 324),
        ("bimodal", 45.5, 226.5),
        ("mixed", 51, 226.5 + 97.5 * 5.5 / 21),
        ("mixed", 83, 324 + 156 * 16.5 / 33.5),
    ],
)
def test_hper_interpolates_between_tests(regime, band, fuel):
    """By hand, with 12 kWh in standby: 16 h at full output take 320 + 4 kWh, and 11 h take 220 + 6.5."""
    rated = Rated("hper", {"regime": regime, "standby.fuel": 12, "profiles.0.extended_heating": 1.05})
    assert {row["load"]: row["fuel"] for row in rated.rows("bands")}[band] == pytest.approx(fuel)


def test_hper_with_auxiliaries_by_hand():
    """243 days at 30 % take 34,992 kWh of fuel, and give 6,998.4 of electricity and 17,496 of heat. At the smaller
    ratio, 500 h × 10 kW come from an electric heater, which makes the package a net user."""
    profile = {"full_load_hours": 1749.6, "days": [0, 0, 0, 243] + [0] * 9}
    profiles = [
        profile | {"plant_size_ratio": 1, "demand_hours": 1749.6},
        profile | {"plant_size_ratio": 0.5, "demand_hours": 2249.6},
    ]
    changes = {"regime": "continuous", "profiles": profiles, "plant_size_ratio": 0.6, "internal_circulator": False}
    small = (34992 * 0.194 + (2961 + 130 + 5000 - 6998.4) * 0.422) * 1.289 / (17496 + 2961 + 5000)
    large = (34992 * 0.194 + (2961 + 130 - 6998.4) * 0.568) * 1.289 / (17496 + 2961)
    rated = Rated("hper", changes | {"package": "heat_only", "hot_water": None})
    rated.gives(hper=0.8 * small + 0.2 * large, hper_at_1=large)
    regular = Rated("hper", changes | {"package": "regular", "hot_water.cylinder_loss": 2}).rows("years")[1]
    fuel = 34992 * (1 + (225 * 5.8 + 0.67 * 730) / 17496) + 113 * 11.6
    assert (regular["fuel"], regular["heat"]) == pytest.approx((fuel, 17496 + 338 * 5.8))


def test_hper_says_when_the_days_and_the_hours_disagree():
    assert "check both" not in Rated("hper").notes
    assert "1,292 full-load hours" in Rated("hper", {"profiles.0.full_load_hours": 1000}).notes
