"""Random simulated plants whose true flows are known, and what each KPI must give on them.

The truth is worked out from the flows that were drawn, with none of the product's code. Each store is charged in the
first hours and empty at the end, and a battery is charged from one origin, so no rule for stores enters it.
"""

from dataclasses import dataclass, field

import numpy as np

from tests.frames import analyse, hourly

HOURS = 12
CHARGING, DISCHARGING, COOLING = np.arange(HOURS) < 3, np.arange(HOURS) >= 9, np.isin(np.arange(HOURS), [4, 5, 6])
GRID, GAS, NETWORK, COLD_NETWORK = ((2, 0.25, 0.3), (1.1, 0.08, 0.1), (0.6, 0.1, 0.4), (0.5, 0.12, 0))
CARRIERS = {
    name: {"pe_nonrenewable": factor, "price": price, "renewable_share": 100 * share}
    for name, (factor, price, share) in zip(
        ("electricity", "gas", "district_heat", "district_cooling"), (GRID, GAS, NETWORK, COLD_NETWORK), strict=True
    )
}


@dataclass
class Plant:
    assets: dict = field(default_factory=dict)
    meters: dict = field(default_factory=dict)  # `role`, `asset.role` or `asset.role.use` -> kW
    needed: set = field(default_factory=set)  # without these, nothing would tell that the flow exists
    truth: dict = field(default_factory=dict)

    def analysis(self, meters=None, assets=None):
        meters, series = self.meters if meters is None else meters, {}
        for key in meters:
            name = key.partition("#")[0]
            asset, role, *use = name.split(".") if "." in name else (None, name)
            series[key] = hourly(role, **({"asset": asset} if asset else {}), **({"use": use[0]} if use else {}))
        return analyse(
            series,
            meters,
            step="60min",
            assets=assets or self.assets,
            carriers=CARRIERS,
            economics={"investment": 0, "lifetime": 20, "discount_rate": 4},
            baseline={"method": "reference"},
            future={"from": "2024-01-01"},
        )


def share(part, whole):
    return np.divide(part, whole, out=np.zeros(HOURS), where=whole > 1e-12)


