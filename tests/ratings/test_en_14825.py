import pytest

from pilotwatch.ratings import seasons
from tests.ratings.support import Rated


def points(*rows, key="cop"):
    return [dict(zip(("temperature", "capacity", key), row, strict=True)) for row in rows]


def test_the_bins_add_up_to_the_regulations_totals():
    """The last row of table 1 in Annex II of Regulation (EU) 206/2012, and its last temperatures."""
    every = {"cooling": seasons.COOLING} | seasons.HEATING
    found = {name: (sum(one.bin_hours), one.first_bin + len(one.bin_hours) - 1) for name, one in every.items()}
    assert found == {"cooling": (2602, 40), "average": (4910, 15), "warmer": (3590, 15), "colder": (6446, 15)}


ARISTON = {"thermostat_off_power": 13, "standby_power": 13, "off_power": 13, "crankcase_heater_power": 13}
AIRWELL = {"thermostat_off_power": 29, "standby_power": 15, "off_power": 15}


@pytest.mark.parametrize(
    ("climate", "load", "bivalent", "limit", "idle", "declared", "scop", "electricity"),
    [
        ("average", 5.8, -7, -10, ARISTON,
         [(-10, 5.03, 2.82), (-7, 5.13, 3.15), (2, 3.15, 4.42), (7, 2.01, 5.28), (12, 1.54, 7.28)], 4.47, 2678),
        ("warmer", 3.47, 2, 2, ARISTON, [(2, 3.47, 3.88), (7, 2.23, 5.15), (12, 1.6, 7.8)], 5.88, 790),
        ("colder", 8.08, -7, -20, ARISTON,
         [(-20, 3.69, 2.29), (-7, 4.89, 3.46), (2, 2.98, 5.11), (7, 1.95, 6.93), (12, 1.61, 7.88)], 3.85, 5175),
        ("average", 6.21, -7, -10, AIRWELL,
         [(-10, 6.21, 2.54), (-7, 5.49, 2.84), (2, 3.34, 4.6), (7, 2.15, 6.48), (12, 0.96, 8.93)], 4.76, 2694),
    ],
)  # fmt: skip
def test_certified_heat_pumps_get_their_declared_scop(
    climate, load, bivalent, limit, idle, declared, scop, electricity
):
    """Heat Pump KEYMARK data sheets of 17 December 2020, low temperature: Ariston Nimbus 50 M (ICIM-PDC-000001) and
    Airwell Wellea Split (ICIM-PDC-000062-00). The first is met within 0.4 %, the second within 0.9 %."""
    heating = {"climate": climate, "design_load": load, "bivalent_temperature": bivalent, "operation_limit": limit}
    heating |= idle | {"points": points(*declared)}
    rated = Rated("en-14825", {"medium": "water", "cooling": None, "heating": heating})
    rated.gives(within=0.01, scop=scop, heating_electricity=electricity)


@pytest.mark.parametrize(
    ("climate", "load", "bivalent", "idle", "declared", "electricity"),
    [
        ("average", 5.86, -7, ARISTON,
         [(-10, 5, 2.14), (-7, 5.19, 2.26), (2, 3.17, 3.32), (7, 2.14, 3.91), (12, 1.5, 5.4)], 3646),
        ("warmer", 2.98, 2, ARISTON, [(2, 2.98, 2.33), (7, 1.92, 3), (12, 1.59, 5.86)], 1035),
        ("colder", 8.58, -7, ARISTON,
         [(-20, 3.18, 1.54), (-7, 5.19, 2.71), (2, 3.17, 3.89), (7, 2.03, 4.95), (12, 1.6, 6.35)], 7004),
        ("average", 6, -7, AIRWELL,
         [(-10, 6, 2), (-7, 5.31, 2), (2, 3.23, 3.23), (7, 2.08, 4.6), (12, 0.92, 6.1)], 3711),
    ],
)  # fmt: skip
def test_the_same_heat_pumps_at_medium_temperature(climate, load, bivalent, idle, declared, electricity):
    """The sheets' other column, met within 0.4 and 1.3 %. Ariston's SCOP of 3.92 contradicts its own 3,646 kWh."""
    heating = {"climate": climate, "design_load": load, "bivalent_temperature": bivalent}
    heating |= idle | {"operation_limit": declared[0][0], "points": points(*declared)}
    rated = Rated("en-14825", {"medium": "water", "cooling": None, "heating": heating})
    rated.gives(within=0.015, heating_electricity=electricity)


@pytest.mark.parametrize(("reversible", "idle"), [(True, 15.13 + 40.08), (False, 15.13 + 131.664)])
def test_seer_of_a_unit_with_one_eer(reversible, idle):
    """By hand: 5.7 kW × 350 h = 1,995 kWh, at an EER of 4 is 498.75 kWh. Idle at 20, 5, 3 and 15 W: 221 h × 20 +
    2,142 h × 5 = 15.13 kWh; and the crankcase's 2,672 h × 15 = 40.08, or 5,088 h × 3 + 7,760 h × 15 = 131.664."""
    declared = points((35, 5.7, 4), (30, 4.2, 4), (25, 2.7, 4), (20, 1.2, 4), key="eer")
    changes = {"cooling.points": declared, "cooling.off_power": 3, "cooling.crankcase_heater_power": 15}
    rated = Rated("en-14825", changes | {"heating": None, "reversible": reversible})
    rated.gives(seer_on=4, cooling_demand=1995, cooling_idle_electricity=idle, seer=1995 / (498.75 + idle))


def test_seer_weights_the_bins_by_their_demand():
    """By hand, from table 1: Σ hours × (T − 16) is 2,234 for 17 to 20 °C, and 15,890 above. With an EER of 8 in the
    first and 4 in the rest: 18,124 / (2,234 / 8 + 15,890 / 4)."""
    declared = points((35, 5.7, 4), (21, 1.5, 4), (20, 1.2, 8), key="eer")
    Rated("en-14825", {"cooling.points": declared}).gives(seer_on=4.26272)


def test_cycling_and_the_back_up_heater():
    """By hand. At 12 °C the load is 0.8 of 1.6 kW, so the COP is 6.6 × (1 − 0.25 × 0.5) = 5.775, and by
    15 °C it has risen 3/5 of the 0.375 since 7 °C. At −10 °C, 4.2 of 5.2 kW come at 2.4, and 1 kW at 1."""
    bins = {row["temperature"]: row for row in Rated("en-14825").rows("heating_bins")}
    assert (bins[12]["cop"], bins[15]["cop"]) == pytest.approx((5.775, 6.0))
    assert (bins[-10]["backup"], bins[-10]["electricity"]) == pytest.approx((1, 2.75))
    stopped = Rated("en-14825", {"heating.operation_limit": -9}).rows("heating_bins")[0]
    assert (stopped["cop"], stopped["electricity"]) == (None, pytest.approx(5.2))


@pytest.mark.parametrize(("variable", "eer"), [(True, 7.6), (False, 7.6 * (1 - 0.25 * 0.2 / 2.9))])
def test_only_a_variable_unit_may_be_a_tenth_above_the_load(variable, eer):
    rated = Rated("en-14825", {"variable_capacity": variable, "cooling.points.2.capacity": 2.9})
    assert rated.column("cooling_points", "eer")[1] == pytest.approx(eer)
