"""Every JSON answer has a schema in the OpenAPI document, and real answers fit it, with no key left undescribed."""

import copy
from contextlib import closing
from datetime import date

import jsonschema_rs
import pytest
from fastapi.testclient import TestClient

from pilotwatch.api.app import create_app
from pilotwatch.demo.gateway import _as_csv
from pilotwatch.demo.sites import SITES
from pilotwatch.formats.outline import DOCX
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.context import Context
from pilotwatch.services.worker import alerts, refresh
from pilotwatch.settings import Settings
from pilotwatch.site.loading import parse_site
from pilotwatch.times import HOUR, now, utc
from tests.servers import create_database

pytestmark = pytest.mark.database

# A rating method's own JSON schema and the inputs that it describes; and any values of the site file, by their paths.
FREE_FORM = {"input_schema", "example", "factors"}
DEMO = SITES[0]
SITE = "/api/v1/sites/{site}"
DAYS = {"from": "2023-11-20", "to": "2023-11-23"}
LOADS = "reference (kW),flexible (kW),cost\n4,4,0.1\n4,1,0.3\n4,6,0.1\n"
TABLE = "time,import,new (kWh)\n2023-11-20 00:00,1,2\n2023-11-20 00:15,oops,3\n"


def parts(schema, path=""):
    """A schema and all those inside it, each with its path."""
    yield path, schema
    for name, inner in schema.get("properties", {}).items():
        yield from parts(inner, f"{path}.{name}")
    others = (schema.get("items"), schema.get("additionalProperties"), *schema.get("patternProperties", {}).values())
    for inner in (*others, *schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("prefixItems", ())):
        if isinstance(inner, dict):
            yield from parts(inner, path)


def is_vague(schema):
    if schema.get("type") == "object":
        return schema.get("additionalProperties", "properties" not in schema) is True
    return not schema.keys() & {"type", "$ref", "anyOf", "oneOf", "enum", "const"}


class Described:
    """Holds answers against the document, in which an object may have no keys but those that it lists."""

    def __init__(self, document):
        self.paths, self.components = document["paths"], copy.deepcopy(document["components"])
        for named in self.components["schemas"].values():
            for _, schema in parts(named):
                if "properties" in schema:
                    schema.setdefault("additionalProperties", False)

    def faults(self, method, route, status, answer):
        responses = self.paths[route][method]["responses"]
        schema = (responses.get(str(status)) or responses[f"{status // 100}XX"])["content"]["application/json"][
            "schema"
        ]
        errors = jsonschema_rs.Draft202012Validator(schema | {"components": self.components}).iter_errors(answer)
        places = (
            (".".join(part for part in one.instance_path if isinstance(part, str)), one.message) for one in errors
        )
        return {f"{method} {route} {status} at {place}: {message[-200:]}" for place, message in places}


@pytest.fixture(scope="module")
def client(postgres_server):
    """Eleven weeks of a simulated site before its change, and as many after."""
    with create_database(postgres_server) as url, closing(Context.open(url)) as opened:
        opened.migrate()
        app = create_app(Context(opened.database, Settings(admin_token="test")))
        with TestClient(app, headers={"Authorization": "Bearer test"}) as client:
            file = DEMO.site_file(date(2023, 10, 1)) | {"step": "60min"}
            file["targets"]["spf"] = {"min": 9}  # for a finding
            site, path = parse_site(file), SITE.format(site=DEMO.id)
            client.put(path, content=site.model_dump_json(exclude_unset=True)).raise_for_status()
            table = DEMO.readings(site, site.instant("2024-11-01"))
            for year in (2022, 2023):
                weeks = table.loc[site.instant(f"{year}-10-01") : site.instant(f"{year}-12-17")]
                client.post(f"{path}/readings", content=_as_csv(weeks)).raise_for_status()
            refresh.catch_up(opened, OPERATOR, DEMO.id)

            client.put(SITE.format(site="quiet"), json={"timezone": "UTC", "series": {"a": {"kind": "mean"}}})
            client.post(f"{SITE.format(site='quiet')}/readings", content=f"time,a\n{utc(now() - 2 * HOUR)},1")
            alerts.watch(opened)
            yield client


