"""A heat-led CHP unit with a store and a boiler, run through a demand that is constant within each step.

The unit follows the load between its lowest and its rated output. Above that the store helps, and then the boiler.
Below it the unit fills the store at its lowest output and rests until it is empty. A switch is timed within its step.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pilotwatch.times import Floats


class Operation(NamedTuple):
    running: Floats  # h in each step
    output: Floats  # kW of heat, while it runs
    boiler: Floats  # kWh
    boiler_running: Floats  # h
    starts: int
    boiler_starts: int
    stored: float  # kWh at the end; the store starts empty


@dataclass
class _Plant:
    lowest: float
    rated: float
    capacity: float
    level: float = 0.0
    is_on: bool = False
    starts: int = 0

    def step(self, load: float, hours: float) -> tuple[float, float, float]:
        """The unit's running hours, and the boiler's heat and hours."""
        if load >= self.lowest:
            self._switch(on=True)
            missing = max(load - self.rated, 0) * hours
            drawn = min(missing, self.level)
            self.level -= drawn
            return hours, missing - drawn, hours * (1 - drawn / missing) if missing else 0
        if self.capacity == 0:
            self._switch(on=False)
            return 0, load * hours, hours if load else 0
        return self._cycle(load, hours), 0, 0

    def _switch(self, on: bool) -> None:
        self.starts += on and not self.is_on
        self.is_on = on

    def _cycle(self, load: float, hours: float) -> float:
        """The hours run. Whole cycles are counted at once, so that a tiny store costs no more work than a large one."""
        surplus, running = self.lowest - load, 0.0
        while True:
            rate, room = (surplus, self.capacity - self.level) if self.is_on else (load, self.level)
            if rate * hours <= room * (1 + 1e-12):
                self.level = min(max(self.level + rate * hours * (1 if self.is_on else -1), 0), self.capacity)
                return running + hours * self.is_on
            running += room / rate * self.is_on
            hours -= room / rate
            self.level = self.capacity if self.is_on else 0
            self._switch(on=not self.is_on)
            if load * hours > self.capacity:
                filling = self.capacity / surplus
                cycles, hours = divmod(hours, filling + self.capacity / load)
                running += cycles * filling
                self.starts += int(cycles)


def operate(loads: Iterable[float], hours: float, *, lowest: float, rated: float, capacity: float) -> Operation:
    """Loads and outputs are in kW, a step's length in h, and the store's capacity in kWh."""
    plant, demand = _Plant(lowest, rated, capacity), list(loads)
    running, boiler, boiler_running = np.array([plant.step(load, hours) for load in demand], dtype=float).T
    # Within a step the boiler comes in last, so it runs on only into a step that it fills.
    runs_on = np.r_[False, boiler_running[:-1] > 0] & (boiler_running == hours)
    boiler_starts = int(np.sum((boiler_running > 0) & ~runs_on))
    output = np.clip(demand, lowest, rated)
    return Operation(running, output, boiler, boiler_running, plant.starts, boiler_starts, plant.level)
