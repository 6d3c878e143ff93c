"""A project's own KPIs. Expected values are worked out by hand, or are what the simulated building was made with."""

import numpy as np
import pytest

from pilotwatch.errors import InvalidInput
from pilotwatch.services.sites import checked_site
from pilotwatch.site.references import renamed, uses_of
from tests.baselines.buildings import IS_FUTURE, OUTDOOR, PERIODS, daily, heating, table, weather
from tests.frames import analyse, compared, hourly, kpi, rows

LEVEL = {"kind": "mean", "unit": "degC", "interval": "1h"}
SERIES = {
    "main": hourly("grid_import"),
    "hp_el": hourly("electricity_in", asset="hp", unit="Wh"),
    "hp heat": hourly("thermal_out", asset="hp"),
    "supply": LEVEL | {"role": "supply_temperature", "asset": "hp"},
    "outside": LEVEL | {"role": "outdoor_temperature", "unit": "degF"},
    "taps": hourly("water", unit="l"),
    "running": {"kind": "mean", "interval": "1h"},
}
READINGS = {
    "main": [4, 6, 10, 20],
    "hp_el": [1000, 2000, 3000, 4000],
    "hp heat": [5, 7, 9, 9],
    "supply": [30, 34, 36, 40],
    "outside": [32, 41, 41, 50],
    "taps": [100, 0, 0, 500],
    "running": [1, 0, 0.5, 1],
}
SITE = {"step": "60min", "floor_area": 200, "assets": {"hp": {"type": "heat_pump"}}}
PRICED = {"carriers": {"electricity": {"price": 0.25}}}


def site(formula, unit=None, readings=READINGS, **others):
    return analyse(SERIES, readings, **SITE, **PRICED, kpis={"own": {"formula": formula, "unit": unit}} | others)


def document(formula, unit=None, **others):
    kpis = {"own": {"formula": formula, "unit": unit}} | others
    return {"id": "a", "timezone": "UTC", "series": SERIES, "kpis": kpis} | SITE


@pytest.mark.parametrize(
    ("formula", "unit", "expected"),
    [
        ("total(hp_el) / floor_area", "kWh/m²", 10 / 200),
        ("total(hp_el) / floor_area", "MJ/m2", 36 / 200),
        ("total(hp.electricity_in) / total(grid_import)", "%", 25),
        ('total( "hp heat" ) / total(hp_el)', None, 3),
        ("peak(main) / floor_area", "W/m²", 100),
        ("total(main) / peak(main)", "min", 120),
        ("mean(supply) - mean(outside)", "K", 35 - 5),
        ("(mean(supply) + mean(outdoor_temperature)) / 2", "°C", 20),
        ("cop * (mean(supply) - mean(outside)) / mean(supply)", "%", 100 * 3 * 30 / 308.15),
        ("hp.cop / 3.5", "%", 300 / 3.5),
        ("energy_cost / floor_area", "EUR/m²", 10 / 200),
        ("total(water)", "l", 600),
        ("total(running)", "h", 2.5),
        ("total(hp_el) / 5 [kWh]", "cycles", 2),
        ("mean(main) / 5 [kWh]", "1/day", 48),
        ("max(total(main) - 50 [kWh], 0)", "kWh", 0),
        ("100 [%] - self_sufficiency", "%", 100),
    ],
)
def test_a_formula_is_worked_out_in_the_unit_asked_for(formula, unit, expected):
    row = kpi(site(formula, unit), "own")
    assert (row["value"], row["unit"], row["status"]) == (pytest.approx(expected), unit or "", "ok")


def test_it_may_use_another_own_kpi_and_is_listed_unasked():
    found = rows(site("2 * share", "%", share={"formula": "total(hp_el) / total(main)", "unit": "%"}).kpis())
    assert [(row["kpi"], row["value"]) for row in found[:2]] == [("own", 50), ("share", 25)]


def test_all_terms_count_the_same_steps():
    """Without the last hour: 6 of 20 kWh. Each total by itself would give 6 of 40."""
    row = kpi(site("total(hp_el) / grid_import", "%", READINGS | {"hp_el": [1000, 2000, 3000, None]}), "own")
    assert (row["value"], row["coverage"], row["status"]) == (pytest.approx(30), 75, "low_coverage")


def test_what_is_wrong_with_a_term_reaches_the_figure():
    impossible = kpi(site("cop / 10", None, READINGS | {"hp heat": [50, 70, 90, 90]}), "own")
    assert (impossible["value"], impossible["status"]) == (3, "doubtful")
    assert kpi(site("total(main) / total(hp_el)", None, READINGS | {"hp_el": [0] * 4}), "own")["status"] == "undefined"
    assert kpi(site("min(cop, 7)", None, READINGS | {"hp_el": [0] * 4}), "own")["status"] == "undefined"
    lacking = kpi(site("total(district_heat)", "kWh"), "own")
    assert lacking["status"] == "missing_input" and "district_heat" in lacking["note"]


def test_a_yearly_figure_from_four_hours_is_doubtful():
    row = kpi(site("mean(grid_import) / floor_area", "kWh/m²/year"), "own")
    assert (row["value"], row["status"]) == (pytest.approx(10 * 8766 / 200), "doubtful")


