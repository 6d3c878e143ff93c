"""Workbooks and EPW weather files."""

import io
import zipfile
from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter

from pilotwatch import limits
from pilotwatch.errors import InvalidInput, TooLarge
from tests.formats.support import errors, read, readings, site_with, times, units, values, workbook

ROWS = [["time", "pv"], [datetime(2024, 1, 15), 1.234], [datetime(2024, 1, 15, 0, 59, 59, 997000), 1000]]
EXPECTED = {"pv": [("2024-01-14 23:00", 1.234), ("2024-01-15 00:00", 1000)]}


@pytest.mark.parametrize("corner", [(0, 0), (3, 2)])
def test_rows_are_numbered_as_in_the_sheet(corner):
    batch = read(workbook(corner, Data=[*ROWS, [datetime(2024, 1, 16), "broken"]]))
    assert (readings(batch), [line for line, _ in errors(batch)]) == (EXPECTED, [corner[0] + 4])


def test_numbers_typed_as_text_dont_change_the_real_ones():
    assert values(read(workbook(Data=[*ROWS, [datetime(2024, 1, 16), "2,5"]]))) == [1.234, 1000, 2.5]
    with pytest.raises(InvalidInput, match="`decimal`"):
        read(workbook(Data=[*ROWS, [datetime(2024, 1, 16), "2,500"]]))


def test_dates_and_times_in_cells_of_their_own():
    rows = [["Date", "Time", "pv"], [date(2024, 1, 15), time(23), 1], [date(2024, 1, 15), timedelta(hours=12), 2]]
    assert times(read(workbook(Data=rows), timezone="UTC")) == ["2024-01-15 23:00", "2024-01-15 12:00"]


def test_serial_dates_without_a_format():
    assert readings(read(workbook(Data=[["time", "pv"], [45306, 1.234], [45306 + 1 / 24, 1000]]))) == EXPECTED


def test_the_sheet_with_readings_is_found():
    assert readings(read(workbook(Empty=[], Cover=[["Report"], ["Date", date(2024, 2, 1)]], Data=ROWS))) == EXPECTED


def test_several_sheets_with_readings_need_a_choice():
    body = workbook(January=ROWS[:2], February=ROWS)
    with pytest.raises(InvalidInput, match="`sheet`"):
        read(body)
    with pytest.raises(InvalidInput, match="did you mean 'February'"):
        read(body, sheet="Februar")
    assert readings(read(body, sheet="February")) == readings(read(body, sheet="2")) == EXPECTED


def test_a_workbook_that_unpacks_too_far_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 5000)
    with pytest.raises(TooLarge, match="unpacks"):
        read(workbook(Data=ROWS))


def test_a_cell_far_out_is_refused_before_the_sheet_is_loaded():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("T1000000", 1)
    with pytest.raises(TooLarge, match="cells"):
        read(file.getvalue())


def ods(rows):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<office:body><table:table table:name="A">{rows}</table:table></office:body>')
    return file.getvalue()


def test_ods():
    row = (
        '<table:table-row table:number-rows-repeated="{}"><table:table-cell office:value-type="date" '
        'office:date-value="2024-01-15T10:00:00"/><table:table-cell table:number-columns-repeated="{}" '
        'office:value-type="float" office:value="1.5"/></table:table-row>'
    )
    assert readings(read(ods(row.format(1, 1)), series="pv")) == {"pv": [("2024-01-15 09:00", 1.5)]}
    with pytest.raises(TooLarge, match="cells"):
        read(ods(row.format(1_000_000, 20)))


def epw(*records):
    head = ["LOCATION,Town,-,DEU,TMYx,103820,52.5,13.4,1.0,37", *["COMMENTS 1,none"] * 6, "DATA PERIODS,1,1,Data"]
    rest = "-1.0,80,101300,0,0,250,120,30,90,0,0,0,0,270,3.5"
    return "\r\n".join(head + [f"{when},60,?9?9,{temperature},{rest}" for when, temperature in records])


WEATHER = site_with(pv={"aliases": ["dry_bulb_temperature"]}, sun={"aliases": ["global_horizontal_radiation"]})


def test_epw_is_in_standard_time_with_hours_from_1():
    batch = read(epw(("2023,7,1,1", 15.5), ("2023,7,1,2", 99.9), ("2023,7,1,24", 17)), WEATHER)
    assert readings(batch)["pv"] == [("2023-06-30 23:00", 15.5), ("2023-07-01 22:00", 17)]
    assert (values(batch, "sun"), units(batch)) == ([120] * 3, {("pv", "°C"), ("sun", "W/m2")})


def test_a_typical_year_needs_a_year():
    body = epw(("2004,2,28,24", 1), ("2004,2,29,1", 2), ("1998,3,1,1", 3))
    with pytest.raises(InvalidInput, match="`year`"):
        read(body, WEATHER)
    assert readings(read(body, WEATHER, year=2023))["pv"] == [("2023-02-28 22:00", 1), ("2023-02-28 23:00", 3)]
