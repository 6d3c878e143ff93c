"""What the import proposes for real files. Kinds, units and stamps are those that their publishers state."""

import pytest

from pilotwatch.formats.batch import ReadOptions
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.leaders import proposals
from tests.shared_data import data_file

pytestmark = pytest.mark.database

KEYS = ("role", "kind", "unit", "interval", "stamp")


@pytest.mark.parametrize(
    ("file", "timezone", "column", "expected"),
    [
        ("sites/konstanz-house-4.csv", "Europe/Berlin", "_pv", ("pv_generation", "counter", "kWh", "1h", None)),
        (
            "sites/heat-pump-energy-2024.csv",
            "Europe/London",
            "HeatGenerated:Heating",
            ("thermal_out", "interval", "Wh", "1d", "start"),
        ),
        ("exports/netz-noe.csv", "Europe/Vienna", "", ("grid_import", "interval", "kWh", "15min", "end")),
        (
            "exports/fluvius.csv",
            "Europe/Brussels",
            "Afname Nacht",
            ("grid_import", "interval", "kWh", "15min", "start"),
        ),
        ("exports/enedis.csv", "Europe/Paris", "Valeur", (None, "mean", "W", "30min", "end")),
    ],
)
def test_a_proposal_is_right_or_left_open(stored_site, file, timezone, column, expected):
    """None where the file doesn't say: Enedis states no role. Konstanz's unit is a guess."""
    site = stored_site({}, timezone=timezone)
    with data_file(file).open("rb") as opened:
        columns = proposals.for_file(site.context, OPERATOR, site.id, opened, ReadOptions())["columns"]
    found = next(one for one in columns if column in one["name"])
    assert tuple(found[key] for key in KEYS) == expected
