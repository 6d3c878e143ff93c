"""A residence on biomass district heat, cooled by heat, that adds solar collectors and a sorption store."""

import numpy as np

from pilotwatch.demo import equipment
from pilotwatch.demo.equipment import Flows
from pilotwatch.demo.meters import Fault
from pilotwatch.demo.world import Climate, World
from pilotwatch.times import Floats

CLIMATE = Climate(latitude=41.6, longitude=1.8, mean=16.5, yearly_swing=9, daily_swing=4, sunshine=0.7)
FAULTS = (Fault("gap", "room_air", day=60, hours=96), Fault("reset", "taps", day=-100.5))

_COLLECTOR_AREA = 480.0  # m²
_STORE_POWER = 110.0  # kW
_STORE_CAPACITY = 620.0  # kWh
_SORPTION_CHILLER = 55.0  # kW of cold
_PIPE_LOSS = 0.04  # of the heat that is used


def model(world: World) -> Flows:
    outdoor, felt = world.outdoor, world.lagged(world.outdoor, 8)
    awake = world.bump(14, 7)
    general = (22 + 24 * awake + 10 * world.bump(20.5, 2)) * world.scatter("general", 0.07)
    taps = (9 + 34 * world.bump(8, 1.8) + 28 * world.bump(21, 2)) * (1 + 0.015 * (CLIMATE.mean - felt))
    taps = taps * world.scatter("taps", 0.14)
    gains, use = world.lagged(0.05 * world.irradiance, 4), world.scatter("use", 0.06, 2)
    heating = np.maximum(10 * (16 + 2 * awake - felt) - gains, 0) * use
    cooling = np.maximum(11 * (felt - 22.5) + gains, 0) * use * (world.lagged(outdoor, 48) > 18)
    cold = _cooling(world, cooling)

    driving = cold["sorption_in"] + cold["desiccant_in"]
    needed = (heating + taps + driving) * (1 + _PIPE_LOSS)
    fluid = np.where(cooling > 0, 80, 62)
    available = _COLLECTOR_AREA * np.maximum(0.72 * world.irradiance - 2.1 * (fluid - outdoor), 0) / 1000 * world.is_new
    direct = np.minimum(available, needed)
    offered, wanted = np.minimum(available - direct, _STORE_POWER), np.minimum(needed - direct, 0.7 * _STORE_POWER)
    # A sorption store hardly leaks, but the sensible heat of each charge is lost.
    stored = equipment.store(world, offered, wanted, capacity=_STORE_CAPACITY, daily_loss=0.003, efficiency=0.7)
    solar = direct + stored.charge
    solar_pump, store_aux = 0.012 * solar, 0.012 * (stored.charge + stored.discharge)
    electricity = general + cold["sorption_aux"] + cold["desiccant_aux"] + cold["coil_el"] + cold["chiller_el"]

    room = 23.3 + 2.1 * np.tanh((world.lagged(outdoor, 30) - 17) / 6) + 0.01 * gains + 0.45 * world.noise("room", 5)
    humidity = np.clip(68 - 2.6 * (outdoor - world.lagged(outdoor, 48)) + 8 * world.noise("humidity", 20), 20, 99)
    return {
        **cold,
        "import": electricity + solar_pump + store_aux,
        "general": general,
        "district_heat": needed - direct - stored.discharge,
        "pipe_loss": (heating + taps + driving) * _PIPE_LOSS,
        "heating": heating,
        "taps": taps,
        "cooling": cooling,
        "solar": solar,
        "solar_pump": solar_pump,
        "sorption_solar": cold["sorption_in"] * (direct + stored.discharge) / needed,
        "store_in": stored.charge,
        "store_out": stored.discharge,
        "store_content": stored.content,
        "store_aux": store_aux,
        "store_t_in": 88 + 6 * stored.content / _STORE_CAPACITY + world.noise("desorption", 1),
        "store_t_out": 62 + 8 * stored.content / _STORE_CAPACITY + world.noise("adsorption", 1),
        "twin_import": electricity,
        "twin_heat": needed,
        "room_air": room,
        "room_radiant": room + 0.06 * (felt - room),
        "room_humidity": 48 + 0.6 * (felt - CLIMATE.mean) + 0.15 * (humidity - 68),
        "outdoor": outdoor,
        "humidity": humidity,
        "sun": world.irradiance,
    }


def _cooling(world: World, cooling: Floats) -> Flows:
    """The desiccant unit treats the fresh air. The sorption chiller is next; the electric one takes the peaks."""
    fresh_air = 0.2 * cooling
    sorption = np.minimum(cooling - fresh_air, _SORPTION_CHILLER * (1 - 0.012 * (world.outdoor - 28)))
    electric = cooling - fresh_air - sorption
    coil = fresh_air * np.clip(0.25 + 0.02 * (world.outdoor - 25), 0.05, 0.5)
    return {
        "sorption_cold": sorption,
        "sorption_in": sorption / np.clip(0.66 - 0.008 * (world.outdoor - 25), 0.5, 0.72),
        "sorption_aux": 0.06 * sorption,
        "desiccant_cold": fresh_air,
        "desiccant_coil": coil,
        "desiccant_in": (fresh_air - coil) / 0.7,
        "desiccant_aux": 0.07 * fresh_air,
        "chiller_cold": electric,
        "chiller_el": electric / equipment.cooling_eer(world.outdoor, 0.43),
        "coil_el": coil / 3.2,
    }
