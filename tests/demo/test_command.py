"""`pilotwatch demo`, as a newcomer meets it."""

import re
from datetime import UTC, datetime, timedelta

from tests.servers import Product, wait_for

SITES = ["alpine-office", "atlantic-campus", "mediterranean-complex", "nordic-housing"]


def test_the_demo_loads_four_sites_takes_a_reading_and_sends_live_ones():
    with Product("demo") as demo:

        def get(path, **params):
            return demo.client.get(f"/api/v1/sites/{path}", params=params).raise_for_status().json()

        def is_loaded(site):
            state = get(f"{site}/status")
            assert state["error"] is None
            first, last = (started - datetime.fromisoformat(state[key] or str(started)) for key in ("from", "to"))
            return first > timedelta(days=2 * 365) and last < timedelta(hours=2)

        token = wait_for(lambda: re.search(r"export TOKEN=(\S+)", demo.output()), "the token")[1]
        started = datetime.now(UTC)
        # It comes before the history, and must not be taken for the point where that ends.
        reading = {"series": "outdoor", "time": started.isoformat(), "value": 4.5}
        answer = demo.client.post(
            "/api/v1/sites/alpine-office/readings",
            json={"readings": [reading]},
            headers={"Authorization": f"Bearer {token}"},
        )
        assert answer.json()["stored"] == 1

        for site in SITES:
            wait_for(lambda site=site: is_loaded(site), f"the results of {site}", seconds=300)
            state = get(f"{site}/status")
            assert state["warnings"] == state["unassigned"] == []

        def live_readings():
            found = get("alpine-office/readings", series="office", **{"from": started.isoformat()})["readings"]
            return [one for one in found if datetime.fromisoformat(one["time"]).timestamp() % 900]

        wait_for(live_readings, "a reading between two steps")
        assert [get(f"{site}/alerts")["alerts"] for site in SITES] == [[]] * len(SITES)
        assert not re.search("refused|not taken|Traceback", demo.output())
