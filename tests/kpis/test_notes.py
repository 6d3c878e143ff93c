"""Notes are data, and their sentences use the names that people gave."""

from dataclasses import replace

import pandas as pd
import pytest

from pilotwatch.kpis import engine
from pilotwatch.kpis.applicability import applicability
from pilotwatch.kpis.periods import Periods
from pilotwatch.notebook import Analysis
from pilotwatch.notes import caution, doubt, noted
from tests.frames import notes_of
from tests.kpis.worked import WORKED, of, site

BRACES = "{0} {assets} {"


def test_a_note_names_the_asset_and_gives_its_key():
    analysis = site({"el": (of("hp", "electricity_in"), [1])}, assets={"hp": {"type": "heat_pump", "name": BRACES}})()
    assert notes_of(analysis, "cop") == [
        {"code": "needs_series", "severity": "caution", "side": None, "series": [], "assets": ["hp"]}
        | {"text": f"Needs a series with the role thermal_out on {BRACES}."}
    ]


def test_the_text_of_a_row_gathers_each_sides_notes():
    notes = [replace(caution("a", "A."), side="future"), replace(doubt("b", "B."), side="baseline"), caution("c", "C.")]
    assert noted([*notes, caution("c", "C.")], None)["note"] == "C. Baseline: B. Future: A."


@pytest.mark.parametrize("worked", [one for one, _ in WORKED])
def test_keys_that_look_like_fields_stay_text_in_every_note(worked):
    document = worked()._site.document()

    def odd(key):
        return BRACES + key

    for asset in document.setdefault("assets", {}).values():
        asset |= {"members": [odd(key) for key in asset["members"]]} if "members" in asset else {}
        asset |= {"predicts": odd(asset["predicts"])} if "predicts" in asset else {}
    for series in document["series"].values():
        series |= {key: odd(series[key]) for key in ("asset", "carrier") if key in series}
    for section in ("assets", "series"):
        document[section] = {odd(key): value for key, value in document[section].items()}
    ones = pd.DataFrame(1.0, pd.date_range("2024-01-01", periods=2, freq="1h", tz="UTC"), list(document["series"]))
    analysis = Analysis(document, ones)
    found = engine.evaluate(
        analysis._gridded.frame(*analysis._span), Periods.cut(analysis._site, *analysis._span, "total")
    )
    notes = [note for row in (*found, *applicability(analysis._site)) for note in row["notes"]]
    assert len(notes) > 100
    assert all(key in note["text"] for note in notes if note["code"] == "needs_series" for key in note["assets"])
