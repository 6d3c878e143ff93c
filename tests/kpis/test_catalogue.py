"""The catalogue as a whole: the reports it must cover, what unlocks a KPI, and the pages made from it."""

import re
from pathlib import Path
from typing import get_args

import pytest

from pilotwatch.errors import InvalidInput
from pilotwatch.kpis import hystore, reference
from pilotwatch.kpis.catalogue import CATALOGUE, select
from pilotwatch.notebook import Analysis
from pilotwatch.site.assets import Asset, AssetType, Parameters
from pilotwatch.site.carriers import Carrier
from pilotwatch.site.loading import read_yaml
from pilotwatch.site.roles import ROLES
from tests.frames import hourly, kpi, rows
from tests.kpis.worked import STORE_ASSETS

DOCS = Path(__file__).parents[2] / "docs"


def numbered(prefix, *counts):
    return [
        f"{prefix} {n}.{m}" if count else f"{prefix} {n}"
        for n, count in enumerate(counts, 1)
        for m in range(1, max(count, 1) + 1)
    ]


# As the reports print them.
HYSTORE_ROWS = numbered("TECH", 4, 6, 5, 0, 3, 6) + numbered("EN", 3, 3, 3, 3) + numbered("ECO", 0, 0, 3, 3, 3)
HYBUILD_KPIS = [f"HYBUILD KPI.{number}" for number in range(1, 8)]
TRI_HP_SECTIONS = numbered("TRI-HP", 0, 13, 5, 3)[1:]


def bare(**keys):
    return Analysis({"id": "test", "timezone": "UTC"} | keys)


def ids(*names):
    return [one.id for one in select(names)]


def test_hystores_tables_have_every_row_and_each_its_kpis():
    assert [line.code for line in hystore.LINES] == HYSTORE_ROWS
    assert [name for line in hystore.LINES for name in line.kpis if name not in CATALOGUE] == []


def test_each_hystore_row_is_cited_by_its_kpis():
    for line in hystore.LINES:
        for name in line.kpis:
            assert any(source.startswith(f"HYSTORE {line.code.split('.')[0]}") for source in CATALOGUE[name].sources)


@pytest.mark.parametrize("code", HYBUILD_KPIS + TRI_HP_SECTIONS)
def test_hybuilds_kpis_and_tri_hps_sections_are_covered(code):
    assert any(code in reference.describe(one)["codes"] for one in CATALOGUE.values())


def test_finding_by_code_and_framework():
    assert ids("EN 2.1") == ids("hystore en2.3") == ["self_consumption", "self_consumption_thermal"]
    assert ids("TRI-HP 2.1") == ["spf", "spf_heating", "spf_space_heating", "spf_dhw", "spf_cooling"]
    assert ids("eq. 113") == ["chp_primary_energy_saving"]
    assert set(ids("TECH 5")) >= {"peak_import_energy", "computation_time", "prediction_error"}
    assert "tewi" in ids("tri-hp")
    assert "tewi" not in ids("HYSTORE", "Annex 54")
    with pytest.raises(InvalidInput, match="did you mean 'self_consumption'"):
        ids("self_consumptoin")


def test_design_figures_need_no_readings():
    row = kpi(bare(assets=STORE_ASSETS), "storage_density")
    assert (row["asset"], row["value"], row["status"], row["from"]) == ("pcm", 42.5, "ok", None)
    assert bare().kpis().empty


def test_what_would_unlock_a_kpi_is_all_named():
    analysis = bare(
        assets={"roof": {"type": "pv", "area": 10}, "tank": {"type": "thermal_storage", "storage": "sensible"}},
        series={"import": hourly("grid_import")},
    )
    notes = {(row["kpi"], row["asset"]): row["note"] for row in rows(analysis.catalogue())}
    assert notes["performance_ratio", "roof"] == (
        "Needs a series with the role electricity_out on roof. Needs a series with the role irradiance. "
        "Needs assets.roof.rated_power (kW)."
    )
    assert (
        "tank.specific_heat (kJ/(kg K)), assets.tank.min_temperature (°C)" in notes["material_energy_density", "tank"]
    )
    assert notes["cop", None] == "Needs an asset of type heat_pump, with its series."
    assert notes["peak_import", None] is None


@pytest.mark.parametrize("kind", [kind for kind in get_args(AssetType) if kind != "subsystem"])
def test_every_kpi_applies_or_says_what_it_needs_in_the_site_files_words(kind):
    found = rows(bare(assets={"it": {"type": kind}, "group": {"type": "subsystem", "members": ["it"]}}).catalogue())
    assert {row["kpi"] for row in found} == set(CATALOGUE)
    notes = " ".join(row["note"] for row in found if not row["applies"])
    assert set(re.findall(r"the role (\w+)", notes)) <= set(ROLES)
    assert set(re.findall(r"assets\.it\.(\w+)", notes)) <= set(Asset.model_fields)


@pytest.mark.parametrize(
    ("assets", "message"),
    [
        (
            {"a": {"type": "pv", "capacity": 3}},
            "assets.a: capacity is a parameter of thermal_storage or battery, not of pv",
        ),
        ({"a": {"type": "pv", "module_efficiency": 0.2}}, "assets.a.module_efficiency: an efficiency is in %"),
        ({"a": {"type": "subsystem"}}, "a subsystem needs `members`"),
        ({"a": {"type": "subsystem", "members": ["b"]}}, "assets.a.members: unknown asset 'b'"),
        ({"a": {"type": "subsystem", "members": ["a"]}}, "'a' is a subsystem"),
        ({"a": {"type": "subsystem", "members": ["b", "b"]}, "b": {"type": "pv"}}, "'b' is listed twice"),
        ({"a": {"type": "controller", "predicts": "x"}}, "assets.a.predicts: unknown series 'x'"),
        (
            {"a": {"type": "thermal_storage", "min_temperature": 60, "melting_from": 50}},
            "min_temperature (60) can't be above",
        ),
    ],
)
def test_a_wrong_asset_is_refused_by_name(assets, message):
    with pytest.raises(InvalidInput, match=re.escape(message)):
        bare(assets=assets)


def test_the_reference_is_current():
    remedy = "run: python -m pilotwatch.kpis.reference > docs/kpis.md"
    assert (DOCS / "kpis.md").read_text(encoding="utf-8") == reference.markdown() + "\n", remedy


def test_the_assets_page_has_every_key_and_a_valid_example():
    page = (DOCS / "assets.md").read_text(encoding="utf-8")
    keys = [*ROLES, *Asset.model_fields, *Parameters.model_fields, *Carrier.model_fields]
    assert [key for key in keys if f"`{key}`" not in page and key != "name"] == []
    example = Analysis(read_yaml(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1]))
    assert kpi(example, "charge_time")["value"] == 40 / 10


def test_the_notebook_example_prints_what_the_page_shows(capsys):
    code, shown = re.findall(r"```\w+\n(.*?)```", (DOCS / "notebook.md").read_text(encoding="utf-8"), re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out == shown
