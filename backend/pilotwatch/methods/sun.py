"""Where the sun stands, by the low-precision formulas of the Astronomical Almanac."""

from typing import NamedTuple

import numpy as np

from pilotwatch.times import DAY, Floats, Instants

SUNRISE = -0.833  # the elevation in degrees at which, with refraction, the sun's upper edge meets the horizon

_J2000 = 10957.5  # noon of 1 January 2000, in days since 1970


class Position(NamedTuple):
    elevation: Floats  # degrees above the horizon, without refraction
    azimuth: Floats  # degrees from north, through east


def position(instants: Instants, latitude: float, longitude: float) -> Position:
    """Latitude is in degrees north and longitude in degrees east. Good to 0.02° from 1990 to 2100."""
    days = instants / DAY - _J2000
    mean_longitude = 280.460 + 0.9856474 * days
    anomaly = np.radians(357.528 + 0.9856003 * days)
    ecliptic_longitude = np.radians(mean_longitude + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    obliquity = np.radians(23.439 - 4e-7 * days)

    right_ascension = np.arctan2(np.cos(obliquity) * np.sin(ecliptic_longitude), np.cos(ecliptic_longitude))
    declination = np.arcsin(np.sin(obliquity) * np.sin(ecliptic_longitude))
    sidereal_time = np.radians(280.46061837 + 360.98564736629 * days + longitude)
    hour_angle, place = sidereal_time - right_ascension, np.radians(latitude)

    up = np.sin(place) * np.sin(declination) + np.cos(place) * np.cos(declination) * np.cos(hour_angle)
    north = np.cos(place) * np.sin(declination) - np.sin(place) * np.cos(declination) * np.cos(hour_angle)
    east = -np.cos(declination) * np.sin(hour_angle)
    return Position(np.degrees(np.arctan2(up, np.hypot(north, east))), np.degrees(np.arctan2(east, north)) % 360)
