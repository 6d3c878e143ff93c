"""A campus with its own district heating, whose gas boilers are joined by a CHP engine and a tank."""

import numpy as np

from pilotwatch.demo import equipment
from pilotwatch.demo.equipment import Flows
from pilotwatch.demo.meters import Fault
from pilotwatch.demo.world import Climate, World
from pilotwatch.times import HOUR

CLIMATE = Climate(latitude=53.3, longitude=-9.0, mean=10.2, yearly_swing=5.2, daily_swing=2.5, sunshine=0.3)
FAULTS = (Fault("gap", "grid", day=240.3, hours=14), Fault("gap", "chp_gas", day=33, hours=40))

_ENGINE_POWER, _ENGINE_HEAT = 800.0, 880.0  # kW
_LEAST_LOAD = 0.5
_BOILER_STANDBY = 18.0  # kW of gas that keep a boiler warm
_TANK_POWER = 450.0  # kW
_SERVICE_EVERY, _SERVICE_TAKES = 61 * 24, 30  # hours


def model(world: World) -> Flows:
    new, working = world.is_new, world.working(8, 18)
    campus = (560 + 620 * working + 130 * world.bump(19, 3)) * world.scatter("campus", 0.04)
    campus = campus * world.scatter("term", 0.04, 170)
    setpoint = 14.5 + 3.5 * world.working(6, 19)
    heating = np.maximum(135 * (setpoint - world.lagged(world.outdoor, 8)) - 0.35 * world.irradiance, 0)
    heating = heating * world.scatter("heating", 0.05, 2)
    taps = (90 + 190 * world.bump(8, 2) + 150 * world.bump(19, 3)) * world.scatter("taps", 0.1)
    pool = (70 + 3 * (CLIMATE.mean - world.outdoor)) * world.scatter("pool", 0.06, 3) * new
    network_loss = 75 - 1.2 * world.outdoor
    needed = heating + taps + pool + network_loss

    # The engine follows the heat. It rests on nights with little of it to make, when the tank takes over.
    hours = (world.times - world.times[0]) / HOUR
    in_service = new & (hours % _SERVICE_EVERY >= _SERVICE_TAKES)
    is_day = (world.hour >= 7) & (world.hour < 23)
    runs = in_service & (is_day | (needed > 0.8 * _ENGINE_HEAT))
    full = _ENGINE_HEAT * (1 - 0.01 * np.abs(world.noise("engine", 2)))
    direct = np.minimum(needed, full) * runs
    offered = np.clip(np.minimum(full - direct, 0.3 * full), 0, _TANK_POWER) * runs
    tank = equipment.store(world, offered, np.minimum(needed - direct, _TANK_POWER), capacity=2320, daily_loss=0.04)
    chp_heat = direct + tank.charge
    load = np.maximum(chp_heat / _ENGINE_HEAT, _LEAST_LOAD) * runs  # under its least load, heat goes to the coolers
    chp_el = _ENGINE_POWER * load  # net of its auxiliaries
    boiler_heat = needed - direct - tank.discharge
    return {
        "grid": campus - chp_el,
        "campus": campus,
        "heating": heating,
        "taps": taps,
        "pool": pool,
        "network_loss": network_loss,
        "chp_gas": chp_el / (0.34 + 0.055 * load),
        "chp_el": chp_el,
        "chp_heat": chp_heat,
        "boiler_gas": boiler_heat / 0.91 + _BOILER_STANDBY * world.scatter("standby", 0.05),
        "boiler_heat": boiler_heat,
        "tank_in": tank.charge,
        "tank_out": tank.discharge,
        "tank_content": tank.content,
        "outdoor": world.outdoor,
    }
