"""The equipment that the simulated sites share. Power is in kW, energy in kWh and temperature in °C."""

from typing import NamedTuple

import numpy as np

from pilotwatch.demo.world import World
from pilotwatch.times import Floats

Flows = dict[str, Floats]  # by series, in the grid's units; a model may add some that no meter sees


class Stored(NamedTuple):
    charge: Floats
    discharge: Floats
    content: Floats  # at the end of each step


def store(
    world: World, offered: Floats, wanted: Floats, *, capacity: float, daily_loss: float, efficiency: float = 1.0
) -> Stored:
    """It takes what is offered while there is room, and gives what is wanted while it lasts.

    `daily_loss` is the share of its content that leaks in a day, and `efficiency` the share of a charge that arrives.
    """
    hours, content, steps = world.step_hours, 0.0, []
    kept = (1 - daily_loss) ** (hours / 24)
    for offer, want in zip((offered * world.is_new).tolist(), wanted.tolist(), strict=True):
        content *= kept
        discharge = min(want, content / hours)
        charge = min(offer, (capacity - content) / efficiency / hours)
        content = min(max(content + (charge * efficiency - discharge) * hours, 0.0), capacity)
        steps.append((charge, discharge, content))
    return Stored(*np.array(steps).T)


def price_orders(world: World, price: Floats, margin: float) -> Floats:
    """+1 (charge) while the price is `margin` under its mean of about a day, and −1 while it is that far over."""
    excess = price / world.lagged(price, 24) - 1
    return np.asarray(np.sign(-excess) * (np.abs(excess) > margin))


def heating_cop(source: Floats, supply: Floats | float, carnot_share: float) -> Floats:
    """The heat exchangers add 8 K to the lift, and no compressor gains from a lift under 22 K."""
    return np.asarray(carnot_share * (supply + 277.15) / np.maximum(supply - source + 8, 22))


def cooling_eer(outdoor: Floats, carnot_share: float) -> Floats:
    """Of an air-cooled machine that makes water at 9 °C."""
    return np.asarray(carnot_share * 278.15 / np.maximum(outdoor + 7, 24))


def pv_output(world: World, peak: float) -> Floats:
    """Before the inverter. Modules lose 0.38 % per kelvin, and 9 % goes to dirt, mismatch and cables."""
    cell = world.outdoor + 0.03 * world.irradiance
    return np.asarray(peak * world.irradiance / 1000 * 0.91 * (1 - 0.0038 * (cell - 25)) * world.is_new)


def grid_exchange(net: Floats) -> Flows:
    return {"import": np.maximum(net, 0), "export": np.maximum(-net, 0)}
