import re

import numpy as np
import pytest

from pilotwatch.errors import InvalidInput
from pilotwatch.site import units
from pilotwatch.site.loading import parse_site, read_yaml

POWER = {"role": "grid_import", "kind": "mean", "unit": "kW"}
TEMPERATURE = {"kind": "sample", "unit": "degC"}


def site(**keys):
    return parse_site({"id": "a", "timezone": "Europe/Berlin"} | keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"timezon": "UTC"}, "unknown key 'timezon'; did you mean 'timezone'?"),
        ({"timezone": "Europe/Berln"}, "did you mean 'Europe/Berlin'?"),
        ({"id": "a b"}, "id: use up to 64 letters"),
        ({"step": "7min"}, "the step must be"),
        ({"step": "1h", "timezone": "Asia/Kolkata"}, "don't meet local midnight"),
        ({"location": {"latitude": 147, "longitude": 8}}, "location.latitude: "),
        ({"location": {"latitude": 47}}, "location.longitude: "),
        ({"holidays": "XX"}, "unknown region 'XX'"),
        ({"name": "x" * 201}, "longer than 200 characters"),
        ({"baseline": {"from": "2020-01-01", "to": "2020-01-01"}}, "baseline: `to` must be after `from`"),
        ({"future": {"from": "01/02/2020"}}, "future.from: '01/02/2020' is not a date"),
        ({"series": {"a": POWER | {"alias": ["x"]}}}, "series.a: unknown key 'alias'; did you mean 'aliases'?"),
        ({"series": {"a": POWER | {"role": "grid_imports"}}}, "did you mean 'grid_import'?"),
        ({"series": {"a": POWER | {"unit": "kWh"}}}, "kWh is an amount: use kind interval or counter"),
        ({"series": {"a": POWER | {"kind": "counter"}}}, "kW is a rate: use kind mean or sample"),
        ({"series": {"a": POWER | {"unit": "degC"}}}, "needs a unit of energy or power, not degC"),
        ({"series": {"a": POWER | {"unit": "9**9**9"}}}, "not a known unit"),
        ({"series": {"a": POWER | {"unit": "mwh", "kind": "counter"}}}, "not a known unit"),
        ({"series": {"a": {"role": "grid_import", "unit": "kW"}}}, "needs a kind"),
        ({"series": {"a": {"role": "grid_import", "kind": "mean"}}}, "needs a unit"),
        ({"series": {"a": POWER | {"interval": 15}}}, "'15' is not a duration"),
        ({"series": {"a": POWER | {"role": "thermal_out"}}}, "belongs to an asset"),
        ({"series": {"a": POWER | {"role": "thermal_out", "asset": "hp"}}}, "unknown asset 'hp'"),
        ({"series": {"a": POWER, "b": POWER | {"aliases": ["a"]}}}, "the alias 'a' already names"),
        ({"series": {"a": {"role": "fuel", "carrier": "gas", "kind": "counter", "unit": "m3"}}}, "gas.heating_value"),
        (
            {"currency": "CHF", "series": {"a": {"role": "import_price", "kind": "mean", "unit": "EUR/MWh"}}},
            "in EUR and the site's currency is CHF",
        ),
        ({"series": {"a": {"formula": "b", "unit": "kW"}, "b": {"formula": "a", "unit": "kW"}}}, "form a cycle"),
        ({"series": {"a": POWER, "t": TEMPERATURE, "v": {"formula": "a + t", "unit": "kW"}}}, "the formula mixes"),
        ({"series": {"a": POWER, "v": {"formula": "a * a", "role": "grid_export"}}}, "and needs kW"),
        ({"series": {"a": POWER, "v": {"formula": "a / 1000", "unit": "MW"}}}, "looks like a unit conversion"),
        ({"series": {"a": POWER, "v": {"formula": "a ** 2", "unit": "kW"}}}, "the formula is incomplete"),
        ({"series": {"a": POWER, "v": {"formula": "a(a)", "unit": "kW"}}}, "may use only"),
        ({"series": {"a": POWER, "v": {"formula": "__import__('os')", "unit": "kW"}}}, "can't be read"),
        ({"series": {"abc": POWER, "v": {"formula": "abd", "unit": "kW"}}}, "did you mean 'abc'?"),
        ({"series": {f"s{number}": {} for number in range(2001)}}, "at most 2000"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_remedy(keys, message):
    with pytest.raises(InvalidInput, match=re.escape(message)):
        site(**keys)


@pytest.mark.parametrize(
    ("value", "source", "target", "expected"),
    [
        (2000, "Wh", "kWh", 2),
        (1.5, "MWh", "kwh", 1500),
        (3.6, "GJ", "kWh", 1000),
        (212, "°F", "degC", 100),
        (273.15, "K", "°C", 0),
        (10, "l/min", "m³/h", 0.6),
        (85, "EUR/MWh", "currency/kWh", 0.085),
        (25, "ct/kWh", "EUR/kWh", 0.25),
        (130, "gCO2/kWh", "kg/kWh", 0.13),
        (130, "gCO2eq/kWh", "kg/kWh", 0.13),
    ],
)
def test_units_convert(value, source, target, expected):
    assert units.conversion(source, target)(np.array([value]))[0] == pytest.approx(expected, abs=1e-9)


def test_one_currency_is_never_taken_for_another():
    with pytest.raises(InvalidInput, match="currencies differ"):
        units.conversion("USD/kWh", "EUR/kWh")


def test_yaml_dates_and_clock_times_come_back_as_written():
    text = """
    id: a
    timezone: Europe/Berlin
    baseline: {from: 2019-01-01, to: 2020-01-01}
    carriers: {electricity: {price: {default: 0.2, periods: [{from: 17:00, to: 20:00, value: 0.3}]}}}
    """
    document = parse_site(read_yaml(text)).document()
    assert document["baseline"] == {"from": "2019-01-01", "to": "2020-01-01"}
    assert document["carriers"]["electricity"]["price"]["periods"] == [{"from": "17:00", "to": "20:00", "value": 0.3}]
    assert list(document) == ["id", "timezone", "baseline", "carriers"]


def with_formula(text, **keys):
    inputs = {"hot": TEMPERATURE, "cold": TEMPERATURE, "flow": {"kind": "mean", "unit": "m3/h"}}
    return site(series=inputs | {"made": {"formula": text} | keys})


@pytest.mark.parametrize(
    ("wrong", "right", "keys"),
    [
        ("flow * hot * 1.16 [kWh/m3/K]", "max(heat(flow, hot, cold), 0)", {"role": "space_heating"}),
        ("hot - 2 [degC]", "hot - 2 [K]", {"role": "outdoor_temperature"}),
        ("hot * 0.9", "(hot + cold) / 2", {"unit": "degF"}),
        ("hot - cold", "min(hot, 60 [degC])", {"unit": "degC"}),
    ],
)
def test_a_formula_may_not_count_degrees_from_absolute_zero(wrong, right, keys):
    with pytest.raises(InvalidInput, match="absolute zero"):
        with_formula(wrong, **keys)
    assert with_formula(right, **keys).series["made"].formula == right


def test_24_o_clock_is_the_end_of_that_day():
    instant = site().instant
    assert instant("2024-10-27T24:00") == instant("2024-10-27 24:00:00+01:00") == instant("2024-10-28")


def test_a_repeated_yaml_key_is_refused():
    with pytest.raises(InvalidInput, match="line 3: the key 'pv' is there twice"):
        read_yaml("series:\n  pv: {}\n  pv: {}\n")


@pytest.mark.parametrize(
    "text",
    [
        "a: &a [*a]",
        "a0: &a0 [1, 1]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12)),
        "a: " + "[" * 3000 + "]" * 3000,
    ],
    ids=["endless", "unfolding", "deep"],
)
def test_yaml_that_unfolds_without_end_is_refused(text):
    with pytest.raises(InvalidInput, match=r"nested more than|more than 200,000 values"):
        parse_site(read_yaml(text))


def test_a_site_file_in_a_windows_code_page_is_told_so():
    with pytest.raises(InvalidInput, match="save it as UTF-8"):
        read_yaml("name: Zürich".encode("cp1252"))