def draw(seed):
    random, plant = np.random.default_rng(seed), Plant()

    def maybe(chance, low, high):
        return random.uniform(low, high, HOURS) * (random.random() < chance)

    def add(asset, kind, needed=(), keys=None, **flows):
        if any(flow.any() for flow in flows.values()):
            plant.assets |= {asset: {"type": kind, **(keys or {})}} if asset else {}
            for role, flow in flows.items():
                if flow.any():
                    key = ".".join(filter(None, [asset, *role.split("__")]))
                    plant.meters[key] = flow
                    plant.needed |= {key} if role in needed else set()

    solar, district, boiler, engine = maybe(0.4, 1, 3), maybe(0.35, 2, 6), maybe(0.4, 1, 5), maybe(0.3, 1, 2)
    power = maybe(0.7 if (solar + district + boiler + engine).any() else 1, 1, 2)
    lifted = power * random.uniform(1.5, 3, HOURS)
    backup = maybe(0.4, 0, 1) * (power > 0)
    source = random.choice(
        ["ambient", *["collectors"] * solar.any().item(), *["district_heat"] * district.any().item()]
    )
    from_sun, from_network = (lifted * (source == name) for name in ("collectors", "district_heat"))
    ambient, pump, chp_heat = lifted - from_sun - from_network, power + lifted, 2 * engine
    gas, chp_gas = boiler / 0.9, engine / 0.3
    is_behind = backup.any() and random.random() < 0.5
    keys = {"source": str(source)} | ({"backup_heat": "included"} if is_behind else {})
    add("hp", "heat_pump", ["backup"], keys, electricity_in=power, thermal_out=pump + backup * is_behind, backup=backup)
    add("collectors", "solar_thermal", thermal_out=solar + from_sun)
    add("boiler", "boiler", fuel_in=gas, thermal_out=boiler)
    add("chp", "chp", fuel_in=chp_gas, thermal_out=chp_heat, electricity_out=engine)

    own = pump + backup + solar + boiler + chp_heat
    sold = maybe(0.25, 0.1, 0.3) * own
    charge = maybe(0.4, 0.2, 0.5) * (own - sold) * CHARGING
    discharge = charge.sum() / 3 * DISCHARGING
    supplied = own + district - sold - charge + discharge
    drive = maybe(0.25, 0.2, 0.6) * supplied * COOLING
    heat, sorbed = supplied - drive, 0.7 * drive
    water = maybe(0.6, 0.1, 0.3) * heat
    chiller_power, bought_cold = maybe(0.3, 0.5, 1), maybe(0.2, 1, 2)
    cold = sorbed + 3 * chiller_power + bought_cold
    add("store", "thermal_storage", charge=charge, discharge=discharge)
    add("sorption", "sorption_chiller", thermal_in=drive, thermal_out=sorbed)
    add("chiller", "heat_pump", electricity_in__cooling=chiller_power, thermal_out__cooling=3 * chiller_power)
    networks = {"district_heat": district + from_network, "district_cooling": bought_cold, "heat_export": sold}
    add(None, None, networks, **networks)
    add(None, None, space_heating=heat - water, hot_water=water, space_cooling=cold, fuel=gas + chp_gas)

    house, electric = random.uniform(1, 3, HOURS), power + backup + chiller_power
    demand, is_from_grid = house + electric, not engine.any() and random.random() < 0.5
    stored = maybe(0.4, 0.2, 0.9) * CHARGING
    pv = maybe(0.6, 0, 8) * ~(CHARGING & is_from_grid) * ~DISCHARGING
    if not is_from_grid:
        stored = stored * (pv.any() and not engine.any())
        pv = pv + stored
    given = 0.9 * stored.sum() / 3 * DISCHARGING  # under 1 kW, so the demand takes it all
    net = demand + stored - given - pv - engine
    bought, export = np.maximum(net, 0), np.maximum(-net, 0)
    add("roof", "pv", electricity_out=pv)
    add("battery", "battery", charge=stored, discharge=given)
    add(
        None,
        None,
        grid_import=bought,
        household_electricity=house,
        electricity_demand=demand,
        system_electricity=electric,
    )
    plant.meters |= {"grid_export": export} if (pv + engine).any() else {}

    # What each kWh of the demand holds, and then each kWh of heat.
    from_grid = bought + (given - stored) * is_from_grid
    pv_used = pv - export * share(pv, pv + engine)
    from_pv = pv_used + (given - stored) * (not is_from_grid)
    from_chp = demand - from_grid - from_pv
    green = (from_pv + GRID[2] * from_grid + GAS[2] * from_chp) / demand
    chp_price = GAS[1] * share(chp_gas, engine + chp_heat)
    price = (GRID[1] * from_grid + chp_price * from_chp) / demand

    def reaching(in_own, in_district):
        """Of something in the site's own heat and in the network's: in the heat demand, and in the chiller's heat."""
        kept = in_own * (1 - share(sold, own)) + in_district * district
        return kept.sum(), (drive * share(kept, supplied)).sum()

    def useful(in_own, in_district):
        whole, driving = reaching(in_own, in_district)
        return whole - 0.3 * driving

    renewable = (
        (power + backup) * green + ambient + from_sun + solar + NETWORK[2] * from_network + GAS[2] * (boiler + chp_heat)
    )
    plants = pump + backup + solar
    plant_output = reaching(plants, 0)[0] - reaching(plants, 0)[1] + (plants * share(sold, own)).sum()
    totals = [one.sum() for one in (bought, gas + chp_gas, district + from_network, bought_cold)]
    primary, paid = (
        sum(kwh * one[place] for kwh, one in zip(totals, (GRID, GAS, NETWORK, COLD_NETWORK), strict=True))
        for place in (0, 1)
    )
    for_power = (chp_price * engine).sum()
    on_site = (pv_used + ambient).sum() + (solar + from_sun).sum() - ((solar + from_sun) * share(sold, own)).sum()
    conventional = GAS[0] * (heat + sold).sum() / 0.9 + GRID[0] * (house + export + cold / 3).sum()
    served = (heat + cold).sum()
    plant.truth = {
        "space_heating": (heat - water).sum(),
        "hot_water": water.sum(),
        "space_cooling": cold.sum(),
        "electricity_demand": demand.sum(),
        "system_electricity": electric.sum(),
        "grid_import": bought.sum(),
        "grid_export": export.sum(),
        "final_energy": sum(totals),
        "self_sufficiency": 100 * (1 - from_grid.sum() / demand.sum()),
        "self_consumption": 100 * (1 - export.sum() / max((pv + engine).sum(), 1e-9)),
        "spf": (plant_output + (sorbed + 3 * chiller_power).sum()) / max(electric.sum(), 1e-9),
        "renewable_share_thermal": 100 * reaching(renewable, NETWORK[2])[0] / supplied.sum(),
        "solar_fraction": 100 * useful(solar + from_sun, 0) / served,
        "self_sufficiency_thermal": 100 * (1 - (useful(from_network, 1) + bought_cold.sum()) / served),
        "renewable_energy_ratio": on_site / (on_site + primary),
        "primary_energy_ratio": (served + (house + sold + export * share(engine, pv + engine)).sum())
        / max(primary, 1e-9),
        "lcoe": (GRID[1] * bought.sum() + for_power) / (bought + pv + engine).sum(),
        "lcoe_thermal": (paid - GRID[1] * bought.sum() - for_power + (electric * price).sum()) / (served + sold.sum()),
        "primary_energy_saving": 100 * (1 - primary / conventional),
    }
    return plant
