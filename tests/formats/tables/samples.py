"""Small tables that several stages are tested on."""


def column(*cells, separator=";", header="pv"):
    rows = [f"{1705312800 + 3600 * hour}{separator}{cell}\n" for hour, cell in enumerate(cells)]
    return f"time{separator}{header}\n" + "".join(rows)


TWO_HOURS = [("2024-01-15 09:00", 1.5), ("2024-01-15 10:00", 2.5)]


def table(header, row):
    """Two rows, for 10:00 and 11:00 in Berlin."""
    rows = [row.format(h=h, next=h + 1, utc=h - 1, v=h - 8.5, unix=1705309200 + 3600 * (h - 10)) for h in (10, 11)]
    return "\n".join([header, *rows]).strip()


SINGLE_TIMES = [
    ("pv,time", "{v},2024-01-15 {h}:00"),
    ("Date,Time,pv", "1/15/2024,{h}:00:00 AM,{v}"),
    ("Uhrzeit;Datum;pv", "{h}:00;15.01.2024 00:00:00;{v}"),
    ("date,time,pv", "20240115,{h}00,{v}"),
    ("date,time,zone,pv", "2024-01-15,{utc}:00,UTC,{v}"),
    ("year,month,day,hour,minute,pv", "2024,1,15,{h},0,{v}"),
    ("", "{unix},{v}"),
    (",Time,pv", "{utc},{unix}000,{v}"),
    ("Date/time UTC,pv", "15/01/2024 {utc}:00,{v}"),
    ('"Date Time, GMT+01:00",pv', "01/15/24 {h}:00:00 AM,{v}"),
    ("Time zone: UTC\ntime,pv", "2024-01-15 {utc}:00,{v}"),
    ("local time,utc time,pv", "2024-01-15 {h}:00,2024-01-15 {utc}:00,{v}"),
    ("exported,time,pv", "2024-02-01 00:00,2024-01-15 {h}:00,{v}"),
    ("time,pv", "2024-01-15 {utc}:00-00:00,{v}"),
    ("Station ID,time,QN,mode,Leistung", "3987,2024-01-15 {h}:00,{utc},auto,{v}"),
    ("entity_id,state,last_changed", "sensor.pv,{v},2024-01-15T{utc:02}:00:00.000Z"),
]
FROM_AND_TO = [
    ("Consumption (kWh), Start, End", "{v}, 2024-01-15T{h}:00:00+01:00, 2024-01-15T{next}:00:00+01:00"),
    ("TYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST", "Electric usage,2024-01-15,{h}:00,{h}:59,{v},kWh,$0.31"),
    ('"MTU (CET/CEST)","Load"', '"15.01.2024 {h}:00 - 15.01.2024 {next}:00","{v}"'),
    ("Zeitraum;pv", "15.01.2024 {h}:00 - {next}:00;{v}"),
    ("Datum;Zeit;pv", "15.01.2024;{h}:00-{next}:00;{v}"),
    ("bis;von;pv", "15.01.2024 {h}:59:59;15.01.2024 {h}:00:00;{v}"),
    ("Date,Hour Ending,pv", "2024-01-15,{next},{v}"),
]
CLEAN = "time,pv,load\n2024-01-15 10:00,1.5,-3\n2024-01-15 11:00,1234.25,4\n"
EXPECTED = {
    "pv": [("2024-01-15 09:00", 1.5), ("2024-01-15 10:00", 1234.25)],
    "load": [("2024-01-15 09:00", -3), ("2024-01-15 10:00", 4)],
}
