"""What the overview says at first sight, from the engine's own notes."""

import json

import pytest
from plotly.utils import PlotlyJSONEncoder

from pilotwatch.services import access, sites
from pilotwatch_dashboard.app import create_dash
from pilotwatch_dashboard.pages.overview import page as overview
from pilotwatch_dashboard.widgets import words
from tests.dashboard.callbacks import Page, registered
from tests.frames import hourly

PERIODS = {"baseline": {"from": "2023-01-01", "to": "2023-01-03"}, "future": {"from": "2023-07-01"}}
DAYS = [("a", f"2023-{month}-0{day}", 10) for month in ("01", "07") for day in (1, 2)]


@pytest.fixture
def top(context, stored_site, monkeypatch):
    """The text of the overview's first card, for a site with a daily import meter."""
    monkeypatch.setattr(access, "identify", lambda *_, **__: access.OPERATOR)

    def shown(readings, **keys):
        site = stored_site({"a": hourly("grid_import", interval="1d")}, **keys)
        site.post(readings)
        site.refresh()
        client = create_dash(context).server.test_client()
        (content,) = [one for one in registered(client) if "overview-table" in one["output"]]
        page = Page(None, site={"data": site.id}, revision={"data": 0})
        page.add(
            json.loads(
                json.dumps(
                    overview.layout(sites.get_site(context, access.OPERATOR, site.id).file, {}), cls=PlotlyJSONEncoder
                )
            )
        )
        answer = client.post("/_dash-update-component", json=next(page.requests(content))).json
        return json.dumps(answer["response"]["overview"], ensure_ascii=False)

    return shown


@pytest.mark.database
def test_doubts_stand_under_a_headline_and_routine_notes_do_not(top):
    shown = top(DAYS, carriers={"electricity": {"co2": 400, "price": 0.3}}, **PERIODS)
    for doubt in ("looks like grams", "other seasons", "Extrapolated to a year"):
        assert doubt in shown
    assert "Its amount is scaled" not in shown
    assert "Self-sufficiency" not in shown


@pytest.mark.database
def test_a_baseline_that_cannot_be_made_is_told_with_its_cause(top):
    shown = top(DAYS, **PERIODS | {"baseline": PERIODS["baseline"] | {"method": "weather_adjusted"}})
    assert ("There is no baseline" in shown, "outdoor_temperature" in shown) == (True, True)


def test_the_day_of_the_last_reading_is_the_sites():
    assert words.ago("2024-11-30T23:00:00Z", "Europe/Berlin") == "on 1 Dec 2024"
