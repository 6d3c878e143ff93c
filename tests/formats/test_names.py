"""The role that a column's name suggests."""

import pytest

from pilotwatch.formats.proposals.names import HEAT, meanings
from pilotwatch.formats.unit_text import split_unit

NAMES = {
    "grid_import": ["Offtake", "levering", "1.8.0", "1-1:1.29.0", "obis_1_8_2", "21.7.0", "+A (kWh)", "Import 15 min"],
    "grid_export": [
        "Returned",
        "Teruglevering",
        "1-0:2.8.1*255",
        "A- [kWh]",
        "Energía vertida",
        "b_total_act_ret_energy",
    ],
    "grid_net": ["1.0.16.7.0.255", "76.7.0", "Net power (W)"],
    "battery_charge": ["Energy Charged", "Akku geladen (kWh)"],
    "battery_discharge": ["Energy Discharged (Wh)"],
    "supply_temperature": ["supplyTemp", "Vorlauf (°C)", "T_flow"],
    "return_temperature": ["returnTemp", "Rücklauftemperatur"],
    "outdoor_temperature": ["t_amb", "Tamb", "T_ext (°C)"],
    "fuel": ["7-0:3.0.0 (m3)"],
    HEAT: ["energyHeat", "6-0:1.0.0"],
    None: [
        "3.8.0",
        "1.6.0",
        "32.7.0",
        "Voltage L1",
        "Import max (kW)",
        "EV charged (kWh)",
        "Firmware 1.2.3",
        "Grid frequency",
    ],
}


@pytest.mark.parametrize(("name", "role"), [(name, role) for role, names in NAMES.items() for name in names])
def test_roles(name, role):
    assert meanings([(name, split_unit(name)[1])])[0].role == role
