"""The UK certification scheme's carbon test for an electricity-led micro-CHP that makes hot water."""

from pilotwatch.ratings.inputs import amount, number, positive
from pilotwatch.ratings.method import Method, check_output, refuse
from pilotwatch.ratings.rating import Rating
from pilotwatch.ratings.uk_carbon import CarbonFactors

_BOILER_EFFICIENCY, _OF_THE_BOILER = 0.9, 0.9


class Inputs(CarbonFactors):
    rated_heat: float = positive("Rated heat output", "kW")
    rated_power: float = positive("Rated electric output", "kW")
    fuel: float = positive("Fuel in 24 h", "kWh", hint="On the gross calorific value")
    electricity_out: float = amount("Electricity generated in 24 h", "kWh")
    electricity_in: float = amount("Electricity used in 24 h", "kWh", default=0)
    hot_water_required: float = positive("Hot water required, H₁", "kWh")
    hot_water_delivered: float = amount("Hot water delivered, H₂", "kWh")
    boiler_carbon: float | None = number(
        "CO₂ of the boiler in the same test", "kg", 0.001, default=None, hint="Empty: estimated, at 90 % efficiency"
    )


@Method(
    id="mcs-carbon",
    name="MCS carbon test of an electricity-led micro-CHP",
    summary="The CO₂ of a 24-hour hot water test, which must be 10 % below a condensing boiler's.",
    source="IEA EBC Annex 54, section 2.11",
    departures=(
        "Equation 51 charges the electricity generated. Here it is credited.",
        "As in section 4.7, the factor for displaced electricity applies if the net use, with the shortfall of hot "
        "water, is negative. Otherwise that for electricity from the grid applies.",
    ),
    example={
        "rated_heat": 0.6,
        "rated_power": 0.75,
        "fuel": 40,
        "electricity_out": 15,
        "electricity_in": 0.5,
        "hot_water_required": 5.845,
        "hot_water_delivered": 5.345,
    },
    example_note="A fuel cell of 0.75 kW on natural gas.",
)
def rate(rating: Rating, test: Inputs) -> None:
    check_output("fuel", test.electricity_out + test.hot_water_delivered, test.fuel + test.electricity_in, "higher")
    if test.electricity_out - test.electricity_in > 24 * 1.1 * test.rated_power:
        raise refuse("electricity_out", f"a unit of {test.rated_power:g} kW can't generate this in 24 h")
    fuel_factor = test.fuel_factor()
    shortfall = max(test.hot_water_required - test.hot_water_delivered, 0)
    rating.step("shortfall", "Hot water made up electrically", shortfall, "kWh", "max(H₁ − H₂, 0)")
    net_use = test.electricity_in - test.electricity_out + shortfall
    rating.step("net_electricity_use", "Net electricity use", net_use, "kWh", "used − generated + shortfall")
    factor = test.electricity_factor(net_use)
    of_fuel = rating.step("fuel_carbon", "CO₂ of the fuel", test.fuel * fuel_factor, "kg", f"fuel × {fuel_factor:g}")
    of_use = rating.step(
        "electricity_carbon", "CO₂ of the electricity", net_use * factor, "kg", f"net use × {factor:g}"
    )
    carbon = rating.result("carbon", "Carbon emission value", of_fuel + of_use, "kg", "fuel + electricity, eq. 51")

    if test.boiler_carbon is None:
        heat = test.hot_water_delivered + shortfall
        boiler, formula = heat / _BOILER_EFFICIENCY * fuel_factor, f"max(H₁, H₂) / 0.9 × {fuel_factor:g}"
        rating.caution(
            "boiler_estimated",
            "The boiler's value is estimated, for the same fuel. The scheme asks for a measured one.",
        )
    else:
        boiler, formula = test.boiler_carbon, "as measured"
    rating.result("boiler_carbon", "The same for a condensing boiler", boiler, "kg", formula)
    rating.at_most("carbon", "Carbon emission value, 10 % below the boiler's", carbon, "kg", _OF_THE_BOILER * boiler)
    rating.check("rated_heat", "Rated heat output", test.rated_heat, "kW", "< 45 kW", test.rated_heat < 45)
    rating.check("rated_power", "Rated electric output", test.rated_power, "kW", "< 50 kW", test.rated_power < 50)
