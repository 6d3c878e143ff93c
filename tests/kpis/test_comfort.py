import math
import subprocess
import sys

import numpy as np
import pytest

from pilotwatch.methods import fanger
from tests.frames import analyse, kpi, rows
from tests.kpis.worked import level


def room(readings, start="2024-01-01", **zone):
    units = {"indoor_temperature": "degC", "radiant_temperature": "degC", "indoor_humidity": "%", "air_speed": "m/s"}
    series = {role: level(role, units.get(role), asset="room") for role in readings}
    return analyse(series, readings, start=start, assets={"room": {"type": "zone"} | zone})


@pytest.mark.parametrize(
    ("air", "speed", "met", "vote", "dissatisfied"), [(22, 0.1, 1.2, -0.75, 17), (27, 0.3, 1.6, 0.95, 24)]
)
def test_the_examples_of_iso_7730(air, speed, met, vote, dissatisfied):
    readings = {
        "indoor_temperature": [air],
        "radiant_temperature": [air],
        "air_speed": [speed],
        "indoor_humidity": [60],
    }
    site = room(readings, metabolic_rate=met, clothing=0.5)
    assert kpi(site, "pmv")["value"] == pytest.approx(vote, abs=0.01)
    assert kpi(site, "ppd")["value"] == pytest.approx(dissatisfied, abs=0.5)
    assert kpi(site, "pmv")["note"] is None


def test_the_vote_agrees_with_pythermalcomfort_over_the_standards_range(monkeypatch):
    monkeypatch.setenv("NUMBA_OPT", "0")  # it compiles all its models on import
    from pythermalcomfort.models import pmv_ppd_iso

    ranges = ((10, 30), (10, 40), (0, 1), (10, 90), (0.8, 4), (0, 2))
    inputs = [np.random.default_rng(seed).uniform(low, high, 2000) for seed, (low, high) in enumerate(ranges)]
    theirs = pmv_ppd_iso(*inputs, limit_inputs=False, round_output=False)
    # Theirs stops iterating at the standard's tolerance of 0.015 K.
    assert fanger.predicted_mean_vote(*inputs) == pytest.approx(theirs.pmv, abs=0.02)
    assert fanger.percent_dissatisfied(theirs.pmv) == pytest.approx(theirs.ppd, abs=1e-6)


def test_the_product_does_not_import_pythermalcomfort():
    script = "import sys, pilotwatch.notebook; sys.exit('pythermalcomfort' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_only_occupied_time_counts_and_defaults_are_named():
    # At 1 clo and 1.2 met, ISO 7730's tables put neutral near 21.5 °C; 14 and 29 °C are far outside ±0.5.
    readings = {"indoor_temperature": [14, 21.5, 21.5, 21.5, 29], "indoor_humidity": [50] * 5}
    row = kpi(room(readings, occupied=[{"from": "01:00", "to": "05:00"}]), "time_in_comfort")
    assert row["value"] == 75
    assert "default clothing" in row["note"]
    assert "default metabolic_rate of 1.2" in row["note"]
    assert kpi(room(readings | {"occupancy": [3, 1, 0, 0, 0]}), "time_in_comfort")["value"] == 50
    empty = kpi(room(readings | {"occupancy": [0] * 5}), "pmv")
    assert (empty["status"], empty["note"]) == ("undefined", "Undefined, because nobody was there.")


def test_ppd_is_averaged_over_steps_and_not_taken_from_the_mean_vote():
    site = room({"indoor_temperature": [22, 28], "indoor_humidity": [60, 60]}, clothing=0.5)
    assert abs(kpi(site, "pmv")["value"]) < 0.3
    assert kpi(site, "ppd")["value"] > 17  # the first hour alone has 17, and the second more


@pytest.mark.parametrize(
    ("hours", "a", "b", "c"), [(1, 0.245, 0.248, 6.475), (2, 0.252, 0.24, 6.859), (3, 0.243, 0.278, 6.802)]
)
def test_thermal_sensation(hours, a, b, c):
    site = room({"indoor_temperature": [25], "indoor_humidity": [50]}, exposure=hours)
    saturated = 3.169  # kPa at 25 °C, from the steam tables
    assert kpi(site, "thermal_sensation")["value"] == pytest.approx(a * 25 + b * saturated / 2 - c, abs=1e-3)


def test_complaints():
    # 23 ± 0.3 K, turning every hour, has σ 0.3 K and a rate of σ 0.6 K/h. The values are the formula's, by hand.
    site = room({"indoor_temperature": [23.3, 22.7] * 200})
    assert kpi(site, "hot_complaints")["value"] == pytest.approx(1.199e-4, rel=1e-3)
    assert kpi(site, "cold_complaints")["value"] == pytest.approx(1.049e-4, rel=1e-3)


def test_a_site_without_zones_by_day():
    series = {"air": level("indoor_temperature", "degC"), "damp": level("indoor_humidity", "%")}
    days = rows(analyse(series, {"air": [22] * 48, "damp": [60] * 48}, start="2024-04-30").kpis("pmv", by="day"))
    assert days[1]["value"] == pytest.approx(-0.75, abs=0.01)  # summer clothes from 1 May: ISO 7730's first example
    assert not math.isclose(days[0]["value"], days[1]["value"], abs_tol=0.5)


def test_a_humidity_that_looks_like_a_fraction_is_doubted():
    assert "looks like a fraction" in kpi(room({"indoor_temperature": [22], "indoor_humidity": [0.6]}), "pmv")["note"]
