"""The simulated sites, without a server. Expected values follow from the conservation of energy."""

from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd
import pytest

from pilotwatch.demo.sites import SITES, change_date
from pilotwatch.demo.world import World
from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.notebook import Analysis
from pilotwatch.site.loading import parse_site
from pilotwatch.times import DAY
from tests.findings.houses import inspected

TODAY = date(2025, 6, 18)
DEMOS = {demo.id: demo for demo in SITES}
every_site = pytest.mark.parametrize("name", DEMOS)

# What no demo site has: a cooling network, a CHP unit that makes cold, and zones with lines between them.
WITHOUT_A_VALUE = {"district_cooling", "cooling_export", "surplus_factor_cooling", "lorp_zonal_up", "lorp_zonal_down"}
WITHOUT_A_VALUE |= {"starts_per_day", "run_length", "running_hours", "standby_energy"}  # nor readings that fine


def site_on(name, today):
    site = parse_site(DEMOS[name].site_file(change_date(today)))
    return site, site.instant(str(today))


@cache
def flows_of(name):
    site, now = site_on(name, TODAY)
    return pd.DataFrame(DEMOS[name].model(World(site, DEMOS[name].climate, now)))


@cache
def analysis_of(name):
    site, now = site_on(name, TODAY)
    table = DEMOS[name].readings(site, now).loc[:now]
    return Analysis(site.document(), table.set_axis(pd.to_datetime(table.index, unit="us", utc=True)))


@cache
def results_of(name):
    return analysis_of(name).kpis(start=str(change_date(TODAY))), analysis_of(name).comparison()


@pytest.mark.parametrize(
    ("name", "sources", "sinks"),
    [
        (
            "alpine-office",
            "import pv",
            "export office chiller_el hp_el_heating hp_el_cooling hp_el_taps hp_aux store_aux",
        ),
        ("alpine-office", "boiler_heat boiler_taps hp_heating hp_taps store_out", "heating taps store_in"),
        ("alpine-office", "chiller_cold hp_cooling", "cooling"),
        ("nordic-housing", "import pv battery_out", "export battery_in homes hp1_el hp1_aux hp1_backup hp2_el hp2_aux"),
        (
            "nordic-housing",
            "district_heat hp1_heat hp1_backup buffer_out tank_out",
            "heating taps buffer_in substation_loss",
        ),
        (
            "mediterranean-complex",
            "import",
            "general solar_pump store_aux sorption_aux desiccant_aux coil_el chiller_el",
        ),
        (
            "mediterranean-complex",
            "district_heat solar store_out",
            "heating taps sorption_in desiccant_in store_in pipe_loss",
        ),
        ("mediterranean-complex", "sorption_cold desiccant_cold chiller_cold", "cooling"),
        ("atlantic-campus", "grid chp_el", "campus"),
        ("atlantic-campus", "chp_heat boiler_heat tank_out", "heating taps pool network_loss tank_in"),
    ],
)
def test_a_balance_closes_in_every_step_with_no_flow_running_backwards(name, sources, sinks):
    flows = flows_of(name)
    np.testing.assert_allclose(flows[sources.split()].sum(axis=1), flows[sinks.split()].sum(axis=1), atol=1e-9)
    assert flows[[key for key in f"{sources} {sinks}".split() if key != "grid"]].min().min() > -1e-9


@pytest.mark.parametrize(
    ("name", "store"),
    [
        ("alpine-office", "store"),
        ("nordic-housing", "buffer"),
        ("nordic-housing", "tank"),
        ("nordic-housing", "battery"),
        ("mediterranean-complex", "store"),
        ("atlantic-campus", "tank"),
    ],
)
def test_a_store_makes_no_energy_and_holds_no_more_than_its_site_file_says(name, store):
    flows, (site, _) = flows_of(name), site_on(name, TODAY)
    content = flows[f"{store}_content"]
    put_in = (flows[f"{store}_in"] - flows[f"{store}_out"]) * site.step_length / DAY * 24
    assert (np.diff(content, prepend=0) <= put_in + 1e-9).all()
    capacity = results_of(name)[0].query("kpi == 'storage_capacity' and asset == @store").value.item()
    assert content.min() >= 0
    assert 0.7 * capacity < content.max() <= capacity


@pytest.mark.parametrize(("name", "store"), [("alpine-office", "store"), ("nordic-housing", "buffer")])
def test_a_store_is_charged_at_lower_prices_than_it_is_discharged(name, store):
    flows = flows_of(name)
    charged, discharged = (np.average(flows.price, weights=flows[f"{store}_{way}"]) for way in ("in", "out"))
    assert charged < 0.8 * discharged


@every_site
def test_a_longer_run_starts_with_the_same_readings(name):
    site, now = site_on(name, TODAY)
    shorter, longer = (DEMOS[name].readings(site, until) for until in (now, now + 40 * DAY + 12345))
    assert shorter.index[-1] >= now + DAY - site.step_length
    pd.testing.assert_frame_equal(shorter, longer.iloc[: len(shorter)], check_exact=True)


def test_any_first_day_gives_a_baseline_year_and_holds_the_events_and_faults():
    days = [date(2027, 1, 1) + timedelta(days=number) for number in range(3 * 366)]
    earliest = {change_date(today): today for today in reversed(days)}
    for change, today in earliest.items():
        site, now = site_on("alpine-office", today)
        assert site.instant(site.baseline.end) - site.instant(site.baseline.start) >= 364.9 * DAY
        assert all(site.instant(str(change)) < start < end < now - DAY for start, end in map(site.span, site.events))
        last_fault = max(fault.day + fault.hours / 24 for demo in SITES for fault in demo.faults)
        assert last_fault + 10 < (today - change).days


@every_site
def test_results_are_whole_and_beyond_doubt(name):
    results, _ = results_of(name)
    retired = results.asset.isin(["boiler", "chiller"]) & (name == "alpine-office")
    assert results[(results.status != "ok") & ~retired].kpi.tolist() == []
    assert results[results.note.fillna("").str.contains("suspicious|stuck")].kpi.tolist() == []
    assert [key for key, found in analysis_of(name)._gridded.doubts.items() if found.contradictions] == []


@every_site
def test_some_targets_are_met_and_some_missed_and_the_investment_pays_back(name):
    _, comparison = results_of(name)
    targets = comparison[comparison.target.notna()]
    assert set(targets.kpi) == set(site_on(name, TODAY)[0].targets)
    assert set(targets.target_met) == {True, False}
    assert 3 < comparison.query("kpi == 'simple_payback'").future.item() < 25


def test_nearly_every_kpi_has_a_value_on_some_site():
    found = set()
    for results, comparison in map(results_of, DEMOS):
        found |= set(results.dropna(subset="value").kpi)
        found |= set(comparison.dropna(subset=["baseline", "future"], how="all").kpi)
    assert set(CATALOGUE) - found == WITHOUT_A_VALUE


@every_site
def test_the_planted_faults_of_the_plant_are_found_and_little_else(name):
    planted = {"alpine-office": ("low_pv_yield", "roof", 350), "nordic-housing": ("backup_heater", "hp1", 310)}
    found = [one for one in inspected(analysis_of(name))["findings"] if one["code"] != "target_off_track"]
    if name in planted:
        code, asset, day = planted[name]
        (own,) = [one for one in found if (one["code"], one["asset"]) == (code, asset)]
        assert 0 < (date.fromisoformat(own["found_on"]) - change_date(TODAY)).days - day <= 7
        found.remove(own)
    assert len(found) <= 2, [one["title"] for one in found]
