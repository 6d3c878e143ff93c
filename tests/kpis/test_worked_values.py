"""Every KPI against a value worked out apart from the code."""

import pytest

from pilotwatch.kpis.catalogue import CATALOGUE
from pilotwatch.site.roles import ROLES
from tests.frames import analyse, hourly, kpi, rows
from tests.kpis.worked import WORKED

CASES = [pytest.param(site, key, value, id=key) for site, values in WORKED for key, value in values.items()]
TOTALS = [name for name, definition in CATALOGUE.items() if definition.group == "Totals"]
TESTED_ELSEWHERE = ("Comfort", "Savings", "Investment", "Flexibility", "Weather", "Totals")


@pytest.mark.parametrize(("site", "key", "expected"), CASES)
def test_worked_value(site, key, expected):
    name, _, asset = key.partition(":")
    found = {row["asset"]: row for row in rows(site().kpis(name))}
    row = found.get(asset or None) or next(iter(found.values()))
    assert row["value"] == pytest.approx(expected, rel=1e-9), row["note"]
    status = "doubtful" if CATALOGUE[name].per_year else "ok"  # these sites have far less than a year
    assert (row["asset"], row["status"], row["coverage"]) == (asset or None, status, 100)


def test_no_kpi_lacks_a_worked_value():
    worked = {key.partition(":")[0] for _, values in WORKED for key in values}
    wanted = {name for name, one in CATALOGUE.items() if one.group not in TESTED_ELSEWHERE and not one.comparison_only}
    assert wanted - worked == set()


@pytest.mark.parametrize("role", TOTALS)
def test_a_role_is_its_total(role):
    keys = {"asset": "unit"} if ROLES[role].scope == "asset" else {}
    unit = {"water": "m3", "dr_revenue": "EUR"}.get(role, "kWh")
    site = analyse(
        {"meter": hourly(role, unit=unit, **keys)}, {"meter": [1.5, 2]}, assets={"unit": {"type": "converter"}}
    )
    row = kpi(site, role)
    assert (row["value"], row["unit"]) == (3.5, unit)
