"""What the pages say at first sight, and by which names."""

import gzip
import html
import json
import re
from contextlib import closing

import pytest

from pilotwatch.services import access
from pilotwatch.services.context import Context
from pilotwatch.services.operators import operations
from pilotwatch.site.model import Site
from pilotwatch.wording.figures import Figures
from pilotwatch_dashboard.app import create_dash
from pilotwatch_dashboard.widgets import notes, words
from tests.dashboard.callbacks import Page, registered
from tests.frames import hourly
from tests.releases.freeze import HERE
from tests.servers import create_database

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
        (route,) = [one for one in registered(client) if "page.children" in one["output"]]
        page = Page(client.get("/_dash-layout").json)
        page.props["address"]["data"] = {"path": f"/sites/{site.id}"}
        answer = client.post("/_dash-update-component", json=next(page.requests(route))).json
        return json.dumps(Page(answer).props["overview"], ensure_ascii=False)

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


def note(severity, text, side=None):
    return {"code": "any", "severity": severity, "side": side, "text": text, "series": [], "assets": []}


def test_a_notes_severity_decides_whether_it_is_shown_and_its_sentence_does_not():
    said = [note("info", "Check nothing."), note("caution", "Boundary: small."), note("doubt", "Of this: too much.")]
    assert notes.at_first_sight({"value": 1, "notes": said}) == ["Of this: too much.", "Boundary: small."]


@pytest.mark.parametrize(
    ("future", "shown"),
    [(1, ["Baseline: Odd.", "Future: Short."]), (None, ["Baseline: Odd.", "Baseline: Lacking. Future: Short."])],
)
def test_what_a_baseline_lacks_is_not_held_against_a_future_that_stands_alone(future, shown):
    said = [
        note("caution", "Lacking.", "baseline"),
        note("doubt", "Odd.", "baseline"),
        note("caution", "Short.", "future"),
    ]
    row = {"baseline": None, "future": future, "change": None, "notes": said}
    assert notes.at_first_sight(row | {"status": "missing_input"}) == shown
    assert "Lacking." in notes.at_first_sight(row | {"status": "ok"})[1]  # itself a comparison, such as a CO₂ saving


def test_series_go_by_their_names_and_by_their_keys_only_where_they_must():
    given = {"gas_taps": "Kitchen", "north": "Roof", "south": "Roof", "bare": None}
    series = {key: hourly("pv_generation", name=name) for key, name in given.items()}
    site = Site.model_validate({"id": "named", "timezone": "UTC", "series": series})
    assert list(words.series_names(site, given).values()) == ["Kitchen", "Roof (north)", "Roof (south)", "bare"]


@pytest.mark.database
def test_a_snapshot_of_the_first_release_prints_with_its_figures_and_every_note(postgres_server):
    frozen = json.loads(gzip.decompress((HERE / "0.1.0/answers.json.gz").read_bytes()))
    (snapshot,) = [answer for route, answer in frozen["get"].items() if "/snapshots/" in route]
    with create_database(postgres_server) as url, closing(Context.open(url)) as context:
        operations.restore(context, HERE / "0.1.0/backup.zip")
        client = create_dash(context).server.test_client()
        page = client.get(f"{snapshot['link']}?kpis=all", headers={"Authorization": f"Bearer {frozen['token']}"})
    text = html.unescape(page.text)
    assert re.search(r"Grid import.*?</th>\s*<td>48.0\skWh</td>\s*<td>24.0\skWh</td>", text)
    said = {row["note"].replace("`", "") for row in snapshot["content"]["comparison"] if row["note"]}
    assert said
    assert [one for one in said if one not in text] == []


@pytest.mark.parametrize(
    ("value", "unit", "shown"),
    [
        *[(4_685_051, "kg", "4,685 t"), (9_999, "kg", "9,999 kg"), (62_438, "kWh", "62,438 kWh")],
        *[(-420_926, "kWh/year", "−421 MWh/year"), (2.5e9, "kWh", "2,500 GWh"), (1.2e6, "EUR", "1,200,000 EUR")],
    ],
)
def test_large_figures_take_a_larger_unit(value, unit, shown):
    assert words.quantity(value, unit).replace("\xa0", " ") == shown


def test_a_rows_figures_share_a_unit_and_have_no_more_digits_than_its_interval():
    row = {"kpi": "grid_import", "unit": "kWh", "baseline": 2_431_234, "future": 3_456, "uncertainty": 412_345}
    row |= {"change": -2_427_778, "change_percent": -99.858, "variation": -2_427_778, "variation_unit": "kWh"}
    said = Figures(row)
    shown = [text.replace("\xa0", " ") for text in (said.baseline, said.value, said.change, said.margin, said.percent)]
    assert (shown, said.variation) == (["2,430 MWh", "3.46 MWh", "−2,430 MWh", "± 410 MWh", "−100 %"], "")
