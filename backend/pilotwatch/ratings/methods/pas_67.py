"""PAS 67: whether a heat-led micro-CHP's laboratory tests are complete, and their energy balances close."""

from pilotwatch.ratings.inputs import amount, number, part, positive, several
from pilotwatch.ratings.method import Method, check_distinct, refuse
from pilotwatch.ratings.rating import Rating
from pilotwatch.site.fields import Section

_REQUIRED_LOADS = (100, 30, 10)


class OutputTest(Section):
    load: int = number("Load", "%", 1, 100)
    fuel: float = positive("Fuel", "kWh")
    electricity_in: float = amount("Electricity used", "kWh", default=0)
    electricity_out: float = amount("Electricity generated", "kWh")
    heat: float = amount("Space heating", "kWh")
    losses: float = amount("Case and flue losses", "kWh")
    unit_gain: float = number("Gain in the unit", "kWh", default=0)
    store_gain: float = number("Gain in the store", "kWh", default=0)
    discrepancy_limit: float = number("Discrepancy limit", "%", 2, 6)


class Standby(Section):
    fuel: float = amount("Fuel", "kWh")
    electricity_in: float = amount("Electricity used", "kWh")
    electricity_out: float = amount("Electricity generated", "kWh", default=0)


class Inputs(Section):
    rated_heat: float = positive("Rated heat output", "kW")
    load_tolerance: float | None = number(
        "Permitted deviation from a test's load", "pp", 0, 100, default=None, hint="From the specification"
    )
    tests: list[OutputTest] = several(
        "Output tests, over 24 h",
        1,
        20,
        hint="Fuel is on the gross calorific value. A gain is the heat content at the end, less that at the start. "
        "The specification sets each load's limit, from 2 to 6 %.",
    )
    standby: Standby | None = part("Standby test, over 24 h", default=None)


_KEYS = ("load", "fuel", "electricity_in", "electricity_out", "heat", "losses", "store_gain", "discrepancy_limit")
_TESTS = ((100, 200, 0.2, 24, 150, 24, 0.2, 2), (30, 62, 0.5, 6.5, 45, 10, -0.3, 4), (10, 22, 0.6, 1.8, 15, 5, 0, 6))


@Method(
    id="pas-67",
    name="PAS 67: laboratory tests of a heat-led micro-CHP",
    summary="Checks that the required tests are there and that each energy balance closes, and gives the standby loss.",
    source="IEA EBC Annex 54, section 2.10",
    departures=("The hot water test is not checked, since the report leaves out its draw-offs and tolerances.",),
    example={
        "rated_heat": 6.25,
        "tests": [dict(zip(_KEYS, test, strict=True)) for test in _TESTS],
        "standby": {"fuel": 0.5, "electricity_in": 0.25},
    },
    example_note="A Stirling unit of 1 kW. The limits are made up too, within the report's range.",
)
def rate(rating: Rating, unit: Inputs) -> None:
    loads = [test.load for test in unit.tests]
    check_distinct("tests", "load", loads)
    rows = []
    rating.at_most("rated_heat", "Rated heat output", unit.rated_heat, "kW", 70)
    done = {f"test_{load}": (f"Test at {load} %", load in loads) for load in _REQUIRED_LOADS}
    for key, (name, is_done) in (done | {"standby_test": ("Standby test", unit.standby is not None)}).items():
        rating.check(key, name, "given" if is_done else "missing", "", "given", is_done)

    full_heat = next((test.heat for test in unit.tests if test.load == 100 and test.heat >= 0.001), None)
    if 100 in loads and not full_heat:
        rating.check("full_output", "Heat at full output", 0.0, "kWh", "> 0 kWh", False)
    if full_heat and abs(full_heat / 24 - unit.rated_heat) > 0.1 * unit.rated_heat:
        rating.doubt(
            "not_rated_output",
            f"In the test at 100 % the mean output is {full_heat / 24:.3g} kW. It should be the rated "
            f"{unit.rated_heat:g} kW, and the other loads are measured against it.",
        )
    for test in unit.tests:
        inflow = test.fuel + test.electricity_in
        outflow = test.heat + test.electricity_out + test.losses + test.unit_gain + test.store_gain
        discrepancy = 100 * abs(inflow - outflow) / test.fuel
        key, name = f"discrepancy_{test.load}", f"Discrepancy at {test.load} %"
        rating.result(key, name, discrepancy, "%", "|in − out| / fuel, eq. 50")
        rating.at_most(key, name, discrepancy, "%", test.discrepancy_limit)
        reached = 100 * test.heat / full_heat if full_heat else None
        if reached is not None and unit.load_tolerance is not None and test.load < 100:
            name = f"Deviation from a load of {test.load} %"
            rating.at_most(f"load_deviation_{test.load}", name, abs(reached - test.load), "pp", unit.load_tolerance)
        rows.append((test.load, reached, inflow, outflow, inflow - outflow, test.electricity_out - test.electricity_in))
    columns = {
        "load": ("Load", "%"),
        "load_reached": ("Share of the full output's heat", "%"),
        "energy_in": ("In", "kWh"),
        "energy_out": ("Out", "kWh"),
        "balance": ("Balance", "kWh"),
        "net_electricity": ("Net electricity", "kWh"),
    }
    rating.table("balances", "Energy balances", columns, rows)
    if standby := unit.standby:
        loss = standby.fuel + standby.electricity_in - standby.electricity_out
        if loss < 0:
            raise refuse("standby.electricity_out", "this is more than the fuel and the electricity used")
        rating.result("standby_loss", "Standby loss in 24 h", loss, "kWh", "fuel + electricity used − generated")
    if unit.load_tolerance is None:
        rating.caution(
            "load_not_judged", "No permitted deviation was given, so the load that each test reached is not judged."
        )
    rating.info(
        "purpose", "These tests don't compare products. They are the inputs of the heating plant emission rate."
    )
