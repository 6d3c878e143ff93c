"""Flats that leave district heating for two ground-source heat pumps. Their tanks and a battery follow the price."""

import numpy as np

from pilotwatch.demo import equipment
from pilotwatch.demo.equipment import Flows
from pilotwatch.demo.meters import Fault
from pilotwatch.demo.world import Climate, World
from pilotwatch.times import Floats

CLIMATE = Climate(latitude=59.4, longitude=17.9, mean=7.3, yearly_swing=10, daily_swing=3, sunshine=0.44)
FAULTS = (
    Fault("gap", "pv_dc", day=170, hours=52),
    Fault("gap", "district_heat", day=-140, hours=30),
    Fault("stuck", "brine", day=95, hours=48),
)

_HEAT_LOSS = 5.6  # kW/K
_HEATING_PUMP = 125.0  # kW, with the brine at 0 °C
_WATER_PUMP = 45.0  # kW
_BUFFER_POWER = 60.0  # kW
_BATTERY_POWER = 25.0  # kW
_TRIPPED = (310, 324)  # the days after the change on which a compressor fault leaves most to the backup heater
_SUBSTATION_LOSS = 0.03  # of the heat that is used


def model(world: World) -> Flows:
    new, outdoor = world.is_new, world.outdoor
    usual_homes = (10 + 7 * world.bump(7.5, 1.5) + 4 * world.bump(12.5, 3) + 16 * world.bump(19, 2.5)) * (
        1 + 0.012 * (CLIMATE.mean - world.lagged(outdoor, 240))
    )
    homes = usual_homes * world.scatter("homes", 0.08)
    taps = (5 + 24 * world.bump(7, 1.5) + 22 * world.bump(20.5, 2.2)) * world.scatter("taps", 0.15)
    gains = world.lagged(0.03 * world.irradiance, 4)
    heating = np.maximum(_HEAT_LOSS * (16.5 - world.lagged(outdoor, 12)) - gains, 0) * world.scatter("airing", 0.04, 3)

    spot = 0.65 * world.spot
    price = 0.75 + 1.25 * spot
    orders = equipment.price_orders(world, price, margin=0.1)
    brine = 5 - 0.035 * world.lagged(heating, 300) + 0.2 * world.noise("brine", 2)
    plant = _space_heating(world, heating, orders, brine) | _hot_water(world, taps, orders, brine)
    plant_electricity = sum(plant[key] for key in ("hp1_el", "hp1_aux", "hp1_backup", "hp2_el", "hp2_aux"))

    pv_dc = equipment.pv_output(world, 90)
    pv = pv_dc * (0.975 - 0.06 * np.exp(-pv_dc / 6))
    net = homes + plant_electricity - pv
    is_dark_season = world.lagged(world.irradiance, 72) < 90
    offered = np.where((orders > 0) & is_dark_season, 0.6 * _BATTERY_POWER, np.clip(-net, 0, _BATTERY_POWER))
    wanted = np.clip(net, 0, _BATTERY_POWER) * (orders < 0)
    battery = equipment.store(world, offered, wanted, capacity=72, daily_loss=0.005, efficiency=0.9)
    return {
        **plant,
        **equipment.grid_exchange(net + battery.charge - battery.discharge),
        "homes": homes,
        "heating": heating,
        "taps": taps,
        "water": taps / 52 + 0.02 * homes,  # m³/h; a cubic metre of hot water takes 52 kWh
        "district_heat": (heating + taps) * (1 + _SUBSTATION_LOSS) * ~new,
        "substation_loss": (heating + taps) * _SUBSTATION_LOSS * ~new,
        "pv_dc": pv_dc,
        "pv": pv,
        "battery_in": battery.charge,
        "battery_out": battery.discharge,
        "battery_content": battery.content,
        "brine": brine,
        "homes_forecast": usual_homes * world.scatter("homes forecast", 0.03, 6),
        "solver_time": 4 * world.scatter("solver", 0.25),
        "price": price,
        "feed_in": spot + 0.05,
        "carbon": 0.02 + 0.025 * world.spot,
        "outdoor": outdoor,
        "sun": world.irradiance,
    }


def _space_heating(world: World, heating: Floats, orders: Floats, brine: Floats) -> Flows:
    most = _HEATING_PUMP * (1 + 0.03 * brine)
    offered = np.clip(most - heating, 0, _BUFFER_POWER) * (orders > 0) * (world.lagged(heating, 24) > 15)
    wanted = np.minimum(heating, _BUFFER_POWER) * (orders < 0)
    buffer = equipment.store(world, offered, wanted, capacity=208, daily_loss=0.07)
    needed = (heating - buffer.discharge) * world.is_new
    is_tripped = (world.day >= _TRIPPED[0]) & (world.day < _TRIPPED[1])
    direct = np.minimum(needed, most) * np.where(is_tripped, 0.4, 1)
    supply = np.clip(39 - 0.8 * world.outdoor, 30, 52)
    electricity = direct / equipment.heating_cop(brine, supply, 0.56)
    electricity += buffer.charge / equipment.heating_cop(brine, supply + 10, 0.56)
    return {
        "hp1_el": electricity,
        "hp1_heat": direct + buffer.charge,
        "hp1_aux": 0.018 * (direct + buffer.charge),
        "hp1_backup": needed - direct,
        "buffer_in": buffer.charge,
        "buffer_out": buffer.discharge,
        "buffer_content": buffer.content,
    }


def _hot_water(world: World, taps: Floats, orders: Floats, brine: Floats) -> Flows:
    """All of it passes through the tank, whose top is always kept hot. The rest is charged when the price is low."""
    offered, wanted = np.maximum(_WATER_PUMP - taps, 0) * (orders > 0), taps * (orders <= 0)
    tank = equipment.store(world, offered, wanted, capacity=140, daily_loss=0.1)
    standing_loss = 0.9 * world.scatter("tank", 0.05, 6)
    heat = (taps + standing_loss + tank.charge - tank.discharge) * world.is_new
    return {
        "hp2_el": heat / equipment.heating_cop(brine, 58.0, 0.58),
        "hp2_aux": 0.018 * heat,
        "tank_in": heat,
        "tank_out": taps * world.is_new,
        "tank_content": tank.content,
    }
