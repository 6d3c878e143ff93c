"""A newcomer accepts the proposal as it stands, and gets the right total or a question.

The files are simulated: three days of a known house. Expected totals are sums of its arrays.
"""

import io

import numpy as np
import pandas as pd
import pytest

from pilotwatch.errors import InvalidInput
from pilotwatch.formats.batch import ReadOptions
from pilotwatch.formats.proposals.accepting import accept, as_proposed, column_map
from pilotwatch.services import sites
from pilotwatch.services.access import OPERATOR
from pilotwatch.services.gateways.files import ingest_file
from pilotwatch.services.leaders import proposals
from tests.shared_data import data_file

pytestmark = pytest.mark.database

HOUR = np.arange(72) % 24
RANDOM = np.random.default_rng(5)
PHASES = RANDOM.uniform(0.1, 0.9, (3, 72)).round(3)
LOAD = PHASES.sum(axis=0)
PV = (np.sin((HOUR - 6) / 12 * np.pi).clip(0) * RANDOM.uniform(3, 5, 72)).round(3)
IMPORT, EXPORT = (LOAD - PV).clip(0), (PV - LOAD).clip(0)
SIGNED = PHASES - [PV, 0 * PV, 0 * PV]  # the inverter feeds the first phase
HIGH = (HOUR >= 7) & (HOUR < 21)
BUYS = {"grid_import": LOAD.sum()}
TRADES = {"grid_import": IMPORT.sum(), "grid_export": EXPORT.sum()}


def register(amounts, start=4200):
    return start + np.append(0, np.cumsum(amounts))


def table(columns, step="1h", **style):
    frame = pd.DataFrame(columns).round(4)
    return frame.set_axis(pd.date_range("2025-05-05", periods=len(frame), freq=step, name="time")).to_csv(**style)


def tariffs(high, low, amounts=LOAD, form=lambda amounts: amounts):
    return {high: form(amounts * HIGH), low: form(amounts * ~HIGH)}


def phases(name, rows, labels="123"):
    return {name.format(label): row for label, row in zip(labels, rows, strict=True)}


def propose(site, body):
    return proposals.for_file(site.context, OPERATOR, site.id, io.BytesIO(body), ReadOptions())["columns"]


def accept_as_it_stands(site, body):
    body = body.encode() if isinstance(body, str) else body
    before, columns = sites.get_site(site.context, OPERATOR, site.id, "edit").file, propose(site, body)
    document, keys = accept(before, columns, [as_proposed(before, one, len(columns) == 1) for one in columns])
    after = sites.save_site(site.context, OPERATOR, site.id, document).file
    options = ReadOptions(columns=column_map(after, columns, keys))
    receipt = ingest_file(site.context, OPERATOR, site.id, io.BytesIO(body), options)
    assert (receipt.rejected, receipt.updated) == (0, 0)
    return columns


def long(columns):
    return pd.read_csv(io.StringIO(table(columns))).melt("time", var_name="Register").dropna().assign(unit="kWh")


