"""What must hold for any plant, on simulated ones."""

import os
from collections import Counter

import numpy as np
import pytest

from pilotwatch.balance import closure
from pilotwatch.charts.energy_flows import energy_flows
from pilotwatch.kpis.catalogue import CATALOGUE
from tests.balance.plants import draw
from tests.frames import rows

SEEDS = range(int(os.environ.get("PILOTWATCH_TEST_PLANTS", 40)))
SAVING = "primary_energy_saving"


def figures(analysis, names):
    found = {
        row["kpi"]: row for row in rows(analysis.kpis([name for name in names if name != SAVING])) if not row["asset"]
    }
    (saving,) = rows(analysis.comparison(SAVING))
    return found | {SAVING: saving | {"value": saving["future"]}}


def wrong(plant, found):
    return {
        name: (row["value"], plant.truth[name], row["status"], row["note"])
        for name, row in found.items()
        if row["value"] is not None
        and row["coverage"] == 100
        and (row["value"] != pytest.approx(plant.truth[name], rel=1e-6, abs=1e-6) or row["status"] != "ok")
    }


@pytest.mark.parametrize("seed", SEEDS)
def test_with_every_meter_each_figure_is_true_and_every_carrier_closes(seed):
    plant = draw(seed)
    analysis = plant.analysis()
    found = figures(analysis, plant.truth)
    assert wrong(plant, found) == {}
    always = (
        "space_heating",
        "self_sufficiency",
        "renewable_share_thermal",
        "self_sufficiency_thermal",
        "lcoe_thermal",
        SAVING,
    )
    assert [found[name]["note"] for name in always if found[name]["coverage"] < 100] == []

    frame = analysis._gridded.frame(*analysis._span)
    for carrier in ("electricity", "heat", "cold", "fuel"):
        if sides := closure.sides(frame, carrier):
            assert sides.supply == pytest.approx(sides.demand, abs=1e-9), carrier
    shares = [row for row in rows(analysis.kpis()) if CATALOGUE[row["kpi"]].plausible == (0, 100) and row["value"]]
    assert [row["kpi"] for row in shares if not -1e-9 <= row["value"] <= 100 + 1e-9] == []

    links = energy_flows(frame, *analysis._span)["links"]
    for name in ("space_heating", "hot_water", "space_cooling", "grid_export"):
        drawn = sum(link["value"] for link in links if link["target"] == CATALOGUE[name].name)
        assert drawn == pytest.approx(plant.truth[name], abs=1e-6)
    ends = {end for link in links if link["remainder"] for end in (link["source"], link["target"])}
    assert not ends & {"Electricity", "Heat", "Cold"}


def hide(plant, random):
    hidden = {key for key in plant.meters if key not in plant.needed and random.random() < 0.3}
    # Nothing shows that there is hot water without its meter, a household without one that includes it, or cold
    # from a chiller without a series.
    if "space_heating" not in hidden:
        hidden -= {"hot_water"}
    if hidden >= {"household_electricity", "electricity_demand"}:
        hidden -= {"grid_import"}
    if hidden >= {"chiller.electricity_in.cooling", "chiller.thermal_out.cooling"}:
        hidden -= {"chiller.electricity_in.cooling"}
    return {key: flow for key, flow in plant.meters.items() if key not in hidden}


def test_with_meters_hidden_each_figure_is_true_or_absent_with_a_reason():
    outcomes, faults = Counter(), {}
    for seed in SEEDS:
        plant, random = draw(seed), np.random.default_rng([seed, 1])
        for _ in range(2):
            meters = hide(plant, random)
            found = figures(plant.analysis(meters), plant.truth)
            if "hot_water" in plant.meters.keys() - meters.keys() and found["space_heating"]["value"]:
                assert "counts as space heating" in found.pop("space_heating")["note"]
            assert all(row["note"] for row in found.values() if row["coverage"] < 100)
            outcomes.update(row["coverage"] == 100 for row in found.values())
            faults |= {
                (seed, *sorted(plant.meters.keys() - meters.keys())): bad for bad in [wrong(plant, found)] if bad
            }
    assert faults == {}
    assert outcomes[True] > 0.45 * outcomes.total()


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_splitting_a_meter_or_an_asset_changes_no_figure(seed):
    plant, random = draw(seed), np.random.default_rng([seed, 2])
    meters = hide(plant, random)
    whole, part = figures(plant.analysis(meters), plant.truth), random.uniform(0.2, 0.8)
    twins = [name for name in plant.assets if name != "collectors"]  # a source names one asset
    halves = {}
    for key, flow in meters.items():
        asset, _, rest = key.partition(".")
        halves |= {key: part * flow, f"{asset}2.{rest}" if asset in twins else f"{key}#2": (1 - part) * flow}
    split = figures(
        plant.analysis(halves, plant.assets | {f"{name}2": plant.assets[name] for name in twins}), plant.truth
    )
    assert wrong(plant, split) == {}
    if meters.keys() >= {key for key in plant.meters if "." in key}:
        assert {name: row["value"] for name, row in split.items()} == pytest.approx(
            {name: row["value"] for name, row in whole.items()}
        )


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_meter_that_reads_what_was_derived_changes_no_figure(seed):
    plant = draw(seed)
    derivable = ("space_heating", "space_cooling", "electricity_demand", "system_electricity", "fuel", "grid_import")
    every = {name: row["value"] for name, row in figures(plant.analysis(), plant.truth).items()}
    fewer = figures(
        plant.analysis({key: flow for key, flow in plant.meters.items() if key not in derivable}), plant.truth
    )
    assert {name: row["value"] for name, row in fewer.items()} == pytest.approx(every)
