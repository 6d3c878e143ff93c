"""VDI 4656: a year's heat-led operation of each candidate micro-CHP on the same demand, and their ranking."""

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from pilotwatch.ratings.heat_led import operate
from pilotwatch.ratings.inputs import SMALLEST, Amounts, amount, efficiency, number, part, positive, several
from pilotwatch.ratings.method import Method, check_distinct, check_output, refuse
from pilotwatch.ratings.rating import Figure, Rating
from pilotwatch.site.fields import Name, Section
from pilotwatch.times import Floats

_STEPS_A_DAY = {"1h": 24, "30min": 48, "15min": 96}
_MOST_STEPS = 366 * 96
_REFERENCE = "Boiler and grid alone"

Year = dict[str, float]


class Candidate(Section):
    name: Name = part("Name")
    heat: float = positive("Rated heat", "kW")
    power: float = amount("Rated net power", "kW")
    fuel: float = positive("Rated fuel", "kW")
    lowest_heat: float | None = positive("Lowest heat", "kW", default=None)
    lowest_power: float | None = amount("Power there", "kW", default=None)
    lowest_fuel: float | None = positive("Fuel there", "kW", default=None)
    store_capacity: float = amount("Store", "kWh")
    store_loss: float = amount("Store's loss", "kW", default=0)
    start_fuel: float = amount("Fuel lost per start", "kWh", default=0)
    standby_power: float = amount("Standby use", "kW", default=0)
    investment: float = amount("Extra investment", "currency")
    maintenance: float = amount("Maintenance", "currency/h", default=0)


class Factors(Section):
    primary_energy: float = number("Primary energy factor", "kWh/kWh", 0, 10)
    co2: float = number("CO₂", "kg/kWh", 0, 2)
    price: float = amount("Price", "currency/kWh")


class Demand(Section):
    step: Literal["1h", "30min", "15min"] = part("Step", default="1h")
    heat: Amounts = several("Heating and hot water", 24, _MOST_STEPS, unit="kW", hint="A year, or typical days")
    electricity: Amounts = several("Electricity", 24, _MOST_STEPS, unit="kW", hint="As many values as for heat")
    repeats: list[Annotated[int, Field(strict=True, ge=1, le=366)]] | None = several(
        "Repeats", 1, 366, unit="d", default=None, hint="For typical days: how many days in a row each stands for"
    )


class Inputs(Section):
    rank_by: Literal["cost", "primary_energy", "co2"] = part("Rank by", default="cost")
    boiler_efficiency: float = efficiency("Boiler's efficiency")
    lifetime: int = number("Lifetime", "years", 1, 100)
    discount_rate: float = number("Discount rate", "%", 0, 100)
    candidates: list[Candidate] = several(
        "Candidates",
        1,
        10,
        hint="Leave the lowest point empty for a unit that only switches on and off. The investment is what it costs "
        "beyond the boiler. Maintenance is per operating hour.",
    )
    demand: Demand = part("Demand", hint="The standard takes it from the reference profiles of VDI 4655")
    fuel: Factors = part("Fuel")
    grid_import: Factors = part("Electricity bought")
    grid_export: Factors = part("Electricity sold, as a credit")


_TABLES = {
    "ranking": {
        "rank": ("Rank", ""),
        "cost": ("Annual cost", "currency"),
        "primary_energy": ("Primary energy", "kWh"),
        "co2": ("CO₂", "kg"),
        "annuity": ("Of the cost, investment", "currency"),
    },
    "unit": {
        "heat": ("Heat", "kWh"),
        "electricity": ("Electricity", "kWh"),
        "fuel": ("Fuel", "kWh"),
        "thermal_efficiency": ("Thermal efficiency", "%"),
        "electric_efficiency": ("Electric efficiency", "%"),
        "total_efficiency": ("Total efficiency", "%"),
        "hours": ("Operating hours", "h"),
        "most_hours": ("Demand / lowest output, eq. 47", "h"),
        "starts": ("Starts", ""),
    },
    "boiler_and_store": {
        "boiler_heat": ("Boiler's heat", "kWh"),
        "boiler_fuel": ("Its fuel", "kWh"),
        "boiler_peak": ("Its peak", "kW"),
        "boiler_hours": ("Its hours", "h"),
        "boiler_starts": ("Its starts", ""),
        "store_loss": ("Store's loss", "kWh"),
        "stored": ("Stored at the end", "kWh"),
    },
    "electricity": {
        "standby_electricity": ("Standby use", "kWh"),
        "self_consumed": ("Used on site", "kWh"),
        "grid_import": ("Bought", "kWh"),
        "grid_export": ("Sold", "kWh"),
    },
}


def _day(mean: float, swing: float, peak_hour: int) -> list[float]:
    return [round(mean + swing * math.cos((hour - peak_hour) * math.pi / 12), 1) for hour in range(24)]


_MADE_UP_HEAT = [*_day(20, 5, 7), *_day(10, 4, 7), *_day(3, 1.5, 8), *_day(10, 4, 7), *_day(20, 5, 7)]