M_BUS = "time;Adresse;Datensatz;Beschreibung;Einheit;Wert\n" + "".join(
    f"{time};{address};{record};{what};kWh;{values[place]:.3f}\n"
    for place, time in enumerate(pd.date_range("2025-05-05", periods=73, freq="1h"))
    for address, record, what, values in [
        (4, 0, "Bezug", register(IMPORT)),
        (4, 1, "Einspeisung", register(EXPORT)),
        (7, 0, "Energie", register(PHASES[0])),
        (9, 0, "Energie", register(LOAD)),
    ]
)
RIGHT = {
    "T1 and T2 registers": (
        table(
            tariffs("Import T1 (kWh)", "Import T2 (kWh)", IMPORT, register)
            | tariffs("Export T1 (kWh)", "Export T2 (kWh)", EXPORT, register)
        ),
        TRADES,
    ),
    "HT and NT": (table(tariffs("Verbrauch HT [kWh]", "Verbrauch NT [kWh]"), sep=";", decimal=","), BUYS),
    "tariffs alone": (table(tariffs("Heures pleines (Wh)", "Heures creuses (Wh)", LOAD * 1000, register)), BUYS),
    "dal and normaal, with no unit": (
        table(
            tariffs("levering_normaal", "levering_dal", IMPORT, register)
            | tariffs("teruglevering_normaal", "teruglevering_dal", EXPORT, register)
        ),
        TRADES,
    ),
    "daily tariffs": (
        table(
            {name: row.reshape(3, 24).sum(1) for name, row in tariffs("Offtake day kWh", "Offtake night kWh").items()},
            "1D",
        ),
        BUYS,
    ),
    "tariffs that leave each other's hours empty": (
        long({"Afname piek": np.where(HIGH, LOAD, np.nan), "Afname dal": np.where(HIGH, np.nan, LOAD)}).to_csv(
            index=False
        ),
        BUYS,
    ),
    "OBIS, with the total": (
        table(
            tariffs("1-0:1.8.1*255", "1-0:1.8.2*255", IMPORT, register)
            | {"1-0:1.8.0*255": register(IMPORT, 8400), "2.8.0": register(EXPORT), "3.8.0": register(LOAD)}
        ),
        TRADES,
    ),
    "parts that only their values show": (table(tariffs("Prelievo X (kWh)", "Prelievo Y (kWh)")), BUYS),
    "a total that only its values show": (
        table({"PV Ost (kW)": PV * 0.3, "PV Dach (kW)": PV, "PV West (kW)": PV * 0.7}),
        {"pv_generation": PV.sum()},
    ),
    "energy beside power": (table({"Bezug (W)": LOAD * 1000, "Bezug (kWh)": LOAD}), BUYS),
    "phases that only draw": (table(phases("Consumo fase {} (kWh)", PHASES, "RST")), BUYS),
    "phases and their total": (table(phases("Import L{} (kW)", PHASES) | {"Import total (kW)": LOAD}), BUYS),
    "signed phases": (table(phases("Netz L{} (W)", SIGNED * 1000)), TRADES),
    "signed phases, export positive": (table(phases("grid_{}_power_kW", -SIGNED, "abc")), TRADES),
    "registers for each phase and direction": (
        table(
            phases("ImportL{} [kWh]", map(register, SIGNED.clip(0)))
            | phases("ExportL{} [kWh]", map(register, (-SIGNED).clip(0)))
        ),
        TRADES,
    ),
    "negative export and generation": (
        table({"Purchased (kWh)": IMPORT, "Returned (kWh)": -EXPORT, "Solar (W)": -PV * 1000}),
        TRADES | {"pv_generation": PV.sum()},
    ),
    "A+ and A-": (table({"A+ (kWh)": register(IMPORT), "A- (kWh)": register(EXPORT)}), TRADES),
    "one signed column": (table({"Export (kW)": PV - LOAD}), TRADES),
    "consumption at the utility's meter, beside PV": (
        table({"Consumption (kWh)": IMPORT, "Feed-in (kWh)": EXPORT, "PV (kWh)": PV}),
        TRADES | {"electricity_demand": LOAD.sum()},
    ),
    "no unit, hourly amounts": (table({"Offtake": LOAD}), BUYS),
    "consumption that goes on while the site exports": (
        table({"Verbrauch (kWh)": LOAD, "Einspeisung (kWh)": EXPORT, "Erzeugung (kWh)": PV}),
        TRADES,
    ),
    "a net register": (table({"Saldo (kWh)": register(LOAD - PV)}), TRADES),
    "full-width brackets": (table({"Import（W）": LOAD * 1000}), BUYS),
    "a long table with semicolons and points": (
        long({"bezug": IMPORT, "einspeisung": EXPORT}).to_csv(index=False, sep=";"),
        TRADES,
    ),
    "a name in two spellings": (
        long({"import": LOAD}).to_csv(index=False).replace(",import,", ",IMPORT,", 1),
        BUYS,
    ),
    "M-Bus": (M_BUS, TRADES),
    "one table below the other": (
        f"Afname\n{table({'kWh': IMPORT})}\nInjectie\n{table({'kWh': EXPORT})}",
        TRADES,
    ),
    "spaces": (table({"import[kWh]": IMPORT, "export[kWh]": EXPORT}).replace(",", "   "), TRADES),
    "times across the top": (
        pd.read_csv(io.StringIO(table({"Bezug (kWh)": IMPORT, "Einspeisung (kWh)": EXPORT})), index_col=0).T.to_csv(),
        TRADES,
    ),
}


@pytest.mark.parametrize(("body", "totals"), RIGHT.values(), ids=RIGHT)
def test_the_total_is_right(stored_site, body, totals):
    site = stored_site({})
    accept_as_it_stands(site, body)
    assert {name: site.kpi(name)["value"] for name in totals} == pytest.approx(totals, rel=1e-4)
    # The same file again needs no answer, and adds no series.
    version = sites.get_site(site.context, OPERATOR, site.id, "edit").file
    accept_as_it_stands(site, body)
    assert sites.get_site(site.context, OPERATOR, site.id, "edit").file.series == version.series


