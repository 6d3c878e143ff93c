import numpy as np
import pytest

from pilotwatch.ratings.heat_led import operate
from tests.ratings.support import Rated

UNIT = {"name": "A", "heat": 10, "power": 4, "fuel": 16, "store_capacity": 24, "investment": 15000}


def year(day, *units, step="1h", changes=None):
    demand = {"step": step, "heat": day, "electricity": [1] * len(day), "repeats": [365]}
    given = {
        "demand": demand,
        "candidates": [UNIT | unit for unit in units],
        "boiler_efficiency": 80,
        "discount_rate": 0,
    }
    return Rated("vdi-4656", given | (changes or {}))


def row(rated):
    return {k: v for table in rated.rating.tables for k, v in table.rows[0].items()}


@pytest.mark.parametrize(("step", "steps"), [("1h", 24), ("15min", 96)])
def test_a_steady_load_by_hand(step, steps):
    """At 4 kW with the store's loss, the unit fills 24 kWh in 4 h and rests for 6: 876 cycles and 3,504 h. Of its 4 kW,
    1 is used on site. The boiler alone would burn 3.5 × 8,760 / 0.8 kWh."""
    unit = {"store_loss": 0.5, "start_fuel": 1, "standby_power": 0.1, "maintenance": 0.2}
    rated = year([3.5] * steps, unit, step=step)
    fuel, bought, sold = 3504 * 16 + 876, 5256 * 1.1, 3504 * 3
    cost = fuel * 0.09 + bought * 0.32 - sold * 0.1 + 1000 + 3504 * 0.2
    expected = {"hours": 3504, "starts": 876, "heat": 35040, "fuel": fuel, "boiler_heat": 0, "most_hours": 3066}
    expected |= {"grid_import": bought, "grid_export": sold, "cost": cost, "store_loss": 4380}
    expected["co2"] = fuel * 0.22 + (bought - sold) * 0.45
    assert {name: row(rated)[name] for name in expected} == pytest.approx(expected)
    rated.gives(cost_saving=38325 * 0.09 + 8760 * 0.32 - cost)


def test_the_store_helps_before_the_boiler():
    """By hand: 12 h at 9 kW store 12 kWh, which cover the first 2 of the 12 h at 16 kW."""
    found = row(year([9] * 12 + [16] * 12, {}))
    expected = {"hours": 8760, "starts": 1, "boiler_heat": 60 * 365, "boiler_fuel": 75 * 365, "boiler_peak": 6}
    expected |= {"boiler_hours": 3650, "boiler_starts": 365}
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_a_modulating_unit_without_a_store():
    """By hand: at 7.5 kW it is half way between its two points. At 2 kW it is off."""
    unit = {"lowest_heat": 5, "lowest_power": 1, "lowest_fuel": 8, "store_capacity": 0}
    found = row(year([7.5] * 12 + [2] * 12, unit))
    expected = {"electricity": 2.5 * 4380, "fuel": 12 * 4380, "boiler_heat": 2 * 4380, "starts": 365}
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_the_ranking_follows_the_chosen_measure():
    """The annuity of 15 years at 3 % is 8.377 %, from the usual tables."""
    units = {"name": "Cheap"}, {"name": "Efficient", "fuel": 15, "investment": 90000}
    assert year([8] * 24, *units).column("ranking", "candidate")[:2] == ["Cheap", "Efficient"]
    rated = year([8] * 24, *units, changes={"rank_by": "co2", "discount_rate": 3})
    assert (rated.values["best"], rated.column("ranking", "rank")) == ("Efficient", [1, 2, None])
    rated.gives(annuity_factor=8.377)


@pytest.mark.parametrize("capacity", [0, 0.001, 0.7, 30, 1e6])
def test_heat_is_conserved(capacity):
    loads = np.random.default_rng(1).choice([0, 0.3, 2, 4.999, 5, 8, 14], 2000)
    run = operate(loads, 1, lowest=5, rated=10, capacity=capacity)
    assert run.running @ run.output + run.boiler.sum() - run.stored == pytest.approx(loads.sum())
    assert run.running.min() >= 0
    assert run.running.max() <= 1 + 1e-9


def test_a_tiny_store_is_called_out():
    """By hand: a cycle of 0.001 / 5 + 0.001 / 5 h."""
    rated = year([5] * 24, {"store_capacity": 0.001})
    assert row(rated)["starts"] == pytest.approx(8760 * 2500, abs=1)
    assert "larger store" in rated.notes