def test_every_answer_has_a_schema(client):
    document = client.app.openapi()
    schemas = dict(document["components"]["schemas"])
    assert [name for name in schemas if "__" in name] == [], "two types have the same name"
    for route, methods in document["paths"].items():
        for method, operation in methods.items():
            for status, response in operation["responses"].items():
                if status != "204" and route != "/metrics" and "application/zip" not in response["content"]:
                    schemas[f"{method} {route} {status}"] = response["content"]["application/json"]["schema"]
            if any(parameter["name"] == "format" for parameter in operation.get("parameters", ())):
                assert len(operation["responses"]["200"]["content"].keys() - {DOCX}) == 3, "JSON, CSV and xlsx"
    vague = [path for name, named in schemas.items() for path, schema in parts(named, name) if is_vague(schema)]
    assert [path for path in vague if path.rpartition(".")[2] not in FREE_FORM] == []


def test_real_answers_fit_their_schemas(client):
    described, faults, answered = Described(client.app.openapi()), set(), set()
    names = {"site": DEMO.id, "kpi": "co2", "number": 1}

    def ask(verb, route, path=None, **request):
        answer = client.request(verb, route.format(**names | (path or {})), **request)
        if answer.is_success:
            answered.add((verb, route))
        if answer.content and "json" in answer.headers["content-type"]:
            faults.update(described.faults(verb, route, answer.status_code, answer.json()))
            return answer.json()
        return None

    names["key"] = ask("post", f"{SITE}/snapshots", json={"name": "Cited"})["key"]
    token = ask("post", f"{SITE}/tokens", json={"name": "gateway", "scope": "write"})
    for route, methods in described.paths.items():
        if "get" in methods:
            ask("get", route, params=DAYS if route.endswith(("/grid", "/readings", "/points")) else {})
            ask("get", route, {"site": "quiet"}, params={} if "{site}" in route else {"unknown": 1})
    ask("get", f"{SITE}/points", params=DAYS | {"series": "import,outdoor"})
    ask("get", f"{SITE}/operation", params={"asset": "hp"})
    names["finding"] = ask("get", f"{SITE}/findings")["findings"][0]["id"]
    for verb in ("put", "delete"):
        ask(verb, f"{SITE}/findings/{{finding}}/acknowledgement")
    ask("get", f"{SITE}/cop-curve", params={"asset": "hp"})
    ask("get", f"{SITE}/explanation/{{kpi}}", {"kpi": "energy_cost"})
    ask("delete", f"{SITE}/tokens/{{token_id}}", {"token_id": token["id"]})
    names |= {"import_id": ask("get", f"{SITE}/imports")["imports"][0]["id"], "series": "a"}
    for route in ("", "/archive", "/imports/{import_id}", "/snapshots/{key}"):
        ask("delete", SITE + route, params={"dry_run": True})
    ask("delete", f"{SITE}/readings", params={"series": "import", "dry_run": True})
    ask("delete", f"{SITE}/series/{{series}}", {"site": "quiet"}, params={"dry_run": True})
    ask("patch", f"{SITE}/series/{{series}}", {"site": "quiet"}, params={"dry_run": True}, json={"key": "b"})
    ask("post", f"{SITE}/archive", {"site": "quiet"})
    ask("get", f"{SITE}/log", {"site": "quiet"})
    ask("put", SITE, json=ask("get", SITE))
    ask("put", f"{SITE}/weather", {"site": "quiet"}, json={"fill_gaps": True})
    for route, value in (("entries", "1,234"), ("entries", 1), ("corrections", 2)):
        ask("post", f"{SITE}/{route}", {"site": "quiet"}, json={"series": "a", "time": "2024-01-01", "value": value})
    ask("post", f"{SITE}/proposals", content=TABLE)
    for body in (TABLE, "time,nobody\n2023-11-20,1\n", "{"):
        ask("post", f"{SITE}/readings", params={"dry_run": True}, content=body)
    for rating in ask("get", "/api/v1/ratings")["ratings"]:
        ask("post", "/api/v1/ratings/{method}", {"method": rating["id"]}, json=rating["example"])
    ask("post", "/api/v1/flexibility/worksheet", params={"step": "1h"}, content=LOADS)
    ask("post", "/query")
    ask("post", "/api/v1/packages", params={"site": "copy"}, content=client.get("/api/v1/sites/quiet/package").content)
    for body in ("", "no fields"):
        ask("post", "/write", params={"db": "quiet"}, content=body)
        ask("post", "/api/v2/write", params={"bucket": "quiet"}, content=body)

    assert sorted(faults) == []
    assert {(method, route) for route, methods in described.paths.items() for method in methods} - answered == set()


def test_a_key_that_is_not_described_is_noticed(client):
    answer = client.get("/api/v1/sites").json()
    answer["sites"][0]["colour"] = "red"
    (fault,) = Described(client.app.openapi()).faults("get", "/api/v1/sites", 200, answer)
    assert "colour" in fault
