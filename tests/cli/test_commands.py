"""The one-off commands, on an embedded database that no server is running."""

import csv
import io
import subprocess
import sys

import pytest

SITE = """
id: house
timezone: Europe/Berlin
baseline: {from: 2024-01-01, to: 2024-01-02}
future: {from: 2024-01-02}
series:
  import: {role: grid_import, kind: interval, unit: kWh, interval: 1d}
"""


@pytest.fixture
def run(tmp_path):
    def command(*arguments):
        argv = [sys.executable, "-m", "pilotwatch", *arguments, "--data", "data"]
        return subprocess.run(argv, cwd=tmp_path, capture_output=True, text=True, timeout=240)

    return command


def test_from_a_site_file_and_a_table_to_exported_figures(run, tmp_path):
    (tmp_path / "site.yaml").write_text(SITE)
    (tmp_path / "[red]bills.csv").write_text("Datum;Bezug\n01.01.2024;10,5\n02.01.2024;8,4\n03.01.2024;kaputt\n")
    (tmp_path / "other.csv").write_text("time,x\n01/02/2024,1\n")
    assert run("site", "apply", "site.yaml").stdout == "house is at version 1\n"

    imported = run("import", "house", "other.csv", "[red]bills.csv", "--series", "import")
    assert (imported.returncode, "other.csv" in imported.stderr, "date_order" in imported.stderr) == (1, True, True)
    assert "2 stored, 0 updated, 0 unchanged, 1 rejected" in imported.stdout
    assert "row 4, import: 'kaputt'" in imported.stdout
    assert "100%" in imported.stderr

    (row,) = csv.DictReader(io.StringIO(run("export", "house", "--what", "comparison", "--kpi", "grid_import").stdout))
    assert (row["baseline"], row["future"], row["change_percent"]) == ("10.5", "8.4", "-20.0")

    assert run("site", "pack", "house", "house.zip").returncode == 0
    assert run("site", "unpack", "house.zip", "--site", "copy").stdout == "Created copy, with 2 readings\n"


def test_a_faulty_site_file_is_one_line_and_no_traceback(run, tmp_path):
    (tmp_path / "site.yaml").write_text(SITE.replace("role", "rol"))
    result = run("site", "apply", "site.yaml")
    assert (result.returncode, result.stderr) == (1, "Error: series.import: unknown key 'rol'; did you mean 'role'?\n")
