"""Europe's reference seasons, from Regulation (EU) 206/2012, Annex II, tables 1, 3 and 4."""

from typing import NamedTuple

BALANCE_TEMPERATURE = 16  # °C, at which a building needs neither heating nor cooling


class Season(NamedTuple):
    design_temperature: int  # °C
    first_bin: int  # °C; the bins are 1 K apart
    bin_hours: tuple[int, ...]
    # Hours a year: equivalent active, thermostat off, standby, off, crankcase heater.
    reversible: tuple[int, ...]
    one_function: tuple[int, ...]


# fmt: off
COOLING = Season(
    35, 17,
    (205, 227, 225, 225, 216, 215, 218, 197, 178, 158, 137, 109, 88, 63, 39, 31, 24, 17, 13, 9, 4, 3, 1, 0),
    (350, 221, 2142, 0, 2672), (350, 221, 2142, 5088, 7760),
)
HEATING = {
    "average": Season(
        -10, -10,
        (1, 25, 23, 24, 27, 68, 91, 89, 165, 173, 240, 280, 320, 357, 356, 303, 330, 326, 348, 335, 315, 215, 169, 151,
         105, 74),
        (1400, 179, 0, 0, 179), (1400, 179, 0, 3672, 3851),
    ),
    "warmer": Season(
        2, 2,
        (3, 22, 63, 63, 175, 162, 259, 360, 428, 430, 503, 444, 384, 294),
        (1400, 755, 0, 0, 755), (1400, 755, 0, 4345, 4476),
    ),
    "colder": Season(
        -22, -22,
        (1, 6, 13, 17, 19, 26, 39, 41, 35, 52, 37, 41, 43, 54, 90, 125, 169, 195, 278, 306, 454, 385, 490, 533, 380,
         228, 261, 279, 229, 269, 233, 230, 243, 191, 146, 150, 97, 61),
        (2100, 131, 0, 0, 131), (2100, 131, 0, 2189, 2944),
    ),
}
# fmt: on

# The equivalent active hours of a heat pump that heats water: Regulation (EU) 811/2013, Annex VII, point 4(c).
WATER_HEATING_HOURS = {"average": 2066, "warmer": 1336, "colder": 2465}
