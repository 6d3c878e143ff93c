"""A site leaves one installation as a data package, and arrives in another."""

import csv
import hashlib
import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import yaml
from fastapi.testclient import TestClient

from pilotwatch import limits
from pilotwatch.api.app import create_app
from pilotwatch.formats.package import reading
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.readers import package
from pilotwatch.services.worker import refresh
from tests.fixtures import ApiSite, site_file
from tests.frames import hourly
from tests.visitors import install

pytestmark = pytest.mark.database

ODD = '=1+1, "it\'s" ü'
SERIES = {
    "import": hourly("grid_import", max_gap="1h"),
    "pv": {"role": "pv_generation", "kind": "counter", "unit": "kWh", "interval": "1h", "sleeps": True},
    "twice": {"formula": "2 * pv", "unit": "kW"},
    ODD: {"kind": "sample", "unit": "degC", "name": "<b>*Roof*</b>"},
}
SITE = {
    "name": "A | *B* <script>",
    "description": "Seestrasse 7",
    "location": {"latitude": 47.3769, "longitude": 8.5417},
    "parameters": {"declared": {"Latitude": 47.3769, "Steel": 12.0}},
    "step": "60min",
    "public": True,
    "simulated": True,
    "baseline": {"from": "2023-06-01", "to": "2023-06-03"},
    "future": {"from": "2024-06-01", "to": "2024-06-03"},
}


def files(archive):
    with zipfile.ZipFile(io.BytesIO(archive)) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def zipped(contents):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return file.getvalue()


def table(archive, name, **wanted):
    rows = csv.DictReader(io.StringIO(files(archive)[f"{name}.csv"].decode()))
    return [row for row in rows if wanted.items() <= row.items()]


