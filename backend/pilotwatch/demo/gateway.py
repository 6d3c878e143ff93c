"""Plays the demo sites' gateways: posts each site's history as CSV, then live readings as JSON, over HTTP."""

import io
import itertools
import os
import time
from contextlib import closing

import httpx
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from pilotwatch import times
from pilotwatch.demo.installation import DEMO, first_change_date, new_token
from pilotwatch.demo.meters import registers_at
from pilotwatch.demo.sites import SITES, DemoSite
from pilotwatch.services.context import Context
from pilotwatch.services.readers import readings, status
from pilotwatch.site.loading import parse_site

_SECONDS_BETWEEN_POSTS = 15  # the sites take turns
# A meter whose newest reading is up to a week old counts as silent, so the last days arrive in one piece.
_LAST_PIECE = 9 * times.DAY


class Gateway:
    def __init__(self, context: Context, demo: DemoSite, client: httpx.Client) -> None:
        self._demo, self._client = demo, client
        self._site = parse_site(demo.site_file(first_change_date(context, demo.id)))
        self._headers = {"Authorization": f"Bearer {new_token(context, demo.id, 'simulated gateway')}"}
        self._table = pd.DataFrame()
        self._sent_until = 0
        # Without the first meter's history, the site's last reading is a visitor's.
        page = readings.readings_page(context, DEMO, demo.id, series=list(self._site.series)[:1], limit=1)
        if page["readings"] and (last := status.site_status(context, DEMO, demo.id)["last_reading"]):
            self._sent_until = self._site.instant(last) - 1

    def catch_up(self, now: int) -> None:
        """Post every step up to now that has not been posted."""
        if self._table.empty or now >= self._table.index[-1] - times.HOUR:
            self._table = self._demo.readings(self._site, now)
        for until in (now - _LAST_PIECE, now):
            due = self._table.loc[self._sent_until + 1 : until].dropna(axis="columns", how="all")
            if not due.empty:
                self._post(content=_as_csv(due))
                self._sent_until = until

    def post_live(self, now: int) -> None:
        self.catch_up(now)
        registers = registers_at(self._site, self._table, now)
        rows = [{"series": key, "time": times.utc(now), "value": value} for key, value in registers.items()]
        self._post(json={"readings": rows})

    def _post(self, *, content: bytes | None = None, json: object = None) -> None:
        path = f"/api/v1/sites/{self._site.id}/readings"
        answer = self._client.post(path, content=content, json=json, headers=self._headers).raise_for_status()
        for error in answer.json()["errors"][:1]:
            print(f"A reading of {self._site.id} was refused: {error['message']}", flush=True)


def _as_csv(table: pd.DataFrame) -> bytes:
    stamps = pa.array(table.index.to_numpy() // times.SECOND, pa.timestamp("s", "UTC"))
    buffer = io.BytesIO()
    csv.write_csv(pa.Table.from_pandas(table, preserve_index=False).add_column(0, "time", stamps), buffer)
    return buffer.getvalue()


def run() -> None:
    with httpx.Client(base_url=os.environ["PILOTWATCH_URL"], timeout=300, trust_env=False) as client:
        with closing(Context.open()) as context:
            gateways = [Gateway(context, demo, client) for demo in SITES]
        loading = ((gateway.catch_up, 0) for gateway in gateways)
        live = ((gateway.post_live, _SECONDS_BETWEEN_POSTS) for gateway in itertools.cycle(gateways))
        for post, pause in itertools.chain(loading, live):
            time.sleep(pause)
            try:
                post(times.now() // times.SECOND * times.SECOND)
            except httpx.HTTPError as error:  # what is missing goes with the site's next turn
                print(f"The demo's readings were not taken: {error}", flush=True)


if __name__ == "__main__":
    run()
