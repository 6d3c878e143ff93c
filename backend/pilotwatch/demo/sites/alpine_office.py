"""An office whose gas boiler and chiller give way to a reversible heat pump, with a latent store run by the price."""

import numpy as np

from pilotwatch.demo import equipment
from pilotwatch.demo.equipment import Flows
from pilotwatch.demo.meters import Fault
from pilotwatch.demo.world import Climate, World
from pilotwatch.grid.segments import within
from pilotwatch.times import HOUR, Floats

CLIMATE = Climate(latitude=47.3, longitude=11.4, mean=9.5, yearly_swing=10, daily_swing=4.5, sunshine=0.48)
FAULTS = (Fault("gap", None, day=131.25, hours=9), Fault("reset", "hp_el_heating", day=200.5))

_HEAT_LOSS = 2.6  # kW/K
_HEAT_PUMP = 90.0  # kW
_STORE_POWER = 40.0  # kW
_STORE_CAPACITY = 157.0  # kWh
_CHARGE_TEMPERATURE = 46.0
_STRING_FAILS = 350  # the day after the change from which one of three PV strings gives nothing
_REWARD = 1.5  # EUR per kWh that an event avoids


def model(world: World) -> Flows:
    new, outdoor, working = world.is_new, world.outdoor, world.working(7.5, 17.5)
    usual_office = 5 + 13 * working
    office = usual_office * world.scatter("office", 0.06, 0.5) * world.scatter("attendance", 0.05, 24)
    gains = world.lagged(0.6 * office + 0.022 * world.irradiance, 3)
    felt, setpoint = world.lagged(outdoor, 8), 18.5 + 3.5 * world.lagged(world.working(5.5, 17), 0.7)
    use = world.scatter("windows", 0.05, 2)
    heating = np.clip((_HEAT_LOSS * (setpoint - felt) - gains) * use, 0, _HEAT_PUMP) * (world.lagged(outdoor, 24) < 15)
    cooling = 3.2 * np.maximum(world.lagged(outdoor, 3) - 15, 0) * (0.3 + 0.7 * working) * use * (heating == 0)
    taps = (1 + 2 * working) * world.scatter("taps", 0.08)  # with the circulation's losses

    price = 0.07 + 0.13 * world.spot
    events = [world.site.span(event) for event in world.site.events]
    in_event = within(world.times, events)
    orders = equipment.price_orders(world, price, margin=0.1) * (world.lagged(heating, 24) > 8) * new
    orders[within(world.times, [(start - 5 * HOUR, end + 2 * HOUR) for start, end in events])] = 1
    orders[in_event] = -1

    plant = _heat_pump(world, heating, orders)
    load = plant["hp_el_heating"] = plant["hp_el_heating"] * world.scatter("compressor", 0.04, 0.25)
    warm = (plant["hp_heating"] * plant["hp_flow"] + taps * 55) / (plant["hp_heating"] + taps)
    flow = np.where(cooling > 0, 9.0, warm) + 0.3 * world.noise("flow", 0.5)
    reference = _heat_pump(world, heating, np.zeros(len(orders)))["hp_el_heating"]
    planned = _heat_pump(world, heating * world.scatter("forecast", 0.12, 4), orders)["hp_el_heating"]
    el_cooling = cooling / np.where(new, equipment.cooling_eer(outdoor, 0.5), equipment.cooling_eer(outdoor, 0.34))
    el_taps = taps / equipment.heating_cop(outdoor, 55.0, 0.46) * new
    hp_aux = (0.06 * world.scatter("standby", 0.05) + 0.012 * (plant["hp_heating"] + cooling)) * new
    store_aux = 0.006 * (plant["store_in"] + plant["store_out"])
    pv = 0.97 * equipment.pv_output(world, 30) * np.where(world.day >= _STRING_FAILS, 2 / 3, 1)
    return {
        **plant,
        **equipment.grid_exchange(office + load + el_cooling + el_taps + hp_aux + store_aux - pv),
        "pv": pv,
        "office": office,
        "heating": heating,
        "cooling": cooling,
        "taps": taps,
        "gas": heating / (0.9 - 0.004 * felt.clip(-10, 15)) * ~new,
        "gas_taps": taps / 0.72 * ~new,
        "boiler_heat": heating * ~new,
        "boiler_taps": taps * ~new,
        "chiller_el": el_cooling * ~new,
        "chiller_cold": cooling * ~new,
        "hp_el_cooling": el_cooling * new,
        "hp_cooling": cooling * new,
        "hp_el_taps": el_taps,
        "hp_taps": taps * new,
        "hp_aux": hp_aux,
        "hp_flow": flow,
        "hp_return": flow - (plant["hp_heating"] + taps - cooling) / 14,
        "store_soc": 100 * np.append(0, plant["store_content"][:-1]) / _STORE_CAPACITY,
        "store_aux": store_aux,
        "store_order": orders,
        "store_t_in": _CHARGE_TEMPERATURE + 0.4 * world.noise("charge temperature", 1),
        "store_t_out": 40 + 2 * plant["store_content"] / _STORE_CAPACITY + 0.3 * world.noise("outlet", 1),
        "reference": reference,
        "requested": planned,
        "reward": _REWARD * np.maximum(reference - load, 0) * in_event,
        "office_forecast": usual_office * world.scatter("office forecast", 0.04, 6),
        "solver_time": 14 * world.scatter("solver", 0.3),
        "price": price,
        "outdoor": outdoor,
        "sun": world.irradiance,
    }


def _heat_pump(world: World, heating: Floats, orders: Floats) -> Flows:
    """With the store. An order takes a step to arrive, and the valves and the water then follow with a lag."""
    followed = world.lagged(np.append(0, orders[:-1]), 0.3).round(1)
    offered = np.clip(_STORE_POWER * followed, 0, np.maximum(_HEAT_PUMP - heating, 0))
    wanted = np.clip(-_STORE_POWER * followed, 0, heating)
    stored = equipment.store(world, offered, wanted, capacity=_STORE_CAPACITY, daily_loss=0.08)
    direct = (heating - stored.discharge) * world.is_new
    supply = np.clip(41 - 0.4 * world.outdoor, 35, _CHARGE_TEMPERATURE)
    share = 0.53 - 0.05 * np.exp(-(((world.outdoor - 1) / 4) ** 2))  # defrosting costs most near 0 °C
    electricity = direct / equipment.heating_cop(world.outdoor, supply, 1) / share
    electricity += stored.charge / equipment.heating_cop(world.outdoor, _CHARGE_TEMPERATURE, 1) / share
    return {
        "hp_el_heating": electricity,
        "hp_heating": direct + stored.charge,
        "hp_flow": np.where(stored.charge > 0, _CHARGE_TEMPERATURE, supply),
        "store_in": stored.charge,
        "store_out": stored.discharge,
        "store_content": stored.content,
    }