@pytest.fixture(scope="module")
def site(product):
    """It buys 2 kWh an hour in the baseline and 1 in the future. The PV meter sleeps at night."""
    made = ApiSite(product, site_file(SERIES, **SITE))
    hours = [(year, day, hour) for year in (2023, 2024) for day in (1, 2) for hour in range(24)]
    stamped = [(f"{year}-06-0{day}T{hour:02}:00Z", year, hour) for year, day, hour in hours]
    readings = [("import", time, 2025 - year) for time, year, hour in stamped if hour != 12]
    readings += [("import", time, 1000 * (2025 - year), "Wh") for time, year, hour in stamped if hour == 12]
    awake = [time for time, _, hour in stamped if 4 <= hour <= 19]
    readings += [("pv", time, number - number // 16) for number, time in enumerate(awake)]
    readings += [(ODD, "2024-06-01T00:00:00.000250Z", 0.1 + 0.2), ("phone_latitude", "2024-06-01T00:00Z", 47.3769)]
    assert made.post(readings).json()["rejected"] == 0
    return made


@pytest.fixture(scope="module")
def whole(site):
    return site.get("package", licence="CC-BY-4.0").content


@pytest.fixture(scope="module")
def other(postgres_server):
    with install(postgres_server) as made:
        yield made


@pytest.fixture(scope="module")
def client(other):
    return TestClient(create_app(other.context), headers=other.admin.headers)


def imported(other, client, archive, name):
    """Its address, once its results are there."""
    answer = client.post("/api/v1/packages", params={"site": name}, content=archive)
    assert answer.status_code == 201, answer.text
    refresh.catch_up(other.context, OPERATOR, name)
    return f"/api/v1/sites/{name}"


def test_it_holds_the_site(site, whole):
    (row,) = table(whole, "comparison", by="total", kpi="grid_import")
    assert (row["baseline"], row["future"], row["change_percent"]) == ("96.0", "48.0", "-50.0")
    assert [row["value"] for row in table(whole, "kpis", by="year", kpi="grid_import")] == ["96.0", "48.0"]
    assert {row["kpi"] for row in table(whole, "kpis")} <= {row["id"] for row in table(whole, "definitions")}
    noon = table(whole, "readings", series="import", time="2024-06-01T12:00:00Z")
    assert [(row["value"], row["unit"], row["unit_stated"]) for row in noon] == [("1.0", "kWh", "true")]
    steps, grid = table(whole, "steps"), site.rows("grid", "csv")
    assert [row | {"from": row["from"][:19]} for row in steps] == [
        {name: row[name] for name in steps[0]} | {"from": row["from"][:19]} for row in grid
    ]
    assert {row["quality"] for row in steps} >= {"measured", "missing"}
    contents = files(whole)
    assert json.loads(contents["datapackage.json"])["licenses"][0]["name"] == "CC-BY-4.0"
    assert b"creativecommons.org/licenses/by/4.0" in contents["LICENSE.txt"]
    assert contents["README.md"].startswith(rb"# A \| \*B\* \<script\>")
    assert b"Simulated energy data" in contents["README.md"]


def test_frictionless_passes_it(site, whole, api_site, tmp_path):
    """Also with nothing in it. The second table of steps would take Frictionless seconds."""
    empty = api_site({}, id="Empty.Site_1").get("package", readings=False, location=False).content
    for name, archive in {"whole.zip": whole, "empty.zip": empty}.items():
        (tmp_path / name).write_bytes(archive)
        command = [Path(sys.executable).with_name("frictionless"), "validate", "--json", name]
        report = json.loads(subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout)
        assert (report["valid"], len(report["tasks"])) == (True, len(files(archive)) - 1), report


def test_another_installation_gives_the_same_figures(site, whole, other, client, monkeypatch):
    monkeypatch.setattr(reading, "_AT_ONCE", 1000)
    in_folder = {f"copy/{name}": content for name, content in files(whole).items()} | {"copy/README.md": "Edited"}
    path = imported(other, client, zipped(in_folder), "arrived")
    for route in ("kpis", "comparison"):
        assert client.get(f"{path}/{route}?by=month").json()["results"] == site.rows(route, by="month") != []
    assert client.get(f"{path}/readings").json() == site.get("readings").json()
    assert client.get(path).json() == site.client.get(site.path).json() | {"id": "arrived", "public": False}
    monkeypatch.setattr(package, "_ROWS_AT_ONCE", 50)
    assert table(client.get(f"{path}/package").content, "readings") == table(whole, "readings")


def test_without_the_location_it_gives_the_figures_that_it_lists(site, whole, other, client):
    archive = site.get("package", location=False).content
    for secret in (b"47.37", b"8.5417", b"Seestrasse", b"phone_latitude"):
        assert secret in b"".join(files(whole).values())
        assert secret not in b"".join(files(archive).values())
    assert yaml.safe_load(files(archive)["site.yaml"])["parameters"] == {"declared": {"Steel": 12}}
    there = client.get(f"{imported(other, client, archive, 'unplaced')}/kpis?format=csv").text
    listed = [row | {"site": "unplaced", "site_version": "1"} for row in table(archive, "kpis", by="total")]
    assert [row | {"by": "total"} for row in csv.DictReader(io.StringIO(there))] == listed
    assert table(archive, "kpis", by="total") != table(whole, "kpis", by="total")
    assert b"| KPI | Here | With the location |" in files(archive)["README.md"]


def test_without_readings_it_keeps_its_figures_and_is_not_imported(site, whole, client):
    archive = site.get("package", readings=False).content
    assert files(whole).keys() - files(archive).keys() == {"readings.csv"}
    assert table(archive, "kpis") == table(whole, "kpis")
    answer = client.post("/api/v1/packages", content=archive)
    assert (answer.status_code, "without its raw readings" in answer.text) == (422, True)


def changed(archive, name, old, new, *, listed=True):
    """With `listed`, the descriptor has the new checksum."""
    contents = files(archive)
    before, after = contents[name], contents[name].replace(old, new)
    assert before != after
    sums = (hashlib.sha256(one).hexdigest().encode() for one in (before, after if listed else before))
    return zipped(contents | {"datapackage.json": contents["datapackage.json"].replace(*sums)} | {name: after})


FAULTS = {
    "not a whole zip": lambda whole: whole[:-100],
    "steps.csv is damaged": lambda whole: zipped(files(whole)).replace(b",missing", b",massing", 1),
    "one datapackage.json": lambda whole: zipped({"a.csv": "1"}),
    "not one that Pilotwatch wrote": lambda whole: zipped({"datapackage.json": '{"resources": []}'}),
    "has no readings.csv": lambda whole: zipped({k: v for k, v in files(whole).items() if k != "readings.csv"}),
    "newer Pilotwatch": lambda whole: changed(whole, "datapackage.json", b'"format": 1', b'"format": 99'),
    "site.yaml can't be used": lambda whole: changed(whole, "site.yaml", b"grid_import", b"gird_import"),
    "checksum": lambda whole: changed(whole, "readings.csv", b"47.3769", b"47.3768", listed=False),
    "oops": lambda whole: changed(whole, "readings.csv", b"47.3769", b"oops"),
    "line 163: the value is not a number": lambda whole: changed(whole, "readings.csv", b"47.3769", b"nan"),
    "not after the series' last": lambda whole: changed(whole, "readings.csv", b"phone_latitude", b"import"),
}


def test_a_faulty_package_is_refused_and_leaves_nothing(whole, other, client, monkeypatch):
    def refusal(archive, site="faulty"):
        answer = client.post("/api/v1/packages", params={"site": site}, content=archive)
        return answer.status_code, answer.json().get("detail")

    monkeypatch.setattr(reading, "_AT_ONCE", 2000)  # so that readings are stored before the fault is found
    before = other.contents()
    for cause, make in FAULTS.items():
        status, message = refusal(make(whole))
        assert (status, cause in message) == (422, True), (cause, message)
    assert refusal(whole, other.site)[0] == 409
    assert refusal(whole, "no/id")[0] == 422
    for limit, size in {"UNPACKED_PACKAGE_BYTES": 2 * len(whole), "PACKAGE_BYTES": len(whole) - 1}.items():
        with monkeypatch.context() as patch:
            patch.setattr(limits, limit, size)
            assert refusal(whole)[0] == 413
    assert other.contents() == before


def test_only_a_leader_grants_a_licence_and_only_an_administrator_imports(whole, other):
    client, before = TestClient(create_app(other.context)), other.contents()
    for visitor in other.visitors:
        assert client.post("/api/v1/packages", content=whole, headers=visitor.headers).status_code in (401, 403)
        if visitor.may_view:
            path = f"/api/v1/sites/{other.site}/package"
            assert client.get(path, params={"licence": "CC0-1.0"}, headers=visitor.headers).status_code == 403
            contents = files(client.get(path, headers=visitor.headers).content)
            assert b"all rights are reserved" in contents["LICENSE.txt"]
            assert visitor.learns(b"".join(contents.values()).decode()) == []
    assert other.contents() == before