@Method(
    id="vdi-4656",
    name="VDI 4656: sizing a micro-CHP",
    summary="Simulates a heat-led year with store and boiler for each candidate, and ranks them.",
    source="IEA EBC Annex 54, section 2.6",
    departures=(
        "The report names the results, and not the control. Here the unit follows the load within its range. Above "
        "it, the store helps and then the boiler. Below it, the unit fills the store and rests until it is empty.",
        "The store starts empty and loses heat at a constant rate. The boiler has no limit.",
        "A start costs fuel and takes no time, so the hours are not divided into start-up, operation and cool-down.",
    ),
    example={
        "boiler_efficiency": 92,
        "lifetime": 15,
        "discount_rate": 3,
        "candidates": [
            {"name": "Small", "heat": 6, "power": 2.5, "fuel": 9.3, "store_capacity": 15, "store_loss": 0.1}
            | {"start_fuel": 0.3, "standby_power": 0.02, "investment": 16000, "maintenance": 0.1},
            {"name": "Modulating", "heat": 14, "power": 6, "fuel": 21.5}
            | {"lowest_heat": 8, "lowest_power": 3, "lowest_fuel": 12, "store_capacity": 30, "store_loss": 0.15}
            | {"start_fuel": 0.6, "standby_power": 0.03, "investment": 27000, "maintenance": 0.2},
        ],
        "demand": {
            "heat": _MADE_UP_HEAT,
            "electricity": [
                *_day(4, 2, 18),
                *_day(3.5, 1.5, 18),
                *_day(3, 1, 19),
                *_day(3.5, 1.5, 18),
                *_day(4, 2, 18),
            ],
            "repeats": [70, 60, 130, 60, 45],
        },
        "fuel": {"primary_energy": 1.1, "co2": 0.22, "price": 0.09},
        "grid_import": {"primary_energy": 2.4, "co2": 0.45, "price": 0.32},
        "grid_export": {"primary_energy": 2.4, "co2": 0.45, "price": 0.1},
    },
    example_note="Two units for a block of flats, on five typical days that are not those of VDI 4655.",
)
def rate(rating: Rating, study: Inputs) -> None:
    check_distinct("candidates", "name", [candidate.name for candidate in study.candidates])
    hours = 24 / _STEPS_A_DAY[study.demand.step]
    heat, electricity = _whole_year(study.demand)
    heat_demand = rating.step("heat_demand", "Heat demand", heat.sum() * hours, "kWh", "Σ over the year")
    bought = rating.step(
        "electricity_demand", "Electricity demand", electricity.sum() * hours, "kWh", "Σ over the year"
    )
    if heat_demand < SMALLEST:
        raise refuse("demand.heat", "there is no demand for heat")
    factor = 1 / sum((1 + study.discount_rate / 100) ** -year for year in range(1, study.lifetime + 1))
    rating.step("annuity_factor", "Annuity factor", 100 * factor, "%", "1 / Σ of each year's discount factor")
    _note_doubts(rating, study)

    reference = _burdens(study, 100 * heat_demand / study.boiler_efficiency, bought, 0)
    years = {}
    for row, unit in enumerate(study.candidates):
        year = _simulate(f"candidates.{row}", unit, heat, electricity, hours)
        year |= {
            "boiler_fuel": 100 * year["boiler_heat"] / study.boiler_efficiency,
            "annuity": factor * unit.investment,
        }
        year |= _burdens(study, year["fuel"] + year["boiler_fuel"], year["grid_import"], year["grid_export"])
        year["cost"] += year["annuity"] + unit.maintenance * year["hours"]
        years[unit.name] = year
        if year["hours"] == 0:
            rating.caution(
                "never_runs", f"{unit.name} never runs: it has no store, and the load never reaches its output."
            )
        elif year["hours"] < year["starts"] / 2:
            rating.caution(
                "short_runs", f"{unit.name} runs for less than half an hour per start. It needs a larger store."
            )
    _rank(rating, study.rank_by, years, reference)


def _note_doubts(rating: Rating, study: Inputs) -> None:
    if study.demand.heat == _MADE_UP_HEAT:
        rating.note_made_up("The heat demand is")
    rating.note_fraction("The discount rate", study.discount_rate, up_to=0.2)
    for unit in study.candidates:
        if unit.fuel > 70:
            rating.caution("out_of_scope", f"The guideline covers units of up to 70 kW of fuel. {unit.name} is larger.")
        if unit.store_capacity > 24 * unit.heat:
            rating.doubt(
                "unit_slip", f"{unit.name}'s store holds more than a day of its output. Give it in kWh, not litres."
            )


