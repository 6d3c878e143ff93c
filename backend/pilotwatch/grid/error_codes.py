"""Numbers that devices send in place of a value: the ends of a register's range, and a sensor's own fault signs."""

import numpy as np

from pilotwatch.site import units
from pilotwatch.site.roles import PRICE, SIGNAL, TEMPERATURE
from pilotwatch.site.series import Series
from pilotwatch.times import Floats, Mask


def _scaled(codes: list[int], powers: range) -> Floats:
    return np.sort(np.outer(codes, 10.0 ** np.array(powers)).ravel())


_LONG = _scaled([2**31, 2**32], range(-6, 4))  # one less, too: that is within a float32's rounding
_SHORT = _scaled([2**15 - 1, 2**15, 2**16 - 2, 2**16 - 1, 2**16, 2**24 - 1], range(-4, 4))
_NINES = _scaled([999, 9999, 99999, 999999], range(-2, 1))  # only as negative numbers
_SENSOR_FAULTS = np.array([85.0, 127.0, 128.0, 255.0])  # °C; a DS18B20 gives 85 after a power cut
_POSSIBLE_CELSIUS = -100.0, 1500.0
_ROUNDING = 2e-7
_FAR = 2  # times the size of the other values, beyond them
_FAR_IN_KELVIN = 30.0


def candidates(series: Series, values: Floats) -> Mask:
    """The values that look like a code. Where there are none, no value depends on its neighbours."""
    if series.role and series.quantity == SIGNAL:
        return np.zeros(len(values), dtype=bool)
    found = _is_among(np.abs(values), _LONG)
    if series.kind != "counter":  # whose own rules know a spike by its neighbours
        found |= _is_among(np.abs(values), _SHORT)
        if series.quantity != PRICE and (values < 0).any():
            found |= _is_among(-values, _NINES)
        if (celsius := _celsius(series, values)) is not None:
            found |= _is_among(np.abs(celsius), _SENSOR_FAULTS) | _is_impossible(series, celsius)
    return found


def find(series: Series, values: Floats) -> Mask:
    """The candidates that lie far from the other values. A side on which the series has a limit is left to that."""
    codes = candidates(series, values)
    if not codes.any():
        return codes
    celsius = _celsius(series, values)
    level = values * series.scale if celsius is None else celsius
    rest = level[~codes & ~np.isnan(values)]
    is_long = _is_among(np.abs(values), _LONG)
    if len(rest):
        low, high = rest.min(), rest.max()
        if celsius is not None:
            below = above = max(_FAR_IN_KELVIN, (high - low) / 2)
        else:
            above = _FAR * max(abs(low), abs(high))
            below = above if series.is_signed or low < -0.1 * high else above / 4
        is_low, is_high = level < low - below, level > high + above
        # Nine digits are no accident, so another wild value doesn't hide these.
        is_long &= np.abs(level) > (1 + _FAR) * np.percentile(np.abs(rest), 90, method="lower")
    else:
        is_low = is_high = np.zeros(len(values), dtype=bool)
    is_certain = is_long if celsius is None else is_long | _is_impossible(series, celsius)
    is_low, is_high = is_low | (is_certain & (level < 0)), is_high | (is_certain & (level > 0))
    if series.kind != "counter":  # whose limits are on the rate
        is_low, is_high = is_low & (series.min is None), is_high & (series.max is None)
    return np.asarray(codes & (is_low | is_high))


def _is_among(values: Floats, codes: Floats) -> Mask:
    nearest = codes[np.minimum(np.searchsorted(codes, values * (1 - _ROUNDING)), len(codes) - 1)]
    return np.abs(values - nearest) <= _ROUNDING * nearest


def _celsius(series: Series, values: Floats) -> Floats | None:
    if series.unit and (series.quantity == TEMPERATURE or units.has_own_zero(series.unit)):
        return units.conversion(series.unit, "degC")(values * series.scale)
    return None


def _is_impossible(series: Series, celsius: Floats) -> Mask:
    """Without a role it may be anything, down to absolute zero."""
    low, high = _POSSIBLE_CELSIUS if series.role else (-273.1, np.inf)
    return (celsius < low) | (celsius > high)
