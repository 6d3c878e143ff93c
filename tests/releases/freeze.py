"""Freezes a small simulated installation, and the names that programs rely on, for every later release to open.

At a release with a new schema or new names: `python -m tests.releases.freeze NAME`. A frozen folder never changes.
"""

import gzip
import json
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from fastapi.testclient import TestClient

from pilotwatch.api.app import create_app
from pilotwatch.cli.runtime import database
from pilotwatch.cli.runtime.programs import postgres_programs
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.context import Context
from pilotwatch.services.leaders import tokens
from pilotwatch.services.operators import operations
from pilotwatch.services.people import accounts
from pilotwatch.services.readers import snapshots
from pilotwatch.site.model import Site
from tests.fixtures import StoredSite
from tests.frames import hourly

HERE = Path(__file__).parent
SITE, EMAIL, PASSWORD = "frozen", "leader@example.org", "a long test password"
STORED = ("", "/readings", "/snapshots")  # routes that answer with what users gave us


def client_for(context, token):
    return TestClient(create_app(context), headers={"Authorization": f"Bearer {token}"})


def names(client):
    """Routes with their parameters and CSV columns, KPI ids, and the site file's keys."""
    found = {f"kpi {kpi['id']}" for kpi in client.get("/api/v1/kpis").json()["kpis"]}
    schema = Site.model_json_schema()
    found |= {f"key {key}" for part in (schema, *schema["$defs"].values()) for key in part.get("properties", ())}
    for path, methods in client.app.openapi()["paths"].items():
        for method, route in methods.items():
            parameters = [one["name"] for one in route.get("parameters", ())]
            found |= {f"{method} {path} {name}".strip() for name in ("", *parameters)}
            if method == "get" and "format" in parameters:
                answer = client.get(path.replace("{site}", SITE), params={"format": "csv"})
                header = answer.text.splitlines()[0].split(",") if answer.is_success else []
                found |= {f"column {path} {column}" for column in header}
    return found


def fill(context):
    """Day one imports 2 kWh an hour. Day two imports 1, after a correction, and its PV register gains 12 kWh."""
    series = {"import": hourly("grid_import"), "pv": hourly("pv_generation", kind="counter", active_from="2024-01-02")}
    periods = {"baseline": {"from": "2024-01-01", "to": "2024-01-02"}, "future": {"from": "2024-01-02"}}
    site = StoredSite(context, series, id=SITE, name="Frozen Ü\\", simulated=True, **periods)
    site.post([("import", f"2024-01-0{day}T{hour:02}:00Z", 3 - day) for day in (1, 2) for hour in range(23)])
    site.post([("import", "2024-01-01T23:00Z", 2000, "Wh"), ("import", "2024-01-02T23:00Z", 9)])
    site.post([("import", "2024-01-02T23:00Z", 1), ("unassigned", "2024-01-02T00:00Z", 1e-300)])
    site.post([("pv", 1704153600 + 3600 * hour, 100 + hour / 2) for hour in range(25)])
    site.change(floor_area=100, kpis={"per_area": {"formula": "total(import) / floor_area", "unit": "kWh/m2"}})
    accounts.add_user(context, OPERATOR, email=EMAIL, password=PASSWORD)
    accounts.set_role(context, OPERATOR, email=EMAIL, site=SITE, role="leader")
    key = snapshots.create_snapshot(context, OPERATOR, SITE, name="Cited")["key"]
    return tokens.create_token(context, OPERATOR, SITE, name="partner", scope="read")["token"], key


def freeze(folder):
    folder.mkdir()
    with tempfile.TemporaryDirectory() as data, database(Path(data)) as url, closing(Context.open(url)) as context:
        context.migrate()
        token, key = fill(context)
        client = client_for(context, token)
        routes = [f"/api/v1/sites/{SITE}{route}" for route in (*STORED, f"/snapshots/{key}")]
        answers = {route: client.get(route).raise_for_status().json() for route in routes}
        (folder / "answers.json.gz").write_bytes(gzip.compress(json.dumps({"token": token, "get": answers}).encode()))
        (folder / "names.txt").write_text("".join(f"{name}\n" for name in sorted(names(client))))
        operations.back_up(context, folder / "backup.zip")
        command = [postgres_programs() / "pg_dump", "--inserts", "--no-owner", "--no-privileges", url]
        lines = subprocess.run(command, check=True, capture_output=True).stdout.splitlines(keepends=True)
        statements = b"".join(line for line in lines if not line.startswith(b"\\"))  # psql's own commands
        (folder / "database.sql.gz").write_bytes(gzip.compress(statements))


if __name__ == "__main__":
    freeze(HERE / sys.argv[1])