ASKED = {
    "two meters that may add up": ({"PV 1 (kW)": PV, "PV 2 (kW)": PV * 0.99}, "PV 2"),
    "a tariff with an unknown name": (tariffs("Import (kWh)", "Zona B (kWh)"), "Zona B"),
    "the low and the high of each step": ({"Import low (kW)": LOAD * 0.5, "Import high (kW)": LOAD * 2}, "Import high"),
    "phases of an unnamed meter": (phases("Power L{} (kW)", PHASES), "Power L1"),
    "a battery with both signs": ({"Battery charge (kW)": PV - LOAD, "Import (kW)": LOAD}, "Battery"),
    "too large for a guess": ({"Import": LOAD * 311.7}, "the unit"),
    "a home in Wh or a school in kWh": (
        {"Bezug HT": register(LOAD * HIGH * 900), "Bezug NT": register(~HIGH * 9)},
        "NT",
    ),
    "production that may be export": ({"Consumption (kWh)": IMPORT, "Production (kWh)": EXPORT}, "Production"),
    "a register that counts down": ({"Import (kWh)": register(IMPORT), "Export (kWh)": -register(EXPORT)}, "Export"),
    "a part with holes": ({"Import T1 (kWh)": LOAD * HIGH, "Import T2 (kWh)": np.where(HIGH, np.nan, LOAD)}, "T2"),
}


@pytest.mark.parametrize(("columns", "question"), ASKED.values(), ids=ASKED)
def test_what_the_file_leaves_open_is_asked(stored_site, columns, question):
    with pytest.raises(InvalidInput, match=f"for .*{question}"):
        accept_as_it_stands(stored_site({}), table(columns))


def test_quarter_hours_with_no_unit_may_be_energy_or_power(stored_site):
    with pytest.raises(InvalidInput, match="the kind"):
        accept_as_it_stands(stored_site({}), table({"Import": np.repeat(LOAD, 4)}, "15min"))


def test_bills_that_rise_towards_winter_are_no_counter(stored_site):
    with pytest.raises(InvalidInput, match="the kind"):
        accept_as_it_stands(stored_site({}), table({"Import (kWh)": [200, 230, 260, 300, 340, 390, 420]}, "MS"))


def test_a_guess_is_marked_and_says_what_it_implies(stored_site):
    """0.3 kWh in each half hour is 0.6 kW, and 5,256 kWh in a year."""
    [column] = propose(stored_site({}), table({"Import": 6000 + 0.3 * np.arange(96)}, "30min").encode())
    assert (column["kind"], column["unit"], column["guessed"]) == ("counter", "kWh", ["unit"])
    assert column["implies"] == "5,300 kWh a year, peak 0.6 kW"
    assert column["by_hour"] == pytest.approx([0.6] * 24)


@pytest.mark.parametrize(
    "values",
    [np.where(np.append(PV, 0) > 0, register(PV), 0), PV.reshape(3, 24).cumsum(axis=1).ravel()],
    ids=["zero at night", "restarts each day"],
)
def test_an_inverters_register_is_no_amount_per_interval(stored_site, values):
    assert propose(stored_site({}), table({"Yield (kWh)": values}).encode())[0]["kind"] == "counter"


def test_a_refusal_has_the_columns_own_name(stored_site):
    body = "date,Zählerstand\n" + "".join(f"2024-01-15,{value}.5\n" for value in range(24))
    with pytest.raises(InvalidInput, match=r"^Zählerstand: most times"):
        propose(stored_site({}), body.encode())


@pytest.mark.parametrize(
    ("file", "timezone", "total"),
    [
        ("fluvius.csv", "Europe/Brussels", 18.192),
        ("netz-noe.csv", "Europe/Vienna", 27.754),
        ("spain-hourly.csv", "Europe/Madrid", 472.931),
    ],
)
def test_real_exports(stored_site, file, timezone, total):
    """The totals were computed apart from this code."""
    site = stored_site({}, timezone=timezone)
    accept_as_it_stands(site, data_file(f"exports/{file}").read_bytes())
    assert site.kpi("grid_import")["value"] == pytest.approx(total, abs=0.001)