@pytest.mark.parametrize(
    ("formula", "unit", "cause"),
    [
        ("total(hp_el) / floor_area", "kW", "the formula gives .* and needs kW"),
        ("total(hp_el)", None, "needs a `unit`"),
        ("total(hp_el) + peak(hp_el)", "kWh", "the formula mixes"),
        ("total(hp_el)", "smurfs", "not a known unit"),
        ("100 * total(hp_el) / total(main)", "%", "converts to % by itself"),
        ("self_sufficiency - 5", "%", r"as 5 \[%\]"),
        ("total(main) / 1000", "MWh", "looks like a unit conversion"),
        ("mean(supply) - mean(outside)", "degC", "from absolute zero"),
        ("total(main) / mean(outside)", "kWh/K", "from absolute zero"),
        ("total(supply)", "K*h", "has no total"),
        ("hp_el / floor_area", "kWh/m2", r"total\(hp_el\)"),
        ("total(main - hp_el)", "kWh", "takes one series or role"),
        ("total(hp_ell)", "kWh", "is no series or role.*hp_el"),
        ("total(electricity_in)", "kWh", "role of an asset"),
        ("npv / floor_area", "EUR/m2", "itself a comparison"),
        ("energy_cost", "CHF", "currency is EUR"),
        ("opex / total(main)", "EUR/kWh/year", "no amount of the period"),
        ("2 * own", None, "need each other"),
        ("__import__('os').system('true')", None, "can't be read"),
        ("cop(3)", None, "may use only"),
    ],
)
def test_a_formula_that_would_mislead_is_refused(formula, unit, cause):
    with pytest.raises(InvalidInput, match=f"^kpis.*{cause}"):
        checked_site(document(formula, unit))


def test_ids_and_sizes_are_checked():
    with pytest.raises(InvalidInput, match=r"kpis\.co2: Pilotwatch has this id"):
        checked_site(document("cop", co2={"formula": "cop"}))
    chain = {f"k{n}": {"formula": f"k{n + 1} + k{n + 2}" if n < 60 else "cop"} for n in range(62)}
    with pytest.raises(InvalidInput, match="more than 100 inputs"):
        checked_site(document("k0", **chain))
    with pytest.raises(InvalidInput, match="are for the formulas under `kpis`"):
        checked_site(document("cop") | {"series": SERIES | {"v": {"formula": "total(main)", "unit": "kW"}}})


def test_a_renamed_series_is_renamed_in_the_formula_and_a_kpi_of_that_name_is_not():
    file = checked_site(document("total(main) / main", main={"formula": "grid_import", "unit": "kWh"}))
    assert uses_of(file, "main") == ["kpis.own.formula"]
    assert renamed(file, "main", "a b", keep_alias=False)["kpis"]["own"]["formula"] == 'total("a b") / main'


def flats(formula, unit, method="weather_adjusted", **site):
    """The future is 2 K milder. Its gas is 20 % under the old building's, and only the first flat uses less."""
    rng = np.random.default_rng(1)
    outdoor = weather(rng, milder=2)
    gas = heating(outdoor) * rng.normal(1, 0.03, len(outdoor))
    readings = table(gas=gas * np.where(IS_FUTURE, 0.8, 1), outdoor=outdoor, a=np.where(IS_FUTURE, 5, 10), b=30)
    series = {"gas": daily("fuel"), "outdoor": OUTDOOR} | dict.fromkeys("ab", daily("household_electricity"))
    periods = PERIODS | {"baseline": PERIODS["baseline"] | {"method": method}}
    own = {"own": {"formula": formula, "unit": unit, "better": "lower"}}
    return analyse(series, readings, step="60min", floor_area=100, kpis=own, **(periods | site)), gas[IS_FUTURE].sum()


def test_it_gets_a_weather_adjusted_baseline_an_interval_and_a_target():
    analysis, unchanged = flats("total(gas) / floor_area", "kWh/m²", targets={"own": {"max_change_percent": -2}})
    row = compared(analysis, "own")
    assert row["baseline"] == pytest.approx(unchanged / 100, rel=0.01)
    assert (row["method"], row["improved"], row["target_met"]) == ("weather_adjusted", True, True)
    assert row["uncertainty"] == pytest.approx(compared(analysis, "fuel")["uncertainty"] / 100, rel=1e-3)


def test_one_of_several_meters_that_are_modelled_as_one_is_compared_with_itself():
    row = compared(flats("total(a)", "kWh")[0], "own")
    assert (row["baseline"], row["future"], row["method"]) == (pytest.approx(3650), pytest.approx(1825), "same_dates")


def test_a_made_up_plant_has_no_reading_of_a_real_meter():
    own = {"own": {"formula": "total(hp_el)", "unit": "kWh"}}
    periods = {"baseline": {"method": "reference"}, "future": {"from": "2024-01-01"}}
    row = compared(analyse(SERIES, READINGS, **SITE, **periods, kpis=own), "own")
    assert (row["baseline"], row["future"]) == (None, 10) and "Name the role" in row["note"]


@pytest.mark.parametrize(
    ("formula", "unit", "baseline"),
    [
        ("2 * total(a) - total(b)", "kWh", -3650),
        ("total(a) / total(b)", "%", 100 / 3),
        ("total(a) / mean(b)", "h", None),
    ],
)
def test_a_shorter_baseline_is_scaled_only_if_the_formula_adds_up(formula, unit, baseline):
    short = {"from": "2022-01-01", "to": "2022-03-01", "method": "period"}
    assert compared(flats(formula, unit, baseline=short)[0], "own")["baseline"] == pytest.approx(baseline)
