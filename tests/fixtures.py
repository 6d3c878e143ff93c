"""Two ways into the product: its services on a real database, and its API with a real worker behind it."""

import csv
import io
import json
import secrets
from contextlib import closing

import pytest

from pilotwatch.formats.batch import ReadOptions
from pilotwatch.services import sites
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.context import Context
from pilotwatch.services.gateways import ingest
from pilotwatch.services.gateways.files import ingest_file
from pilotwatch.services.readers import kpis
from pilotwatch.services.worker import refresh
from tests.real_sites import REAL_SITES
from tests.servers import create_database, wait_for
from tests.shared_data import data_file


def site_file(series, **keys):
    return {"id": f"s{secrets.token_hex(5)}", "timezone": "UTC", "series": series} | keys


def as_json(readings):
    """From (series, time, value) or (series, time, value, unit)."""
    return {"readings": [dict(zip(("series", "time", "value", "unit"), one, strict=False)) for one in readings]}


@pytest.fixture(scope="session")
def context(postgres_server):
    with create_database(postgres_server) as url, closing(Context.open(url)) as opened:
        opened.migrate()
        yield opened


class StoredSite:
    """A site driven through the services. The worker's job runs when `refresh` or `kpi` is called."""

    def __init__(self, context, series, **keys):
        self.context, self.file = context, site_file(series, **keys)
        self.id = self.file["id"]
        self.number = sites.save_site(context, OPERATOR, self.id, self.file).id

    @property
    def where(self):
        """A service's first arguments."""
        return self.context, OPERATOR, self.id

    def change(self, **keys):
        self.file |= keys
        sites.save_site(self.context, OPERATOR, self.id, self.file)

    def post(self, readings, **how):
        body = readings if isinstance(readings, bytes) else json.dumps(as_json(readings)).encode()
        return ingest_file(self.context, OPERATOR, self.id, io.BytesIO(body), ReadOptions(), **how)

    def send(self, readings):
        """As a gateway's post, where `post` imports a file."""
        return ingest.ingest(*self.where, ingest.as_json(json.dumps(as_json(readings)).encode(), ReadOptions()))

    def refresh(self):
        refresh.catch_up(self.context, OPERATOR, self.id)

    def kpi(self, name, **options):
        self.refresh()
        (row,) = kpis.kpis(self.context, OPERATOR, self.id, ids=[name], **options)["results"]
        return row


@pytest.fixture
def stored_site(context):
    return lambda series, **keys: StoredSite(context, series, **keys)


class ApiSite:
    """A site driven over HTTP, as the administrator."""

    def __init__(self, product, file):
        self.client, self.file, self.id = product.client, file, file["id"]
        self.path = f"/api/v1/sites/{self.id}"
        self.page = f"{product.url}/sites/{self.id}"
        self.change()

    def change(self, **keys):
        self.file = self.file | keys
        answer = self.client.put(self.path, json=self.file)
        assert answer.status_code == 200, answer.text

    def post(self, readings, **params):
        body = {"content": readings} if isinstance(readings, bytes | str) else {"json": as_json(readings)}
        return self.client.post(f"{self.path}/readings", params=params, **body)

    def settle(self):
        def is_done():
            status = self.client.get(f"{self.path}/status").json()
            assert status["error"] is None
            return status["pending"] == 0

        wait_for(is_done, "the worker")

    def get(self, route, **params):
        """Waits for the worker, except for readings."""
        if route != "readings":
            self.settle()
        answer = self.client.get(f"{self.path}/{route}", params=params)
        assert answer.status_code == 200, answer.text
        return answer

    def rows(self, route, form="json", key="results", **params):
        """The same rows from JSON or CSV, for comparing numbers."""
        if form == "json":
            return self.get(route, **params).json()[key]
        return list(csv.DictReader(io.StringIO(self.get(route, format="csv", **params).text)))

    def token(self, scope):
        return self.client.post(f"{self.path}/tokens", json={"name": "test", "scope": scope}).json()["token"]


@pytest.fixture
def api_site(product):
    return lambda series, **keys: ApiSite(product, site_file(series, **keys))


@pytest.fixture(scope="session")
def real_sites(product):
    """Each real data file, posted unedited."""
    loaded = {}
    for file, name in REAL_SITES:
        site = loaded[file["id"]] = ApiSite(product, file | {"id": f"real-{file['id']}"})
        answer = site.post(data_file(name).read_bytes())
        assert (answer.status_code, answer.json()["rejected"]) == (200, 0), answer.text
    for site in loaded.values():
        site.settle()
    return loaded