def _whole_year(demand: Demand) -> tuple[Floats, Floats]:
    steps = _STEPS_A_DAY[demand.step]
    days, rest = divmod(len(demand.heat), steps)
    if rest:
        raise refuse("demand.heat", f"{len(demand.heat):,} values are not whole days of {steps} steps")
    if len(demand.electricity) != len(demand.heat):
        raise refuse("demand.electricity", f"it has {len(demand.electricity):,} values, and heat {len(demand.heat):,}")
    repeats = demand.repeats or [1] * days
    if len(repeats) != days:
        raise refuse("demand.repeats", f"it has {len(repeats)} values, for {days} days; a whole year needs none")
    if sum(repeats) not in (365, 366):
        raise refuse("demand.repeats" if demand.repeats else "demand.heat", f"{sum(repeats):,} days are not a year")
    heat, electricity = np.repeat(np.reshape([demand.heat, demand.electricity], (2, days, steps)), repeats, axis=1)
    return heat.ravel(), electricity.ravel()


def _curve(path: str, unit: Candidate) -> Floats:
    """Heat, power and fuel, each at the lowest and the rated output."""
    rated = unit.heat, unit.power, unit.fuel
    check_output(f"{path}.fuel", unit.heat + unit.power, unit.fuel)
    match unit.lowest_heat, unit.lowest_power, unit.lowest_fuel:
        case None, None, None:
            return np.array([rated, rated]).T
        case float(heat), float(power), float(fuel) if heat < unit.heat:
            check_output(f"{path}.lowest_fuel", heat + power, fuel)
            return np.array([(heat, power, fuel), rated]).T
    raise refuse(f"{path}.lowest_heat", "the lowest point needs its heat, power and fuel, and less heat than rated")


def _simulate(path: str, unit: Candidate, heat: Floats, electricity: Floats, hours: float) -> Year:
    heats, powers, fuels = _curve(path, unit)
    if 0 < unit.store_capacity < 0.001:
        raise refuse(f"{path}.store_capacity", "must be 0 or at least 0.001")
    if unit.store_loss and not unit.store_capacity:
        raise refuse(f"{path}.store_loss", "there is no store to lose it")
    load = heat + unit.store_loss
    run = operate(load.tolist(), hours, lowest=float(heats[0]), rated=unit.heat, capacity=unit.store_capacity)
    power = np.interp(run.output, heats, powers)
    made, generated = float(run.running @ run.output), float(run.running @ power)
    fuel = float(run.running @ np.interp(run.output, heats, fuels)) + run.starts * unit.start_fuel
    self_consumed = float(run.running @ np.minimum(power, electricity))
    standby = unit.standby_power * (hours - run.running).sum()
    outputs = {"thermal_efficiency": made, "electric_efficiency": generated, "total_efficiency": made + generated}
    return {name: 100 * output / fuel for name, output in outputs.items() if fuel} | {
        "heat": made,
        "electricity": generated,
        "fuel": fuel,
        "hours": run.running.sum(),
        "most_hours": heat.sum() * hours / heats[0],
        "starts": run.starts,
        "boiler_heat": run.boiler.sum(),
        "boiler_peak": (run.boiler / np.where(run.boiler_running > 0, run.boiler_running, 1)).max(),
        "boiler_hours": run.boiler_running.sum(),
        "boiler_starts": run.boiler_starts,
        "store_loss": unit.store_loss * hours * len(heat),
        "stored": run.stored,
        "standby_electricity": standby,
        "self_consumed": self_consumed,
        "grid_import": electricity.sum() * hours - self_consumed + standby,
        "grid_export": generated - self_consumed,
    }


def _burdens(study: Inputs, fuel: float, bought: float, sold: float) -> Year:
    flows = ((study.fuel, fuel), (study.grid_import, bought), (study.grid_export, -sold))
    return {
        "cost": sum(factors.price * energy for factors, energy in flows),
        "primary_energy": sum(factors.primary_energy * energy for factors, energy in flows),
        "co2": sum(factors.co2 * energy for factors, energy in flows),
    }


def _rank(rating: Rating, by: str, years: dict[str, Year], reference: Year) -> None:
    ranked = sorted(years.items(), key=lambda named: named[1][by])
    for _, year in ranked:
        year["rank"] = 1 + sum(other[by] < year[by] for other in years.values())
    for key, columns in _TABLES.items():
        named = [*ranked, (_REFERENCE, reference)] if key == "ranking" else ranked
        rows = ((name, *(year.get(column) for column in columns)) for name, year in named)
        rating.table(key, key.replace("_", " ").capitalize(), {"candidate": ("Candidate", "")} | columns, rows)
    name, best = ranked[0]
    rating.results.append(Figure("best", "Best candidate", name, "", f"{_TABLES['ranking'][by][0]} is lowest"))
    for key, saved in (("cost", "Cost"), ("primary_energy", "Primary energy"), ("co2", "CO₂")):
        unit, formula = _TABLES["ranking"][key][1], "boiler and grid alone − the best candidate"
        rating.result(f"{key}_saving", f"{saved} that it saves a year", reference[key] - best[key], unit, formula)
    if best[by] >= reference[by]:
        rating.caution("no_saving", "No candidate does better than the boiler and the grid alone.")
