"""Worked by hand. The example's unit gives 12 kW of heat and 5 of power from 19, or 6 and 2 from 9.5 at its lowest."""

import pytest

from tests.ratings.support import Rated

HOURS = 31 * 24


def january(demand, alpha, changes=None):
    """A day of 7 °C for 12 hours and 15 °C for 12, so that heating falls 5 to 1 on its halves."""
    conditions = {"storage_adequacy": alpha, "mean_temperature": 11, "temperature_swing": 8}
    given = {"demand": [demand] + [{}] * 11, "monthly_profile.months.0": conditions}
    given["monthly_profile.temperature_profile"] = [-0.5] * 12 + [0.5] * 12
    return Rated("uni-ts-11300-4", given | (changes or {}))


def test_fractional_contribution():
    """80 % of (9,000 + 1,200 + 60 − 260) and half of 800 kWh make 8,400 kWh, or 700 h."""
    demand = {"space_heating": 9000, "hot_water": 1200, "absorption": 800, "recovered_heat": 260}
    shares = [{"heat_share": 80, "absorption_share": 50, "storage_loss": 60}] + [{"heat_share": 0}] * 11
    changes = {"method": "fractional_contribution", "fractional_contribution.months": shares}
    rated = january(demand | {"auxiliary_electricity": 100}, 0, changes)
    rated.gives(heat=8400, fuel=13300, electricity=3400, primary_energy=13300 - 2.18 * 3400)


@pytest.mark.parametrize(
    ("mean", "alpha", "heat", "power", "fuel"),
    [
        (9, 0, 6, 2.5, 9.5),  # 15 kW is cut to 12, and at 3 kW the unit is off
        (9, 1, 9, 3.5, 14.25),
        (9, 4, 9, 3.5, 14.25),
        (9, 0.25, 6.75, 2.75, 10.6875),
        (6, 0, 5, 2, 95 / 12),  # 10 kW for half of the day
        (20, 1, 12, 5, 19),
        (3, 1, 3, 1, 4.75 * 1.01),  # k = 0.005 × 6 / 3
        (0.006, 1, 0.006, 0.002, 0.0095 * 2),  # k would be 5
    ],
)
def test_monthly_profile(mean, alpha, heat, power, fuel):
    january({"space_heating": mean * HOURS}, alpha).gives(
        heat=heat * HOURS, electricity=power * HOURS, fuel=fuel * HOURS
    )


def test_hot_water_and_cooling_follow_their_own_profiles():
    """Of 100 kWh of hot water a day, the hours with 8, 12, 9, 8, 9 and 7 reach the unit's range. Cooling falls on the
    12 hours above 23 °C, at 8 kW less 1 kW recovered."""
    january({"hot_water": 3100}, 0).gives(heat=53 * 31)
    cooled = january(
        {"absorption": 4 * HOURS, "recovered_heat": HOURS}, 0, {"monthly_profile.months.0.mean_temperature": 24}
    )
    cooled.gives(heat=3.5 * HOURS)


def test_a_demand_that_the_weather_cannot_place_is_spread_evenly():
    rated = january({"absorption": 7 * HOURS}, 0)
    rated.gives(heat=7 * HOURS)
    assert "Jan calls for cooling" in rated.notes


def test_each_month_may_have_its_own_temperature_profile():
    """February's day is flat, so all of its 9 kW are within the unit's range."""
    profile = [-0.5] * 12 + [0.5] * 12 + [0] * 264
    changes = {"monthly_profile.temperature_profile": profile, "monthly_profile.months.1.storage_adequacy": 0}
    rated = january({"space_heating": 9 * HOURS}, 0, changes | {"demand.1": {"space_heating": 9 * 672}})
    assert rated.column("months", "heat")[:2] == pytest.approx([6 * HOURS, 9 * 672])


def test_a_cooler_return_gives_more():
    """Equations 27 and 28 at 45 °C: 13 − 0.4 × 1 and 5.5 − 0.4 × 0.5 kW."""
    rated_point = {"heat": 12, "power": 5, "fuel": 19, "heat_at_35": 13, "power_at_35": 5.5}
    changes = {"performance": [rated_point], "monthly_profile.months.0.return_temperature": 45}
    january({"space_heating": 20 * HOURS}, 1, changes).gives(heat=12.6 * HOURS, electricity=5.3 * HOURS)


def test_the_normalised_curve():
    """Equations 24 to 26 at half the power: 0.6 × 19 kW of fuel, and 0.95 × 0.6 × 17 − 2.5 = 7.19 kW of heat."""
    changes = {"performance": [{"heat": 12, "power": 5, "fuel": 19}]}
    changes["monthly_profile.normalised_curve"] = [{"electric_load": 50, "delta": 0.6, "gamma": 0.95}]
    january({"space_heating": 7.19 * HOURS}, 1, changes).gives(electricity=2.5 * HOURS, fuel=11.4 * HOURS)
