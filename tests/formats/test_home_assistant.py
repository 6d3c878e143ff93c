import pytest

from pilotwatch.formats.accept import accept
from pilotwatch.formats.home_assistant import Entities
from pilotwatch.formats.line_protocol import read_line_protocol
from pilotwatch.site.loading import parse_site

NOW = 1_700_000_000_000_000
CUBIC_FOOT = 0.3048**3
POWER = {"role": "grid_import", "kind": "state", "unit": "kW"}


def site_of(**series):
    return parse_site({"id": "a", "timezone": "UTC", "series": series})


def line(entity, measurement=None, fields="value=2"):
    domain, name = entity.split(".")
    written = (measurement or entity).replace(" ", "\\ ")
    return f"{written},domain={domain},entity_id={name} {fields}"


def taken(site, *lines):
    """Each line is a post of its own. A long body takes another way through the reader, and must give the same."""
    found = []
    for padding in ("", "\n" * 5000):
        entities = Entities(site)
        batches = [read_line_protocol((one + padding).encode(), site, "s", NOW, entities) for one in lines]
        found.append([(part.series, *part.values) for batch in batches for part in accept(batch, site, NOW).readings])
    assert found[0] == found[1]
    return found[0]


@pytest.mark.parametrize(
    ("sent", "declared", "factor"),
    [
        ("Gcal", "kWh", 4.184e9 / 3.6e6),
        ("Mcal", "kWh", 4.184e6 / 3.6e6),
        ("kcal", "kWh", 4.184e3 / 3.6e6),
        ("thm", "kWh", 105_480_400 / 3.6e6),
        ("TWh", "kWh", 1e9),
        ("mWh", "kWh", 1e-6),
        ("BTU/h", "W", 0.29307107),
        ("ft³", "m3", CUBIC_FOOT),
        ("CCF", "m3", 100 * CUBIC_FOOT),
        ("MCF", "m3", 1000 * CUBIC_FOOT),
        ("fl. oz.", "l", 3.785411784 / 128),
        ("mL/s", "l/min", 0.06),
        ("gal/min", "l/min", 3.785411784),
        ("ft³/min", "m3/h", 60 * CUBIC_FOOT),
        ("BTU/(h⋅ft²)", "W/m2", 0.29307107 / 0.3048**2),
        ("gCO2eq/kWh", "kg/kWh", 0.001),
        ("¢/kWh", "USD/kWh", 0.01),
        ("öre/kWh", "SEK/MWh", 10),
        ("mph", "m/s", 0.44704),
        ("ppb", "ppm", 0.001),
        ("var", "kVAr", 0.001),
        ("pulses", "pulses", 1),
    ],
)
def test_units_are_converted(sent, declared, factor):
    site = site_of(x={"kind": "state", "unit": declared})
    assert taken(site, line("sensor.x", sent)) == [("x", pytest.approx(2 * factor, rel=1e-6))]


@pytest.mark.parametrize("sent", ["Gcal", "Beaufort", "dBm", "UV index", "kW (th)", "kvar", "a" * 50])
def test_other_units_are_refused(sent):
    assert taken(site_of(x=POWER), line("sensor.x", sent)) == []


@pytest.mark.parametrize("measurement", ["sensor.x", "state", "units", "sensor", "sensor__power"])
def test_a_measurement_that_is_no_unit(measurement):
    with_unit = line("sensor.x", measurement, 'value=2,unit_of_measurement_str="W"')
    as_tag = f"{measurement},domain=sensor,entity_id=x,unit_of_measurement=MW value=2"
    assert taken(site_of(x=POWER), line("sensor.x", measurement), with_unit, as_tag) == [
        ("x", 2),
        ("x", 0.002),
        ("x", 2000),
    ]


def test_attributes_are_taken_if_they_are_named_or_measure_the_climate():
    site = site_of(action={"kind": "state", "aliases": ["climate.hall.valve"]}, **{"hall.fan": {"kind": "state"}})
    fields = "current_temperature=20.5,min_temp=7,valve=40,fan=3"
    assert taken(site, line("climate.hall", fields=fields), line("sensor.plug", "W", "temperature=31")) == [
        ("climate.hall.current_temperature", 20.5),
        ("action", 40),
        ("hall.fan", 3),
    ]


SWITCH, METER, CONTACT = line("switch.x"), line("sensor.x", "kW"), line("binary_sensor.x")


@pytest.mark.parametrize(
    ("series", "lines", "names"),
    [
        (POWER | {"kind": "counter", "unit": "kWh"}, [SWITCH, line("sensor.x", "kWh")], ["switch.x", "x"]),
        (POWER, [SWITCH, METER, SWITCH, METER], ["x", "x", "switch.x", "x"]),
        (POWER | {"scale": 3}, [CONTACT, SWITCH, CONTACT], ["x", "switch.x", "x"]),
        (POWER | {"aliases": ["switch.x"]}, [SWITCH, METER, CONTACT], ["x", "sensor.x", "binary_sensor.x"]),
        (POWER | {"aliases": ["switch.x"]}, [CONTACT, METER, SWITCH], ["binary_sensor.x", "sensor.x", "x"]),
        (POWER | {"aliases": ["meter.x"]}, [METER], ["x"]),
    ],
)
def test_who_gets_the_short_name(series, lines, names):
    assert [name for name, _ in taken(site_of(x=series), *lines)] == names
