"""Encodings, separators, numbers, units and faulty rows."""

import io

import pytest

from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.tables import delimited, read_table
from pilotwatch.formats.unit_text import split_unit
from tests.formats.support import HOURLY, errors, read, readings, site_with, units, values

CLEAN = "time,pv,load\n2024-01-15 10:00,1.5,-3\n2024-01-15 11:00,1234.25,4\n"
EXPECTED = {
    "pv": [("2024-01-15 09:00", 1.5), ("2024-01-15 10:00", 1234.25)],
    "load": [("2024-01-15 09:00", -3), ("2024-01-15 10:00", 4)],
}


def column(*cells, separator=";", header="pv"):
    rows = [f"{1705312800 + 3600 * hour}{separator}{cell}\n" for hour, cell in enumerate(cells)]
    return f"time{separator}{header}\n" + "".join(rows)


@pytest.mark.parametrize(
    "body",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", "|", ", ", " ; ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",\n", "\n\n", "\n,,\n")),
        CLEAN.strip(),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1\u202f234"),
        CLEAN.replace("1234.25", '"1,234.25"').replace("-3", "(3)"),
        CLEAN.replace("1234.25", "1'234.25").replace("-3", "−3"),
        CLEAN.replace("1.5", '="1.5"').replace("-3", "3-"),
        CLEAN.replace("time,pv,load", " Time , PV ,LOAD"),
        "# " + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Report; all meters\nFrom,2024-01-15\nTo,2024-01-16\nMeter,12345\n\n" + CLEAN,
        "Date,Sum\n2024-01-15,1235.75\n\n" + CLEAN,
        ",Roof,House\n" + CLEAN,
        CLEAN.replace("load\n", "load\n,kW,kW\n"),
        CLEAN + "Total,1235.75,1\n# end\nExported by someone\n",
        CLEAN.replace("-3\n", "-3\ntime,pv,load\n"),
    ],
)
def test_the_same_table_saved_another_way(body):
    batch = read(body)
    assert (readings(batch), batch.rejected) == (EXPECTED, 0)


def test_a_stray_byte_costs_only_its_cell():
    body = column("1;ü", "2;X", header="Zähler;note").encode().replace(b"X", b"\xff")
    assert values(read(body, site_with(pv={"aliases": ["Zähler"]}))) == [1, 2]


def test_legacy_code_pages():
    site = site_with(pv={"aliases": ["Zähler", "Zużycie"]})
    assert values(read(column(1, header="Zähler").encode("cp1252"), site)) == [1]
    assert values(read(column(1, header="Zużycie").encode("cp1250"), site, encoding="cp1250")) == [1]
    with pytest.raises(InvalidInput, match="encoding"):
        read(CLEAN, encoding="zlib")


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


@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.parametrize(
    ("row", "named"),
    [
        ("2024-01-15 09:00,abc,", "'abc' is not a number"),
        ('2024-01-15 09:00,"1,2,3",', "'1,2,3' is not a number"),
        ('2024-01-15 09:00,"7,', "is not a number"),
        ("2024-01-15 09:00,1,5,3", "4 cells"),
        ("2024-01-45 09:00,1,2", "'2024-01-45 09:00' is not a time"),
        ("yesterday,1,2", "'yesterday' is not a time"),
    ],
)
def test_a_bad_row_is_named_by_its_line(row, named, place):
    lines = CLEAN.splitlines()
    lines.insert(1 + place, row)
    batch = read("\n".join(lines))
    [(line, message)] = errors(batch)
    assert (readings(batch), line) == (EXPECTED, 2 + place)
    assert named in message


def test_line_numbers_hold_across_blocks_and_cells_of_several_lines(monkeypatch):
    monkeypatch.setattr(delimited, "_BLOCK", 128)
    batch = read(column(*['1;"two\nlines"'] * 40, "x;", header="pv;note"))
    assert (len(values(batch)), [line for line, _ in errors(batch)]) == (40, [82])


def test_rows_under_a_different_header_are_not_read_as_the_first_table():
    batch = read(CLEAN + "\ntime,load,pv\n2024-01-15 12:00,7,8\n")
    assert (readings(batch), [line for line, _ in errors(batch)]) == (EXPECTED, [6])


@pytest.mark.parametrize(
    ("series", "cells", "expected"),
    [
        ({}, [91, -999, 100], [91, 100]),
        (HOURLY, [5000, -9999, 7000], [5000, 7000]),
        (HOURLY | {"kind": "counter"}, [9998, 9999, 10000], [9998, 9999, 10000]),
        ({}, [-800, -999, 1200], [-800, -999, 1200]),
        ({"role": "grid_net", "kind": "sample", "unit": "W"}, [50, -999, 30], [50, -999, 30]),
        ({"role": "outdoor_temperature", "kind": "sample", "unit": "degF"}, [99.9, 999.9, -99.9], [99.9]),
    ],
)
def test_sentinels(series, cells, expected):
    batch = read(column(*cells, separator=","), site_with(pv=series))
    assert (values(batch), bool(batch.warnings)) == (expected, cells != expected)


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


def test_a_unit_in_a_title_that_differs_gives_a_warning():
    [warning] = read("# All values in Wh\n" + column(1, 2), site_with(pv=HOURLY)).warnings
    assert "mention Wh" in warning


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (b"", "empty"),
        (b"time,pv\n", "no rows"),
        (b"a,pv\n1,2\n3,4\n", "no column holds dates"),
        (b"meter,pv\n45000,2\n45001,4\n", "no column holds dates"),
        (b"<html><table>", "HTML"),
        (b'{"readings": []}', "JSON"),
        (bytes(range(256)) * 9, "neither text nor a workbook"),
        (b"PK\x03\x04broken", "damaged"),
    ],
)
def test_what_is_no_table_of_readings(body, message):
    with pytest.raises(InvalidInput, match=message):
        read(body)


def test_limits():
    with pytest.raises(TooLarge, match="2000 columns"):
        read(column(";".join("1" * 2001)))
    with pytest.raises(TooLarge, match="line"):
        read(CLEAN + "1" * 5_000_000)


def test_a_long_file_comes_in_batches():
    body = column(*["1;2"] * 300_000, header="pv;load").encode()
    batches = list(read_table(io.BytesIO(body), site_with(), ReadOptions()))
    sizes = [sum(len(part.times) for part in batch.readings) for batch in batches]
    assert (sum(sizes), batches[-1].readings[0].rows[-1]) == (600_000, 300_001)
    assert max(sizes) <= 250_000
