"""A file as text cells, however it was saved."""

import pytest

from pilotwatch.errors import InvalidInput, TooLarge
from pilotwatch.formats.tables.cells import delimited
from tests.formats.support import errors, read, readings, site_with, values
from tests.formats.tables.samples import CLEAN, EXPECTED, column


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


def test_a_row_that_is_cut_off_is_rejected():
    batch = read("time,pv,load\n1705309200,125,7\n1705312800,12")
    assert (values(batch), errors(batch)) == ([125], [(3, "the file ends in the middle of this row")])
