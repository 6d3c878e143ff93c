"""Site files for the real data, and the data file that each takes."""


def _series(kind, unit, columns, **shared):
    return {
        key: {"role": role, "kind": kind, "unit": unit, "aliases": [column], **shared}
        for key, (role, column) in columns.items()
    }


AARGAU = {
    "id": "aargau",
    "name": "Aargau A",
    "timezone": "Europe/Zurich",
    "currency": "CHF",
    "series": _series(
        "mean",
        "kW",
        {
            "pv": ("pv_generation", "Generation_kW"),
            "export": ("grid_export", "Grid_Feed-In_kW"),
            "import": ("grid_import", "Grid_Supply_kW"),
            "demand": ("electricity_demand", "Overall_Consumption_Calc_kW"),
        },
        interval="15min",
        stamp="end",
    ),
}

KONSTANZ = {
    "id": "konstanz",
    "name": "Konstanz house 4",
    "timezone": "Europe/Berlin",
    "baseline": {"from": "2016-01-01", "to": "2017-01-01"},
    "future": {"from": "2017-01-01", "to": "2018-01-01"},
    "series": _series(
        "counter",
        "kWh",
        {
            "pv": ("pv_generation", "DE_KN_residential4_pv"),
            "export": ("grid_export", "DE_KN_residential4_grid_export"),
            "import": ("grid_import", "DE_KN_residential4_grid_import"),
            "heat_pump": ("system_electricity", "DE_KN_residential4_heat_pump"),
        },
        interval="1h",
    ),
}


def step_site(run):
    minutes = {"interval": "1min", "stamp": "end"}
    loads = {"reference": ("reference_load", "reference_W"), "load": ("flexible_load", f"{run}_W")}
    price = {"price": ("import_price", "price_per_kWh")}
    return {
        "id": run,
        "name": f"Heat pump test, {run} run",
        "timezone": "America/New_York",
        "series": _series("mean", "W", loads, **minutes) | _series("mean", "USD/kWh", price, **minutes),
        "events": [{"from": "2021-08-26T13:00", "to": "2021-08-26T18:00", "direction": "down"}],
    }


REAL_SITES = [
    (AARGAU, "sites/aargau-a-2019.csv"),
    (KONSTANZ, "sites/konstanz-house-4.csv"),
    (step_site("shed"), "sites/heat-pump-step.csv"),
    (step_site("shift"), "sites/heat-pump-step.csv"),
]
