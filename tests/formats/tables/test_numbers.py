"""Decimal marks, and the units of values."""

import io

import pytest

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.tables import read_table
from pilotwatch.formats.tables.cells import delimited
from pilotwatch.formats.unit_text import split_unit
from tests.formats.support import read, readings, site_with, units, values
from tests.formats.tables.samples import CLEAN, column


@pytest.mark.parametrize(
    ("body", "options", "expected"),
    [
        (column("1,234"), {}, [1.234]),
        (column("1,234", "2.5"), {}, [1234, 2.5]),
        (column("1.234", "0,5"), {}, [1234, 0.5]),
        (column("1.234", "0.125"), {}, [1.234, 0.125]),
        (column("1.234", "1.234.567"), {}, [1234, 1234567]),
        (column("1.234;0,5", header="pv;other"), {}, [1234]),
        (column("1.234", separator=","), {}, [1.234]),
        (column("1.234", "987"), {"decimal": "comma"}, [1234, 987]),
        (column("1,234", "1e-05", "2,5e-05"), {}, [1.234, 1e-05, 2.5e-05]),
        (column("on", "off", "NaN", "n/a", "-", "unavailable", ""), {}, [1, 0]),
    ],
)
def test_numbers(body, options, expected):
    batch = read(body, **options)
    assert (values(batch), batch.rejected) == (expected, 0)


@pytest.mark.parametrize(
    ("body", "options"),
    [
        (column("1.234", "987"), {}),
        (column('"1,234"', separator=","), {}),
        (column("1,234", separator="\t"), {}),
        (column("1,234", "1.5", "2,5"), {}),
        (column("1.234", "0.5"), {"decimal": "comma"}),
    ],
)
def test_a_doubtful_decimal_mark_is_refused(body, options):
    with pytest.raises(InvalidInput, match="`decimal`"):
        read(body, **options)


def test_evidence_at_the_end_of_a_long_file_counts(monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK", 256)
    assert values(read(column(*["1,234"] * 50, "0.5"))) == [1234] * 50 + [0.5]
    body = "time,pv\n" + "".join(f"01/02/2024 10:{minute:02},1\n" for minute in range(60)) + "01/13/2024 10:00,1\n"
    assert readings(read(body))["pv"][0] == ("2024-01-02 09:00", 1)
    with pytest.raises(InvalidInput, match="date_order"):
        next(read_table(io.BytesIO(f"{body}13/01/2024 10:00,1".encode()), site_with(), ReadOptions()))


@pytest.mark.parametrize(
    ("header", "unit"),
    {
        **{"Verbrauch (kWh)": "kWh", "[Wh]": "Wh", "PV_kW": "kW", "Messwert in kWh": "kWh", "shed_W": "W"},
        **{"kWh delivered": "kWh", "load_mw": "MW", "yield (kWh/m2)": "kWh/m2", "Price [EUR/MWh]": "EUR/MWh"},
        **{"outdoor_degF": "degF", "Temp (F)": "°F", "temp_C": "°C", "Energy / Wh": "Wh", "use (Wh/15min)": "Wh"},
        **{"Active energy Wh (A)": "Wh", "pv (Watt hours)": "Wh", "energyWh": "Wh", "energykWh": "kWh"},
        **{"Pv K W": "kW", "energy_k_wh": "kWh"},
        **dict.fromkeys(["price_per_kWh", "phase_A", "room_C", "Room (F)", "facade_W", "kWh_m2", "co2_g_kWh"]),
        **dict.fromkeys(["price_kWh", "Power (min)", "TotWhOut", "kWh_per_kWp", "Price EUR / kWh x"]),
    }.items(),
)
def test_units_in_headers(header, unit):
    assert split_unit(header)[1] == unit


def test_units_in_a_row_a_column_or_the_cells():
    assert units(read(CLEAN.replace("load\n", "load\n,W,K\n"))) == {("pv", "W"), ("load", "K")}
    assert units(read(column("1;Wh", "2;kWh", header="pv;Unit"))) == {("pv", "Wh"), ("pv", "kWh")}
    batch = read(column("950 W", "1.25 kW"))
    assert [(part.unit, part.values.tolist()) for part in batch.readings] == [("W", [950]), ("kW", [1.25])]


def test_a_days_row_keeps_its_unit():
    hours = ",".join(map(str, range(1, 25)))
    assert units(read(f"date,total,unit,{hours}\n2024-01-15,300,Wh,{hours}", series="pv")) == {("pv", "Wh")}
