"""Plays the demo site's gateway: posts its history as CSV, then live readings as JSON, over HTTP."""

import os
import time
from contextlib import closing

import httpx
import numpy as np
import pandas as pd

from pilotwatch import times
from pilotwatch.demo import model
from pilotwatch.errors import NotFound
from pilotwatch.services import sites, status, tokens
from pilotwatch.services.access import Caller
from pilotwatch.services.context import Context
from pilotwatch.site.model import Site

_DEMO = Caller("demo", is_admin=True)
_SECONDS_BETWEEN_POSTS = 5


def install_site(context: Context) -> None:
    try:
        sites.get_site(context, _DEMO, model.SITE_ID)
    except NotFound:
        sites.save_site(context, _DEMO, model.SITE_ID, model.site_file(times.to_datetime(times.now()).date()))


def new_token(context: Context, name: str) -> str:
    """It replaces the one of the run before."""
    for token in tokens.list_tokens(context, _DEMO, model.SITE_ID):
        if token["name"] == name:
            tokens.revoke_token(context, _DEMO, model.SITE_ID, token["id"])
    return str(tokens.create_token(context, _DEMO, model.SITE_ID, name=name, scope="write")["token"])


def _post_history(client: httpx.Client, site: Site, since: int) -> None:
    now = times.now()
    edges, table = model.simulate(site, now)
    table.index = pd.Index(np.datetime_as_string(edges.astype("datetime64[us]"), unit="s", timezone="UTC"), name="time")
    if (due := (edges >= since) & (edges <= now)).any():
        client.post("readings", content=table[due].round(4).to_csv()).raise_for_status()


def _post_live(client: httpx.Client, site: Site) -> None:
    """Until the simulated day is used up."""
    edges, table = model.simulate(site, times.now())
    while (now := times.now() // times.SECOND * times.SECOND) < edges[-1]:
        values = {key: round(float(np.interp(now, edges, column)), 4) for key, column in table.items()}
        readings = [{"series": key, "time": times.utc(now), "value": value} for key, value in values.items()]
        try:
            client.post("readings", json={"readings": readings}).raise_for_status()
        except httpx.HTTPError as error:
            print(f"The demo's readings were not taken: {error}", flush=True)
        time.sleep(_SECONDS_BETWEEN_POSTS)


def run() -> None:
    with closing(Context.open()) as context:
        site, token = sites.get_site(context, _DEMO, model.SITE_ID).file, new_token(context, "simulated gateway")
        last = status.site_status(context, _DEMO, model.SITE_ID)["last_reading"]
    address = f"{os.environ['PILOTWATCH_URL']}/api/v1/sites/{model.SITE_ID}/"
    headers = {"Authorization": f"Bearer {token}"}
    with httpx.Client(base_url=address, headers=headers, timeout=300, trust_env=False) as client:
        _post_history(client, site, since=site.instant(last) if last else 0)
        while True:
            _post_live(client, site)


if __name__ == "__main__":
    run()
