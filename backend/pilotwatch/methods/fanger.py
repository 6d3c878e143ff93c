"""Fanger's comfort model as ISO 7730 gives it, for all steps at once."""

import numpy as np

from pilotwatch.times import Floats

_W_PER_MET, _INSULATION_PER_CLO = 58.15, 0.155
_NEWTON_STEPS = 6


def vapour_pressure(air: Floats, humidity: Floats) -> Floats:
    """In kPa, from °C and %."""
    return np.asarray(humidity / 100 * np.exp(16.6536 - 4030.183 / (air + 235)))


def predicted_mean_vote(
    air: Floats, radiant: Floats, speed: Floats, humidity: Floats, met: Floats, clo: Floats
) -> Floats:
    """Temperatures in °C, the air speed relative to the body in m/s, humidity in %. No external work is done."""
    heat, insulation = met * _W_PER_MET, clo * _INSULATION_PER_CLO
    pascals = 1000 * vapour_pressure(air, humidity)
    area = np.where(insulation <= 0.078, 1 + 1.29 * insulation, 1.05 + 0.645 * insulation)
    skin, forced, walls = 35.7 - 0.028 * heat, 12.1 * np.sqrt(np.maximum(speed, 0)), (radiant + 273) ** 4

    def dry_loss(surface: Floats) -> tuple[Floats, Floats]:
        """Radiation and convection from the clothing in W/m², and their slope."""
        natural, kelvin = 2.38 * np.sqrt(np.sqrt(np.abs(surface - air))), surface + 273
        radiating = 3.96e-8 * kelvin * kelvin * kelvin
        loss = radiating * kelvin - 3.96e-8 * walls + np.maximum(natural, forced) * (surface - air)
        return area * loss, area * (4 * radiating + np.where(natural > forced, 1.25 * natural, forced))

    surface = (skin + air) / 2
    for _ in range(_NEWTON_STEPS):
        loss, slope = dry_loss(surface)
        surface = surface - (surface - skin + insulation * loss) / (1 + insulation * slope)

    diffusion = 3.05e-3 * (5733 - 6.99 * heat - pascals)
    sweating = 0.42 * np.maximum(heat - _W_PER_MET, 0)
    breathing = 1.7e-5 * heat * (5867 - pascals) + 0.0014 * heat * (34 - air)
    load = heat - diffusion - sweating - breathing - dry_loss(surface)[0]
    return np.asarray((0.303 * np.exp(-0.036 * heat) + 0.028) * load)


def percent_dissatisfied(vote: Floats) -> Floats:
    return np.asarray(100 - 95 * np.exp(-0.03353 * vote**4 - 0.2179 * vote**2))
